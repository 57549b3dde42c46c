using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Splits the duality gap among the directions. A column's share is what its ratio p loses against the best ratio, and
/// a switch's share is what it loses by not being at the end that the sign of its worth prefers.
/// </summary>
internal sealed class EnteringRule(Iterate iterate, WorkingSet set, Lagrangian lagrangian)
{
    public const int None = -1;

    /// <summary>A best ratio this large stands for infinity.</summary>
    private const double Unreachable = 1e100;

    private double tolerance;

    /// <summary>The direction outside the set with the largest share, or <see cref="None"/>.</summary>
    public int Entering { get; private set; }

    public double EnteringGap { get; private set; }

    /// <summary>The shares that more Newton steps would remove.</summary>
    public double InsideGap { get; private set; }

    /// <summary>All shares. It is 0 when every slope is at the level of rounding.</summary>
    public double Gap { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate()
    {
        var problem = iterate.Problem;
        var columns = problem.ColumnCount;
        var y = iterate.Point.AsSpan(columns, problem.BlockCount);
        var allowed = iterate.Upper.AsSpan(columns, y.Length);
        var worth = lagrangian.Worth.AsSpan(0, y.Length);
        tolerance = lagrangian.SlopeNoise;
        (Entering, EnteringGap, InsideGap, Gap) = (None, 0, 0, 0);
        var threshold = -tolerance;
        for (var block = 0; block < y.Length; block++)
        {
            if (y[block] > 0)
                PriceOpenBlock(problem, block, y[block]);
            else if (worth[block] * allowed[block] < threshold)
                PriceClosedBlock(problem, block, -worth[block]);
        }
    }

    /// <summary>Chooses the ratios with which a block that is off sets out: at its breakpoint √(h/d), if that descends.</summary>
    public void ChooseRay(int block)
    {
        var problem = iterate.Problem;
        var price = lagrangian.Slopes[problem.ColumnCount + block];
        for (var reach = 0.0; ; reach = Math.Max(4, 1e3 * reach))
        {
            var worth = price;
            for (var column = block; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
            {
                var (d, best) = (problem.Diagonal.Values[column], lagrangian.BestRatios[column]);
                var breakpoint = price <= 0 ? 0 : d > 0 ? Math.Sqrt(price / d) : double.PositiveInfinity;
                var limit = iterate.IsLoose(column) ? 0 : Math.Max(breakpoint, reach);
                var ratio = set.Ratios[column] =
                    double.ClampNative(double.ClampNative(best, -limit, limit), iterate.Lower[column], iterate.Upper[column]);
                if (iterate.IsLoose(column) && !set.Contains[column] && (best == iterate.Lower[column] || best == iterate.Upper[column]))
                    ratio = set.Ratios[column] = best;
                worth += ratio * (d * ratio + lagrangian.Slopes[column]);
            }

            if (worth < -tolerance || reach > 1e30)
                return;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PriceOpenBlock(DenseProblem problem, int block, double y)
    {
        var owner = problem.ColumnCount + block;
        var (worth, size) = (lagrangian.Slopes[owner], 1.0);
        var hasRay = set.Contains[owner];
        for (var column = block; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
        {
            var (d, slope, best) = (problem.Diagonal.Values[column], lagrangian.Slopes[column], lagrangian.BestRatios[column]);
            var isFree = set.Contains[column];
            var ratio = !hasRay ? iterate.Point[column] : isFree ? iterate.Point[column] / y : set.Ratios[column];
            if (isFree && d == 0)
                ratio = Math.Abs(slope) <= tolerance ? 0 : ratio; // Any ratio is as good, and a huge one would magnify rounding.
            worth += ratio * (d * ratio + slope);
            size += Math.Abs(ratio);
            if (ratio == best || Math.Abs(slope + 2 * d * ratio) <= tolerance)
                continue;
            var gap = (ratio - best) * (slope + d * (ratio + best));
            if (!(gap > 0))
                continue;
            var nearby = gap / double.MaxNative(1, Math.Abs(ratio - best) / (4 * size));
            if (isFree || (hasRay && ratio > iterate.Lower[column] && ratio < iterate.Upper[column]))
                (InsideGap, Gap) = (InsideGap + nearby, Gap + gap);
            else
                Offer(column, nearby, gap);
        }

        if (iterate.Lower[owner] > 0 || Math.Abs(worth) <= tolerance * size)
            return;
        var share = worth > 0 ? worth * y : -worth * (1 - y);
        if (hasRay)
            (InsideGap, Gap) = (InsideGap + share / size, Gap + share);
        else
            Offer(owner, share, share);
    }

    /// <summary>A block that is off is ranked by its gain for each unit of x, so that one with far bounds does not always win.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PriceClosedBlock(DenseProblem problem, int block, double gain)
    {
        var furthest = 4.0;
        for (var column = block; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
        {
            furthest = double.MaxNative(furthest, Math.Abs(lagrangian.BestRatios[column]));
            if (furthest < Unreachable || !iterate.IsLoose(column))
                continue;
            if (set.Contains[column])
                (InsideGap, Gap) = (InsideGap + Math.Abs(lagrangian.Slopes[column]), Gap + gain);
            else
                Offer(column, Math.Abs(lagrangian.Slopes[column]), gain);
            return;
        }

        Offer(problem.ColumnCount + block, 4 * gain / furthest, gain);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Offer(int variable, double rank, double gap)
    {
        Gap += gap;
        if (rank > EnteringGap)
            (Entering, EnteringGap) = (variable, rank);
    }
}
