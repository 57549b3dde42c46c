namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>
/// Mixes some points so that they keep the extra rows at least cost, by the simplex method on a small dense tableau:
///     min Σ w·cost + Σ over·p + Σ under·n   subject to   Σ w·excess − p + n = 0 in each row,   Σ w = 1,   w, p, n ≥ 0.
/// Its dual is the step d of the multipliers that maximises min (cost + d'excess) over the points, within −under ≤ d ≤ over.
/// </summary>
internal sealed class Mixture
{
    private const double LeastPivot = 1e-11;

    /// <summary>A reduced cost counts when it passes this share of the terms that were summed to get it.</summary>
    private const double Rounding = 1e-13;

    /// <summary>The pivots for each column, after which the method is taken to cycle.</summary>
    private const int MostPivots = 4;

    private readonly double[][] tableau;
    private readonly double[] costs;
    private readonly double[] scales;
    private readonly int[] basis;

    /// <param name="excesses">By point, and then by row.</param>
    public Mixture(double[] pointCosts, double[][] excesses, double[] under, double[] over)
    {
        var (points, rows) = (pointCosts.Length, under.Length);
        costs = [.. pointCosts, .. new double[2 * rows]];
        scales = new double[rows];
        basis = new int[rows + 1];
        tableau = new double[rows + 1][];
        for (var row = 0; row < rows; row++)
        {
            var line = tableau[row] = new double[costs.Length + 1];
            foreach (var excess in excesses)
                scales[row] = Math.Max(scales[row], Math.Abs(excess[row]));
            scales[row] = scales[row] > 0 ? scales[row] : 1;
            for (var point = 0; point < points; point++)
                line[point] = excesses[point][row] / scales[row];
            (line[points + row], costs[points + row]) = (-1, over[row] * scales[row]);
            (line[points + rows + row], costs[points + rows + row]) = (1, under[row] * scales[row]);
        }

        tableau[rows] = new double[costs.Length + 1];
        Array.Fill(tableau[rows], 1, 0, points);
        tableau[rows][^1] = 1;
        Pivot(rows, points - 1);
        for (var row = 0; row < rows; row++)
            Pivot(row, points + row + (excesses[^1][row] > 0 ? 0 : rows));
        for (var pivot = 0; pivot < MostPivots * costs.Length && TryImprove(); pivot++)
            Work += 3L * basis.Length * costs.Length;

        Weights = new double[points];
        for (var row = 0; row <= rows; row++)
        {
            if (basis[row] < points)
                Weights[basis[row]] = Math.Max(tableau[row][^1], 0);
        }

        var total = Weights.Sum();
        Weights = Array.ConvertAll(Weights, weight => weight / total);
        Steps = new double[rows];
        for (var row = 0; row < rows; row++)
        {
            Steps[row] = basis.Contains(points + row) ? over[row] : basis.Contains(points + rows + row) ? -under[row]
                : Math.Clamp(-PriceOf(points + rows + row).Price / scales[row], -under[row], over[row]);
        }
    }

    public double[] Weights { get; }

    public double[] Steps { get; }

    public long Work { get; }

    /// <summary>What the basic columns that can stand for a column cost, and the size of the terms of that sum.</summary>
    private (double Price, double Size) PriceOf(int column)
    {
        var (price, size) = (0.0, 0.0);
        for (var row = 0; row < basis.Length; row++)
        {
            price += costs[basis[row]] * tableau[row][column];
            size += Math.Abs(costs[basis[row]] * tableau[row][column]);
        }

        return (price, size);
    }

    private bool TryImprove()
    {
        var (entering, mostGain) = (-1, 0.0);
        for (var column = 0; column < costs.Length; column++)
        {
            var (price, size) = PriceOf(column);
            if (price - costs[column] > Math.Max(mostGain, Rounding * size))
                (entering, mostGain) = (column, price - costs[column]);
        }

        var (leaving, leastRatio) = (-1, double.PositiveInfinity);
        for (var row = 0; entering >= 0 && row < basis.Length; row++)
        {
            var (entry, value) = (tableau[row][entering], Math.Max(tableau[row][^1], 0));
            if (entry > LeastPivot && (value / entry < leastRatio || (value / entry == leastRatio && entry > tableau[leaving][entering])))
                (leaving, leastRatio) = (row, value / entry);
        }

        if (leaving >= 0)
            Pivot(leaving, entering);
        return leaving >= 0;
    }

    private void Pivot(int row, int column)
    {
        var (line, pivot) = (tableau[row], tableau[row][column]);
        for (var other = 0; other < line.Length; other++)
            line[other] /= pivot;
        foreach (var other in tableau)
        {
            if (other != line && other[column] != 0)
                Numerics.Vectors.AddScaled(-other[column], line, other);
        }

        basis[row] = column;
    }
}
