using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Relaxations.Dense.ActiveSet;
using PerspectiveApi.Solving.Relaxations.Dense.Formulation;

namespace PerspectiveApi.Solving.Relaxations.Dense;

/// <summary>The least squares of a node whose columns nearly depend on each other, with its rows and ranges left out.</summary>
/// <param name="Bound">In the problem's units.</param>
/// <param name="Values">By column; NaN for one that has no part in the fit.</param>
/// <param name="Block">The free block that the fit leans on most, if there is one.</param>
internal sealed record SquareFit(double Bound, double[] Values, int? Block);

/// <summary>
/// The objective as |Fx − b|² + c'(x, y) + constant. Forming Q = F'F squares the condition number: where columns with no near bound agree to
/// many digits, Q cannot tell a long way down from no slope at all. Such a node takes its bound and its solution from F, by QR.
/// </summary>
internal sealed class SquareFactors
{
    /// <summary>Q is accurate enough while each column keeps this share of its length, with the others projected out.</summary>
    private const double Distinct = 1e-5;

    /// <summary>A node whose QR would take more multiplications than this has only the bound that squares are not negative.</summary>
    private const double MostWork = 1e9;

    private readonly DenseFormulation formulation;
    private readonly double[] costs;
    private readonly double constant;
    private readonly Lazy<(double[]?[] Columns, double[] Target)> factors;

    private SquareFactors(DenseFormulation formulation)
    {
        this.formulation = formulation;
        costs = new double[formulation.Problem.VariableCount];
        foreach (var (variable, coefficient) in Objective.LinearTerms())
        {
            var index = formulation.Layout.LinearOf(variable).Index;
            costs[index] = Weight * coefficient * formulation.Scaling.Variables[index];
        }

        var isOnlySquares = Objective.Products().All(term => term.First == term.Second && Weight * term.Coefficient > 0)
            && Objective.Squares().All(square => Weight * square.Weight > 0);
        constant = isOnlySquares ? Weight * Objective.Constant : double.NegativeInfinity;
        factors = new(Compress);
    }

    private Function Objective => formulation.Model.Objective;

    private double Weight => (formulation.Model.Sense == Sense.Maximize ? -1 : 1) / formulation.Scaling.Cost;

    /// <summary>Null when no square of a sum was multiplied out, or Q is well conditioned on the columns that have no near bound.</summary>
    public static SquareFactors? IfNeeded(DenseFormulation formulation)
    {
        var problem = formulation.Problem;
        if (!formulation.Model.Objective.Quadratics.OfType<SumOfSquares>().Any(squares => squares.Rows.Variables.Length > squares.Rows.Count))
            return null;
        int[] far = [.. Enumerable.Range(0, problem.ColumnCount).Where(column => problem.Upper[column] - problem.Lower[column] > DenseProblem.Far
            && problem.Diagonal.Values[column] < Distinct * Distinct * problem.Curvature.Squares[column])];
        var isDistinct = far.Length <= ObjectiveTerms.MaxStoredOrder && Definiteness.IsDefinite(
            [.. far.SelectMany(row => far.Select(column => problem.Curvature.Column(row)[column]))], far.Length, -10 * Distinct * Distinct);
        return isDistinct ? null : new SquareFactors(formulation);
    }

    /// <summary>Null when the node's columns are distinct enough for Q, or plainly dependent.</summary>
    public SquareFit? Fit(Iterate node)
    {
        var (problem, (columns, stated)) = (node.Problem, factors.Value);
        var values = new double[problem.ColumnCount];
        Array.Fill(values, double.NaN);
        int[] live = [.. Enumerable.Range(0, problem.ColumnCount)
            .Where(column => node.Upper[problem.ColumnCount + problem.BlockOf[column]] > 0 && columns[problem.Origin[column]] is not null)];
        if ((double)stated.Length * live.Length * Math.Min(stated.Length, live.Length) > MostWork)
            return new SquareFit(LeastRest(node), values, null);
        var fit = new PivotedQr([.. live.Select(column => columns[problem.Origin[column]]!.ToArray())], [.. stated]);
        if (fit.LeastShare >= Distinct)
            return null;

        var solution = fit.Solve();
        var lengths = solution.Zip(fit.Lengths, (value, length) => Math.Abs(value) * length).ToArray();
        foreach (var (column, value) in live.Zip(solution))
            values[column] = value;
        var residual = Math.Max(fit.ResidualLength - ResidualSlope.Roundoff * (lengths.Sum() + Math.Sqrt(Vectors.Dot(stated, stated))), 0);
        var blocks = live.Zip(lengths).OrderByDescending(pair => pair.Second).Select(pair => problem.BlockOf[pair.First]);
        return new SquareFit(residual * residual + LeastRest(node), values, blocks.Where(node.IsFree).Cast<int?>().FirstOrDefault());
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

    /// <summary>F and b, reflected so that they need no more rows than there are columns, and one for the residual.</summary>
    private (double[]?[] Columns, double[] Target) Compress()
    {
        var (layout, units) = (formulation.Layout, formulation.Scaling.Variables);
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
        if (squares.Count <= present.Length + 1)
            return (columns, target);
        var reflected = new PivotedQr(present, target);
        return (Array.ConvertAll(columns, double[]? (column) => column is null ? null : [.. column[..reflected.Rank], 0]),
            [.. target[..reflected.Rank], reflected.ResidualLength]);
    }
}
