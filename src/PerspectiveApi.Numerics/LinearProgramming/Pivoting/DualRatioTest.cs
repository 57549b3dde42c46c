using PerspectiveApi.Numerics.LinearProgramming.Factoring;

namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>
/// Chooses the entering variable of the dual method. Along the dual step t, the bound rises at a slope that starts as the leaving variable's
/// violation. At t = |dⱼ/αⱼ| variable j's reduced cost changes sign, so it flips to its other bound and the slope falls by |αⱼ|·(its range).
/// The step ends where the slope runs out. Breakpoints that lie within the tolerance of each other form a group, and the group's largest
/// |αⱼ| is the pivot, as in Harris's test.
/// </summary>
internal sealed class DualRatioTest(Vertex vertex)
{
    /// <summary>A shorter step is better than a pivot below this share of one that it has passed.</summary>
    private const double LeastShare = 0.05;

    private Breakpoint[] breakpoints = [];
    private double[] ratios = [];

    /// <summary>The variables that the step passes.</summary>
    public Buffer<int> Flips { get; } = new();

    /// <param name="sign">1 if the leaving variable is above its bounds, −1 if below.</param>
    /// <param name="slope">Its violation beyond the tolerance.</param>
    /// <param name="leastPivot">Smaller entries count as 0.</param>
    /// <returns>The position of the pivot in the row, or −1 if the slope never runs out.</returns>
    public int Choose(ReadOnlySpan<Entry> row, double sign, double slope, double leastPivot)
    {
        Flips.Clear();
        var count = Collect(row, sign, leastPivot);
        var (nearest, furthest) = Reaches(breakpoints.AsSpan(0, count), slope);
        var open = KeepUpTo(furthest, count);
        vertex.Work += 8 * row.Length + 10 * count;
        var (best, drop) = LargestUpTo(nearest, open);
        if (drop >= slope)
            return open[best].Position;
        ratios.AsSpan(0, open.Length).Sort(open);
        vertex.Work += 60 * open.Length;
        return Walk(row, open, slope);
    }

    /// <summary>The longest step within the tolerances, and the longest that passes no breakpoint which would end the slope alone.</summary>
    private static (double Nearest, double Furthest) Reaches(ReadOnlySpan<Breakpoint> all, double slope)
    {
        var nearest = double.PositiveInfinity;
        var furthest = double.PositiveInfinity;
        foreach (ref readonly var breakpoint in all)
        {
            nearest = double.MinNative(nearest, breakpoint.Reach);
            if (breakpoint.Drop >= slope)
                furthest = double.MinNative(furthest, breakpoint.Reach);
        }

        return (nearest, furthest);
    }

    private int Collect(ReadOnlySpan<Entry> row, double sign, double leastPivot)
    {
        Arrays.Reserve(ref breakpoints, row.Length + 1);
        Arrays.Reserve(ref ratios, row.Length + 1);
        var all = vertex.Variables;
        var found = breakpoints;
        var count = 0;
        for (var position = 0; position < row.Length; position++)
        {
            ref var variable = ref all.At(row[position].Index);
            var size = variable.Status == BasisStatus.AtZero ? Math.Abs(row[position].Value) : sign * variable.Direction * row[position].Value;
            found.At(count).Position = position;
            count += size > leastPivot ? 1 : 0;
        }

        for (var next = 0; next < count; next++)
        {
            ref var breakpoint = ref found.At(next);
            var entry = row[breakpoint.Position];
            ref var variable = ref all.At(entry.Index);
            var size = Math.Abs(entry.Value);
            var reciprocal = 1 / size;
            var ratio = sign * variable.ReducedCost * double.CopySign(reciprocal, entry.Value);
            breakpoint.Size = size;
            breakpoint.Drop = size * (variable.Upper - variable.Lower);
            breakpoint.Reach = double.MaxNative(ratio + PivotRules.Leeway * variable.DualTolerance * reciprocal, 0);
            ratios.At(next) = ratio;
        }

        return count;
    }

    private Span<Breakpoint> KeepUpTo(double step, int count)
    {
        var kept = 0;
        for (var next = 0; next < count; next++)
        {
            var ratio = ratios.At(next);
            ratios.At(kept) = ratio;
            breakpoints.At(kept) = breakpoints.At(next);
            kept += ratio <= step ? 1 : 0;
        }

        return breakpoints.AsSpan(0, kept);
    }

    private (int Best, double Drop) LargestUpTo(double step, ReadOnlySpan<Breakpoint> open)
    {
        var best = -1;
        var largest = 0.0;
        var drop = 0.0;
        for (var next = 0; next < open.Length; next++)
        {
            if (ratios.At(next) > step)
                continue;
            drop += open[next].Drop;
            if (open[next].Size > largest)
            {
                largest = open[next].Size;
                best = next;
            }
        }

        return (best, drop);
    }

    /// <summary>Passes group after group of the sorted breakpoints, and flips those before the last group that has a good pivot.</summary>
    private int Walk(ReadOnlySpan<Entry> row, ReadOnlySpan<Breakpoint> sorted, double slope)
    {
        var chosen = -1;
        var passed = 0;
        var largest = 0.0;
        var next = 0;
        while (next < sorted.Length && slope > 0)
        {
            var first = next;
            var best = next;
            for (var reach = double.PositiveInfinity; next < sorted.Length && ratios[next] <= reach; next++)
            {
                reach = double.MinNative(reach, sorted[next].Reach);
                slope -= sorted[next].Drop;
                best = sorted[next].Size > sorted[best].Size ? next : best;
            }

            if (sorted[best].Size < LeastShare * Math.Min(largest, 1))
                continue;
            largest = Math.Max(largest, sorted[best].Size);
            chosen = best;
            passed = first;
        }

        if (slope > 0)
            return -1;
        foreach (ref readonly var breakpoint in sorted[..passed])
            Flips.Add(row[breakpoint.Position].Index);
        return sorted[chosen].Position;
    }

    private struct Breakpoint
    {
        /// <summary>|αⱼ|.</summary>
        public double Size;

        /// <summary>What passing it takes off the slope.</summary>
        public double Drop;

        /// <summary>The step at which its reduced cost has used up the tolerance.</summary>
        public double Reach;
        public int Position;
    }
}
