using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// A problem relaxed to a choice of at most <paramref name="Limit"/> blocks: its cost is at least
/// <code>  Constant + min x'Gx − 2·Pulls'x + Σ Penalties over the blocks chosen,  </code>
/// where G has a diagonal of 1. Bounds and inequalities are dropped. Each equation is added as a square, which is 0 in every solution.
/// Columns that have no switch are eliminated. The blocks come by falling promise, with those of a solution first.
/// </summary>
/// <param name="Size">Of the terms that cancel in a cost.</param>
internal sealed record GramForm(int[] Blocks, double[][] Gram, double[] Pulls, double[] Penalties, double Constant, double Size, int Limit)
{
    /// <summary>A column of which less than this share is its own cannot be eliminated accurately.</summary>
    public const double LeastPivot = 1e-6;

    /// <summary>An equation's square is this many times as curved as the cost.</summary>
    private const double Stiffness = 100;

    private const int MostColumns = 3000;
    private const int MostUnswitched = 20;

    /// <summary>The free blocks, if each is one continuous column with curvature and the cost is a quadratic. Otherwise none.</summary>
    public static int[] BlocksOf(DenseProblem problem)
    {
        var (order, squares) = (problem.ColumnCount, problem.Curvature.Squares);
        int[] free = [.. Enumerable.Range(0, problem.BlockCount).Where(block => problem.Lower[order + block] < problem.Upper[order + block])];
        var fits = problem is { Costs: [], Shared.Square: 1, NextRival: [], ColumnCount: <= MostColumns }
            && Array.TrueForAll(free, block => problem.NextColumn[block] == DenseProblem.NoColumn && squares[block] > 0)
            && Array.TrueForAll(free, block => problem.Spacing[block] == 0)
            && Enumerable.Range(0, order).All(column => squares[column] > 0 || problem.Linear[column] == 0)
            && squares.Count(square => square > 0) - free.Length <= MostUnswitched;
        return fits ? free : [];
    }

    /// <summary>Null when some column depends on those that have no switch.</summary>
    /// <param name="blocks">From <see cref="BlocksOf"/>.</param>
    public static GramForm? TryBuild(DenseProblem problem, int[] blocks, double[] solution)
    {
        var (order, squares) = (problem.ColumnCount, problem.Curvature.Squares);
        double[][] matrix = [.. Enumerable.Range(0, order).Select(column => problem.Curvature.Column(column).ToArray())];
        double[] pulls = [.. problem.Linear[..order].Select(slope => -slope / 2)];
        var constant = problem.Constant + Vectors.Dot(problem.Lower.AsSpan(order), problem.Linear.AsSpan(order));
        var size = Math.Abs(constant);
        foreach (var row in Enumerable.Range(0, problem.RightSides.Length).Where(row => IsEquation(problem, row)))
        {
            var (entries, side) = (problem.Rows[row][..order], problem.RightSides[row]);
            var weight = Stiffness * squares.Where((_, column) => entries[column] != 0).Sum() / Vectors.Dot(entries, entries);
            for (var column = 0; column < order; column++)
                Vectors.AddScaled(weight * entries[column], entries, matrix[column]);
            Vectors.AddScaled(weight * side, entries, pulls);
            constant += weight * side * side;
            size += weight * side * side;
        }

        double[] whole = [.. matrix.Select((line, column) => line[column])];
        bool IsOwn(int column) => matrix[column][column] > LeastPivot * whole[column];
        foreach (var column in Enumerable.Range(0, order).Except(blocks).Where(column => squares[column] > 0))
        {
            if (!IsOwn(column))
                return null;
            var (line, pull) = (matrix[column].ToArray(), pulls[column]);
            for (var other = 0; other < order; other++)
                Vectors.AddScaled(-line[other] / line[column], line, matrix[other]);
            Vectors.AddScaled(-pull / line[column], line, pulls);
            constant -= pull * pull / line[column];
            size += pull * pull / line[column];
        }

        if (!Array.TrueForAll(blocks, IsOwn))
            return null;
        var scales = Array.ConvertAll(whole, _ => 0.0);
        Array.ForEach(blocks, block => scales[block] = 1 / Math.Sqrt(matrix[block][block]));
        blocks = [.. blocks.OrderByDescending(block => solution[order + block]).ThenByDescending(block => Math.Abs(pulls[block]) * scales[block])];
        return new GramForm(
            blocks,
            Array.ConvertAll(blocks, block => Array.ConvertAll(blocks, other => matrix[block][other] * scales[block] * scales[other])),
            Array.ConvertAll(blocks, block => pulls[block] * scales[block]),
            Array.ConvertAll(blocks, block => problem.Linear[order + block]),
            constant, size * blocks.Max(block => whole[block] / matrix[block][block]), SubsetForm.LimitOf(problem, blocks));
    }

    /// <summary>Whether a row is an equation in curved columns alone.</summary>
    private static bool IsEquation(DenseProblem problem, int row) => !problem.Shared.Holds(row) && !problem.Matrix.VariablesIn(row).IsEmpty
        && problem.Matrix.VariablesIn(row).ToArray().All(variable => variable < problem.ColumnCount && problem.Curvature.Squares[variable] > 0);
}
