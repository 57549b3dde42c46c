using System.Buffers;
using System.Runtime.CompilerServices;

namespace PerspectiveApi.Numerics.LinearProgramming;

/// <summary>
/// Neumaier and Shcherbina's bound on min c'x over rows and bounds. It holds for any multipliers y, so it does not rest on a solver's word:
/// <code>  Σ y·side + Σ min (c − A'y)ⱼ·xⱼ over the bounds − rounding.  </code>
/// </summary>
internal static class DualBound
{
    /// <summary>A multiplier below this share of the largest may stem from the rounding of the rows' own entries.</summary>
    private const double Noise = 1e-14;

    /// <summary>A multiplier that points at an absent side counts as 0.</summary>
    /// <param name="point">Where a column lies whose reduced cost is only rounding, and points at no near bound.</param>
    /// <param name="reducedCosts">Receives c − A'y.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Of(
        ReadOnlySpan<double> cost, (double[] Lower, double[] Upper) bounds, ReadOnlySpan<LinearRow> rows,
        ReadOnlySpan<double> duals, ReadOnlySpan<double> point, Span<double> reducedCosts)
    {
        var terms = ArrayPool<double>.Shared.Rent(cost.Length);
        cost.CopyTo(reducedCosts);
        for (var column = 0; column < cost.Length; column++)
            terms[column] = Math.Abs(cost[column]);
        var (bound, size) = Combine(rows, duals, reducedCosts, terms);
        for (var column = 0; column < cost.Length; column++)
        {
            var slope = reducedCosts[column];
            var charge = ResidualSlope.Charge(slope, terms[column], point[column], bounds.Lower[column], bounds.Upper[column]);
            bound += slope * point[column] + charge;
            size += terms[column] * Math.Abs(point[column]) + Math.Abs(charge);
        }

        ArrayPool<double>.Shared.Return(terms);
        return double.IsNaN(bound) ? double.NegativeInfinity : bound - ResidualSlope.Roundoff * size;
    }

    /// <summary>The bound from a simplex method's duals, after refining them for as long as it stays below the one that is wanted.</summary>
    /// <inheritdoc cref="Of" path="/param"/>
    public static double Refined(
        Simplex simplex, double wanted, ReadOnlySpan<double> cost, (double[] Lower, double[] Upper) bounds, ReadOnlySpan<LinearRow> rows,
        Span<double> duals, ReadOnlySpan<double> point, Span<double> reducedCosts)
    {
        var bound = Of(cost, bounds, rows, duals, point, reducedCosts);
        for (var step = 0; step < Simplex.Refinements && bound < wanted && simplex.TryRefine(duals[..rows.Length], reducedCosts); step++)
            bound = Of(cost, bounds, rows, duals, point, reducedCosts);
        if (bound == double.NegativeInfinity && TryDropNoise(duals[..rows.Length]))
            bound = Of(cost, bounds, rows, duals, point, reducedCosts);
        return bound;
    }

    /// <summary>Whether the simplex method's ray, which it writes, combines the rows into one that no point within the bounds satisfies.</summary>
    public static bool ProvesInfeasible(
        Simplex simplex, (double[] Lower, double[] Upper) bounds, ReadOnlySpan<LinearRow> rows, Span<double> ray, Span<double> work)
    {
        ray = ray[..rows.Length];
        if (!simplex.TryReadDualRay(ray))
            return false;
        var nothing = new double[work.Length];
        for (var step = 0; ; step++)
        {
            if (Of(nothing, bounds, rows, ray, nothing, work) > Simplex.LeastInfeasibility * Vectors.MaxMagnitude(ray))
                return true;
            if (!(step < Simplex.Refinements && simplex.TryRefine(ray, work)) && !TryDropNoise(ray))
                return false;
        }
    }

    /// <summary>A column that meets only such multipliers has a slope as large as its terms, which no bound on it may hold.</summary>
    private static bool TryDropNoise(Span<double> multipliers)
    {
        var noise = Noise * Vectors.MaxMagnitude(multipliers);
        var hasDropped = false;
        foreach (ref var multiplier in multipliers)
        {
            if (multiplier == 0 || !(Math.Abs(multiplier) < noise))
                continue;
            multiplier = 0;
            hasDropped = true;
        }

        return hasDropped;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Sum, double Size) Combine(ReadOnlySpan<LinearRow> rows, ReadOnlySpan<double> duals, Span<double> slopes, double[] terms)
    {
        var (sum, size) = (0.0, 0.0);
        for (var index = 0; index < rows.Length; index++)
        {
            var dual = duals[index];
            if (dual == 0)
                continue;
            var row = rows[index];
            var side = dual > 0 ? row.Lower : row.Upper;
            if (double.IsInfinity(side))
                continue;
            sum += dual * side;
            size += Math.Abs(dual * side);
            var (columns, values) = (row.Columns, row.Values);
            for (var k = 0; k < columns.Length; k++)
            {
                slopes[columns[k]] -= dual * values[k];
                terms[columns[k]] += Math.Abs(dual * values[k]);
            }
        }

        return (sum, size);
    }
}
