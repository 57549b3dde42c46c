using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The least squares of a node, with its rows and ranges left out.</summary>
/// <param name="Bound">In the problem's units.</param>
/// <param name="Values">By column; NaN for one that has no part in the fit.</param>
/// <param name="Block">The free block that the fit leans on most, if there is one.</param>
/// <param name="IsDistinct">Whether the columns are distinct enough for Q, or plainly dependent.</param>
internal sealed record SquareFit(double Bound, double[] Values, int? Block, bool IsDistinct);

/// <summary>
/// The objective as |Fx − b|² + c'(x, y) + constant. Forming Q = F'F squares the condition number: where columns with no near bound agree to
/// many digits, Q cannot tell a long way down from no slope at all. Such a node takes its bound and its solution from F, by QR.
/// </summary>
internal sealed class SquareFactors
{
    /// <summary>Q is accurate enough while each column keeps this share of its length, with the others projected out.</summary>
    private const double Distinct = 1e-5;

    /// <summary>A node whose QR would take more multiplications or entries than these has only the bound that squares are not negative.</summary>
    private const double MostWork = 1e9;
    private const double MostEntries = 6e7;

    private readonly DenseForm form;
    private readonly double[] costs;
    private readonly double constant;
    private readonly Lazy<(double[]?[] Columns, double[] Target)> factors;
    private readonly int squareCount;
    private readonly bool isSingular;

    private SquareFactors(DenseForm form)
    {
        this.form = form;
        costs = [.. form.Layout.Costs.Zip(form.Units.Variables, (cost, unit) => cost * unit / form.Units.Cost)];
        var isOnlySquares = Objective.Products().All(term => term.First == term.Second && Weight * term.Coefficient > 0)
            && Objective.Squares().All(square => Weight * square.Weight > 0);
        constant = isOnlySquares ? Weight * Objective.Constant : double.NegativeInfinity;
        factors = new(Compress);
        squareCount = Objective.Quadratics
            .Sum(part => part is SumOfSquares squares ? squares.Rows.Count : (part as SparseQuadratic)?.First.Length ?? 0);
        isSingular = IsSingular(form.Problem);
    }

    private Function Objective => form.Model.Objective;

    private double Weight => form.Model.Sign / form.Units.Cost;

    /// <summary>Null when no square of a sum was multiplied out.</summary>
    public static SquareFactors? Of(DenseForm form) =>
        form.Model.Objective.Quadratics.OfType<SumOfSquares>().Any(squares => squares.Rows.Variables.Length > squares.Rows.Count)
            ? new SquareFactors(form) : null;

    /// <summary>Null when the node's columns are distinct enough for Q, or plainly dependent.</summary>
    public SquareFit? FitIfNeeded(Iterate node) => isSingular && Fit(node) is { IsDistinct: false } fit ? fit : null;

    public SquareFit Fit(Iterate node)
    {
        var problem = node.Problem;
        var values = new double[problem.ColumnCount];
        Array.Fill(values, double.NaN);
        int[] live = [.. Enumerable.Range(0, problem.ColumnCount)
            .Where(column => node.Upper[problem.ColumnCount + problem.BlockOf[column]] > 0 && problem.Curvature.Squares[column] > 0)];
        var height = Math.Min(squareCount, 2.0 * form.Problem.ColumnCount);
        if (height * live.Length * Math.Min(height, live.Length) > MostWork || (double)squareCount * form.Problem.ColumnCount > MostEntries)
            return new SquareFit(LeastRest(node), values, null, IsDistinct: false);
        var (columns, stated) = factors.Value;
        var fit = new PivotedQr([.. live.Select(column => columns[problem.Origin[column]]?.ToArray() ?? new double[stated.Length])], [.. stated]);

        var solution = fit.Solve();
        var lengths = solution.Zip(fit.Lengths, (value, length) => Math.Abs(value) * length).ToArray();
        foreach (var (column, value) in live.Zip(solution))
            values[column] = value;
        var residual = Math.Max(fit.ResidualLength - ResidualSlope.Roundoff * (lengths.Sum() + Math.Sqrt(Vectors.Dot(stated, stated))), 0);
        var blocks = live.Zip(lengths).OrderByDescending(pair => pair.Second).Select(pair => problem.BlockOf[pair.First]);
        return new SquareFit(
            residual * residual + LeastRest(node), values, blocks.Where(node.IsFree).Cast<int?>().FirstOrDefault(), fit.LeastShare >= Distinct);
    }

    /// <summary>Whether Q is singular, or nearly so, on the columns that have neither a near bound nor a square of their own.</summary>
    private static bool IsSingular(DenseProblem problem)
    {
        int[] far = [.. Enumerable.Range(0, problem.ColumnCount).Where(column => problem.Upper[column] - problem.Lower[column] > DenseProblem.Far
            && problem.Diagonal.Values[column] < Distinct * Distinct * problem.Curvature.Squares[column])];
        return far.Length > ObjectiveTerms.MaxStoredOrder || !Definiteness.IsDefinite(
            [.. far.SelectMany(row => far.Select(column => problem.Curvature.Column(row)[column]))], far.Length, -10 * Distinct * Distinct);
    }

    /// <summary>The least of the constant and the linear terms within the node's bounds.</summary>
    private double LeastRest(Iterate node)
    {
        var (problem, least) = (node.Problem, constant);
        for (var variable = 0; variable < problem.VariableCount; variable++)
        {
            var owner = variable < problem.ColumnCount ? problem.ColumnCount + problem.BlockOf[variable] : variable;
            var range = new Interval(node.Lower[variable], node.Upper[variable]);
            range = node.Upper[owner] == 0 ? default : node.Lower[owner] == 0 ? range.WithZero() : range;
            least += range.Times(costs[problem.Origin[variable]]).Lower;
        }

        return least;
    }

    /// <summary>F and b. With far more rows than columns, they are reflected into one row for each column, and one for the residual.</summary>
    private (double[]?[] Columns, double[] Target) Compress()
    {
        var (layout, units) = (form.Layout, form.Units.Variables);
        var squares = Objective.Squares()
            .Concat(Objective.Products().Where(term => term.First == term.Second)
                .Select(term => (Affine: new Function(0, [term.First], [1], [], []), Weight: term.Coefficient)))
            .Where(square => Weight * square.Weight > 0).ToList();
        var (columns, target) = (new double[]?[layout.Columns.Count], new double[squares.Count]);
        foreach (var (row, (affine, weight)) in squares.Index())
        {
            var root = Math.Sqrt(Weight * weight);
            target[row] = -root * affine.Constant;
            foreach (var (variable, coefficient) in affine.LinearTerms())
            {
                var column = layout.ColumnOf[variable]!.Index;
                (columns[column] ??= new double[squares.Count])[row] = root * coefficient * units[column];
            }
        }

        double[][] present = [.. columns.OfType<double[]>()];
        if (squares.Count <= 2 * present.Length)
            return (columns, target);
        var reflected = new PivotedQr(present, target);
        return (Array.ConvertAll(columns, double[]? (column) => column is null ? null : [.. column[..reflected.Rank], 0]),
            [.. target[..reflected.Rank], reflected.ResidualLength]);
    }
}
