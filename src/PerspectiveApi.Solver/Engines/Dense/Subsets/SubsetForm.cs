using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// A model relaxed to a choice of features: its cost is at least <paramref name="Constant"/> plus that of <paramref name="Problem"/>. Bounds
/// are dropped, and rows but for a count of the switches. Columns that have no switch are fitted freely, by projecting them off the others.
/// </summary>
/// <param name="Blocks">The block of each feature.</param>
internal sealed record SubsetForm(LeastSquares Problem, double Constant, int[] Blocks)
{
    private const long MostEntries = 60_000_000;
    private const int MostUnswitched = 50;

    /// <summary>Null unless the objective is a sum of full squares, a ridge and penalties, over columns that may take either sign.</summary>
    public static SubsetForm? TryRead(DenseForm form)
    {
        var (problem, layout, objective) = (form.Problem, form.Layout, form.Model.Objective);
        var (order, sign) = (problem.ColumnCount, form.Model.Sign);
        bool IsSwitched(int column) => problem.Lower[order + problem.BlockOf[column]] < problem.Upper[order + problem.BlockOf[column]];
        var all = Enumerable.Range(0, order).ToList();
        var switched = all.FindAll(IsSwitched);
        if (form.Pieces is not null || switched.Exists(column => column >= problem.BlockCount || problem.Lower[column] > 0)
            || 2 * switched.Count(column => problem.Lower[column] < 0 && problem.Upper[column] > 0) <= switched.Count)
        {
            return null;
        }

        var costs = layout.Costs;
        if (all.Exists(column => costs[column] != 0) || switched.Exists(block => costs[order + block] < 0)
            || ReadSquares(objective, sign, layout) is not var (columns, target, ridges))
        {
            return null;
        }

        bool Varies(int column) => Vectors.MaxMagnitude(columns[column]) > 0;
        var unswitched = all.FindAll(column => !IsSwitched(column) && Varies(column));
        if (unswitched.Count > Math.Min(MostUnswitched, target.Length / 2))
            return null;
        var basis = LeastSquares.Orthonormalise(unswitched.Select(column => columns[column]));
        foreach (var vector in switched.Select(column => columns[column]).Append(target))
            LeastSquares.ProjectOff(basis, vector);

        int[] blocks = [.. switched.Where(Varies)];
        var constant = sign * objective.Constant
            + Enumerable.Range(order, problem.BlockCount).Sum(variable => costs[variable] * problem.Lower[variable]);
        var relaxed = new LeastSquares(
            [.. blocks.Select(block => columns[block])], target, [.. blocks.Select(block => ridges[block])],
            [.. blocks.Select(block => costs[order + block])], LimitOf(problem, blocks));
        return blocks.Length == 0 ? null : new SubsetForm(relaxed, constant, blocks);
    }

    /// <summary>How many of the blocks the rows let be on.</summary>
    public static int LimitOf(DenseProblem problem, int[] blocks) => blocks.Length == 0 ? 0 : (int)Math.Max(0, problem.Matrix
        .RowsOf(problem.ColumnCount + blocks[0]).ToArray().Where(row => !problem.Shared.Holds(row))
        .Select(row => CountAllowed(problem, problem.Rows[row], problem.RightSides[row], blocks)).Append(blocks.Length).Min());

    /// <summary>How many of the blocks a row lets be on, if it gives them all one coefficient.</summary>
    private static double CountAllowed(DenseProblem problem, double[] row, double side, int[] blocks)
    {
        var switches = blocks.Select(block => problem.ColumnCount + block).ToHashSet();
        var each = row[switches.FirstOrDefault()];
        if (each == 0 || switches.Any(variable => row[variable] != each))
            return double.PositiveInfinity;
        double LeastTerm(int variable)
        {
            var least = Math.Min(row[variable] / each * problem.Lower[variable], row[variable] / each * problem.Upper[variable]);
            var mayBeOff = variable < problem.ColumnCount && problem.Lower[problem.ColumnCount + problem.BlockOf[variable]] == 0;
            return mayBeOff ? Math.Min(least, 0) : least;
        }

        var others = Enumerable.Range(0, row.Length).Where(variable => row[variable] != 0 && !switches.Contains(variable));
        return Math.Floor(side / each - others.Sum(LeastTerm) + 1e-6);
    }

    private static (double[][] Columns, double[] Target, double[] Ridges)? ReadSquares(Function objective, int sign, BlockLayout layout)
    {
        var ridges = new double[layout.Columns.Count];
        var observations = new List<(SumOfSquares Sum, int Square)>();
        int ColumnOf(int variable) => layout.ColumnOf[variable]!.Index;
        foreach (var quadratic in objective.Quadratics)
        {
            if (quadratic is SparseQuadratic sparse && sparse.First.SequenceEqual(sparse.Second) && sparse.Coefficients.All(one => sign * one >= 0))
            {
                foreach (var (variable, coefficient) in sparse.First.Zip(sparse.Coefficients))
                    ridges[ColumnOf(variable)] += sign * coefficient;
                continue;
            }

            if (quadratic is not SumOfSquares sum || sum.Weights.Any(weight => sign * weight < 0))
                return null;
            for (var square = 0; square < sum.Rows.Count; square++)
            {
                if (sum.Rows.VariablesOf(square) is [var variable] && sum.Constants[square] == 0)
                    ridges[ColumnOf(variable)] += sign * sum.Weights[square] * Math.Pow(sum.Rows.CoefficientsOf(square)[0], 2);
                else
                    observations.Add((sum, square));
            }
        }

        var entries = (long)observations.Count * ridges.Length;
        if (entries is 0 or > MostEntries || 10 * observations.Sum(one => (long)one.Sum.Rows.VariablesOf(one.Square).Length) < entries)
            return null;
        var (columns, target) = (Array.ConvertAll(ridges, _ => new double[observations.Count]), new double[observations.Count]);
        foreach (var (row, (sum, square)) in observations.Index())
        {
            var root = Math.Sqrt(sign * sum.Weights[square]);
            target[row] = -root * sum.Constants[square];
            for (var entry = sum.Rows.Starts[square]; entry < sum.Rows.Starts[square + 1]; entry++)
                columns[ColumnOf(sum.Rows.Variables[entry])][row] += root * sum.Rows.Coefficients[entry];
        }

        return (columns, target, ridges);
    }
}
