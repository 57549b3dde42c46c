using System.Runtime.CompilerServices;

namespace PerspectiveApi.Numerics.LinearProgramming;

/// <summary>Bounds on min c'x over rows and bounds that hold for any multipliers y, so that they do not rest on a solver's word.</summary>
internal static class DualBound
{
    /// <summary>Reduced costs up to this are within the simplex method's own tolerance.</summary>
    private const double Negligible = 3 * Simplex.Tolerance;

    /// <summary>Σ y·side + Σ min (c − A'y)ⱼ·xⱼ over the bounds. A multiplier that points at an absent side counts as 0.</summary>
    /// <param name="point">Where a column with a negligible reduced cost and no near bound is taken to lie.</param>
    /// <param name="reducedCosts">Receives c − A'y.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Of(
        ReadOnlySpan<double> cost, (double[] Lower, double[] Upper) bounds, ReadOnlySpan<LinearRow> rows,
            ReadOnlySpan<double> duals, ReadOnlySpan<double> point,
        Span<double> reducedCosts)
    {
        cost.CopyTo(reducedCosts);
        var (bound, size) = Combine(rows, duals, 1, reducedCosts);
        for (var column = 0; column < cost.Length; column++)
        {
            if (reducedCosts[column] is not 0 and var slope)
            {
                var negligible = slope == cost[column] ? 0 : Negligible; // A cost that no row has touched is no rounding, however small.
                var term = slope * point[column] + BoxMinimum.Of(slope, point[column], bounds.Lower[column], bounds.Upper[column], negligible);
                (bound, size) = (bound + term, size + Math.Abs(term));
            }
        }

        return double.IsNaN(bound) ? double.NegativeInfinity : bound - 4e-16 * size;
    }

    /// <summary>Whether the multipliers, or their negatives, combine the rows into one that no point within the bounds satisfies.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool ProvesInfeasible((double[] Lower, double[] Upper) bounds, ReadOnlySpan<LinearRow> rows,
        ReadOnlySpan<double> ray, Span<double> work)
    {
        var largest = Vectors.MaxMagnitude(ray);
        for (var sign = 1; sign >= -1 && largest > 0; sign -= 2)
        {
            work.Clear();
            var (bound, size) = Combine(rows, ray, sign / largest, work);
            for (var column = 0; column < work.Length; column++)
            {
                var term = BoxMinimum.Of(work[column], 0, bounds.Lower[column], bounds.Upper[column], 1e-12);
                (bound, size) = (bound + term, size + Math.Abs(term));
            }

            if (bound > 1e-14 * size + 1e-12)
                return true;
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Sum, double Size) Combine(ReadOnlySpan<LinearRow> rows, ReadOnlySpan<double> duals,
        double factor, Span<double> reducedCosts)
    {
        var (sum, size) = (0.0, 0.0);
        for (var index = 0; index < rows.Length; index++)
        {
            var dual = factor * duals[index];
            if (dual == 0)
                continue;
            var row = rows[index];
            var side = dual > 0 ? row.Lower : row.Upper;
            if (double.IsInfinity(side))
                continue;
            (sum, size) = (sum + dual * side, size + Math.Abs(dual * side));
            var (columns, values) = (row.Columns, row.Values);
            for (var k = 0; k < columns.Length; k++)
                reducedCosts[columns[k]] -= dual * values[k];
        }

        return (sum, size);
    }
}
