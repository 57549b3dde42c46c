using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// The best levels of one strand over a run of stages h to k, at given prices:
/// <code>  min Σ cost of pₜ, rₜ and dₜ   within each stage's limits.  </code>
/// It carries forward the least cost so far as a convex function of the last level.
/// </summary>
/// <param name="stages">The most that any strand has.</param>
internal sealed class Dispatcher(int stages)
{
    /// <summary>A stage's own cost under each of its limits, and the use of this object for which it was worked out.</summary>
    private readonly (ConvexPieces Cost, long Use)[] stageCosts = [.. Enumerable.Range(0, 4 * stages).Select(_ => (new ConvexPieces(), 0L))];

    /// <summary>For each stage, the function of the last run that was followed through it, and the stage in which that run began.</summary>
    private readonly (ConvexPieces Cost, int From)[] followed = [.. Enumerable.Range(0, stages).Select(_ => (new ConvexPieces(), 0))];
    private readonly double[] strandCosts = new double[stages * stages];
    private readonly double[] bestEarlier = new double[stages];
    private readonly ConvexPieces kinked = new();
    private readonly ConvexPieces offered = new();
    private readonly ConvexPieces reached = new();
    private ConvexPieces next = new();
    private readonly ConvexPieces spare = new();
    private ConvexPieces sum = new();
    private Amount[] strand = [];
    private double[] prices = [];
    private long use;

    public void Use(Amount[] amounts, double[] columnPrices)
    {
        strand = amounts;
        prices = columnPrices;
        use++;
    }

    /// <summary>Sets or adds, at h·stages + k, the cost of each run that the fixed states allow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CostRuns(ReadOnlySpan<Allowed> allowed, double[] runCosts, bool adds)
    {
        var count = strand.Length;
        var table = adds ? strandCosts : runCosts;
        for (var stage = 0; stage < count; stage++)
            followed[stage].From = -1;
        for (var from = 0; from < count; from++)
        {
            if (allowed[from] == Allowed.Off || (from > 0 && allowed[from - 1] == Allowed.On))
                continue;
            var costs = table.AsSpan(from * count, count);
            Follow(from, allowed, table, costs);
            if (adds)
                Vectors.AddScaled(1, costs[from..], runCosts.AsSpan(from * count + from, count - from));
        }
    }

    /// <summary>Writes the best amounts of one run.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Dispatch(int from, int to, double[] values)
    {
        var cost = StageCost(from, isFirst: true, from == to);
        for (var stage = from + 1; stage <= to; stage++)
            cost = Step(cost, stage, stage == to, followed[stage].Cost);
        var level = cost.Minimum().At;
        for (var stage = to; stage >= from; stage--)
        {
            var (amount, limits) = (strand[stage], strand[stage].LimitsAt(stage == from, stage == to));
            var earlier = stage == from ? 0 : limits.Change.Times(-1).Shift(level).Clamp(bestEarlier[stage]);
            values[amount.Level] = level;
            foreach (var (position, factor, most) in amount.Squares)
                values[position] = prices[position] < 0 ? most : factor * level * level;
            if (amount.Headroom >= 0 && prices[amount.Headroom] < 0)
            {
                values[amount.Headroom] = double.IsFinite(limits.OfferedRise) ? Math.Min(limits.Reach.Upper, earlier + limits.OfferedRise) - level
                    : Math.Min(limits.MostHeadroom, limits.Reach.Upper - level);
            }

            if (amount.Footroom >= 0 && prices[amount.Footroom] < 0)
                values[amount.Footroom] = Math.Min(limits.MostFootroom, level - limits.Reach.Lower);
            level = earlier;
        }
    }

    /// <summary>Follows a run until its function has the shape of an earlier run's. From there on their costs differ by a constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Follow(int from, ReadOnlySpan<Allowed> allowed, double[] table, Span<double> costs)
    {
        var count = strand.Length;
        costs[from..].Fill(double.PositiveInfinity);
        ConvexPieces? cost = null;
        for (var stage = from; stage < count && allowed[stage] != Allowed.Off; stage++)
        {
            var isFirst = stage == from;
            var goesOn = isFirst ? StageCost(stage, isFirst, isLast: false) : Step(cost!, stage, isLast: false, next);
            if (stage + 1 == count || allowed[stage + 1] != Allowed.On)
            {
                var ends = ReferenceEquals(strand[stage].LimitsAt(isFirst, isLast: true), strand[stage].LimitsAt(isFirst, isLast: false)) ? goesOn
                    : isFirst ? StageCost(stage, isFirst, isLast: true) : Step(cost!, stage, isLast: true, spare);
                costs[stage] = ends.Minimum().Value;
            }

            if ((cost = goesOn).IsEmpty)
                return;
            ref var known = ref followed[stage];
            if (known.From >= 0 && cost.HasShapeOf(known.Cost))
            {
                var difference = cost.FirstValue - known.Cost.FirstValue;
                for (var later = stage + 1; later < count; later++)
                    costs[later] = table[known.From * count + later] + difference;
                return;
            }

            if (!isFirst)
                (known, next) = ((next, from), known.Cost);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ConvexPieces Step(ConvexPieces cost, int stage, bool isLast, ConvexPieces result)
    {
        var (amount, limits) = (strand[stage], strand[stage].LimitsAt(isFirst: false, isLast));
        if (limits.Change.IsEmpty)
        {
            result.Begin(0, double.PositiveInfinity);
            return result;
        }

        if (double.IsFinite(limits.OfferedRise) && prices[amount.Headroom] is < 0 and var price)
        {
            // The unit offers p + r = min(the most, p′ + the rise), whatever p is.
            SetCapped(price, new Interval(0, strand[stage - 1].Most), limits.OfferedRise, limits.Reach.Upper);
            offered.SetSum(cost, kinked);
            cost = offered;
        }

        var least = bestEarlier[stage] = cost.Minimum().At;
        var own = StageCost(stage, isFirst: false, isLast);
        reached.SetReach(cost, least, limits.Change);
        result.SetSum(reached, own);
        return result;
    }

    /// <summary>Makes <see cref="kinked"/> the function price·min(most, offset + x).</summary>
    private void SetCapped(double price, Interval range, double offset, double most)
    {
        kinked.Begin(range.Lower, price * Math.Min(most, offset + range.Lower));
        kinked.Extend(Math.Min(most - offset, range.Upper), price, 0);
        kinked.Extend(range.Upper, 0, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ConvexPieces StageCost(int stage, bool isFirst, bool isLast)
    {
        ref var known = ref stageCosts[4 * stage + (isFirst ? 1 : 0) + (isLast ? 2 : 0)];
        if (known.Use != use)
            Price(strand[stage], strand[stage].LimitsAt(isFirst, isLast), ref known.Cost);
        known.Use = use;
        return known.Cost;
    }

    /// <summary>The cost of a level, with the best headroom and footroom beside it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Price(Amount amount, Limits limits, ref ConvexPieces cost)
    {
        var (range, slope, curvature, first) = (limits.Range, prices[amount.Level], amount.Curvature, 0.0);
        foreach (var (position, factor, most) in amount.Squares)
        {
            curvature += factor * double.MaxNative(prices[position], 0);
            first += most * double.MinNative(prices[position], 0);
        }

        var bend = 2 * curvature;
        var headroom = amount.Headroom < 0 ? 0 : double.MinNative(prices[amount.Headroom], 0);
        slope -= double.IsFinite(limits.OfferedRise) ? headroom : 0;
        first += range.IsEmpty ? double.PositiveInfinity : (slope + curvature * range.Lower) * range.Lower;
        for (var piece = 0; piece < amount.Slopes.Length && limits.Breaks[piece] < range.Lower; piece++)
            first += amount.Slopes[piece] * (double.MinNative(limits.Breaks[piece + 1], range.Lower) - limits.Breaks[piece]);
        cost.Begin(range.Lower, first);
        for (var piece = 0; piece < amount.Slopes.Length - 1; piece++)
            cost.Extend(double.MinNative(limits.Breaks[piece + 1], range.Upper), slope + amount.Slopes[piece], bend);
        cost.Extend(range.Upper, slope + (amount.Slopes is [.., var last] ? last : 0), bend);
        if (range.IsEmpty)
            return;
        if (headroom < 0 && double.IsInfinity(limits.OfferedRise))
        {
            kinked.Begin(range.Lower, headroom * Math.Min(limits.MostHeadroom, limits.Reach.Upper - range.Lower));
            kinked.Extend(Math.Min(limits.Reach.Upper - limits.MostHeadroom, range.Upper), 0, 0);
            kinked.Extend(range.Upper, -headroom, 0);
            AddKinked(ref cost);
        }

        if (amount.Footroom >= 0 && prices[amount.Footroom] is < 0 and var footroom)
        {
            SetCapped(footroom, range, -limits.Reach.Lower, limits.MostFootroom);
            AddKinked(ref cost);
        }
    }

    private void AddKinked(ref ConvexPieces cost)
    {
        sum.SetSum(cost, kinked);
        (cost, sum) = (sum, cost);
    }
}
