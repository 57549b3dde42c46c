using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>
/// One node's own design problem: min Σ cost(x) over the sets S of its arcs that are on, subject to Σ x = demand over S.
/// At any price, a set costs at least price·demand + Σ δ over S. So the sets are listed outwards from that of the negative δ, for as long as
/// that bound stays near the best cost. Each has the weight exp(−cost / temperature).
/// </summary>
internal sealed class Junction(ArcEnd[] ends, Moments[] moments, int mostEnds)
{
    /// <summary>A set that costs this many temperatures more than the best has no weight worth counting.</summary>
    private const double Window = 9;

    /// <summary>The arcs that the sets of one node may hold in all. The bound stands for any further sets.</summary>
    private const int MostEffort = 20_000;

    /// <summary>
    /// Sets are first listed up to this many times the last gap and the window above the bound, and then twice as far, and so on. A poor first
    /// set then does not let the list grow long.
    /// </summary>
    private const double FirstReach = 1.5;

    /// <summary>A set is ruled out only if it misses the demand by more than this share of its flows.</summary>
    private const double Tolerance = 1e-9;

    private const int Off = -1;

    /// <summary>The evaluations that the search for a node's price may take.</summary>
    private const int PriceTrials = 8;

    private readonly double[] worths = new double[mostEnds];
    private readonly Flip[] flips = new Flip[mostEnds];
    private readonly bool[] isFlipped = new bool[mostEnds];
    private readonly int[] members = new int[mostEnds];
    private readonly bool[] isHeld = new bool[mostEnds];
    private readonly (double Cost, int Stop)[] sets = new (double, int)[MostEffort + 1];
    private readonly (int End, double Flow)[] flows = new (int, double)[MostEffort + 2 * mostEnds];
    private int effort;
    private int first;
    private int memberCount;
    private int flipCount;
    private int setCount;
    private double demand;
    private double window;
    private double ceiling;
    private double least;
    private double leastUnlisted;

    /// <summary>The sets that the last call looked at.</summary>
    public int Visits { get; private set; }

    /// <summary>By how much the last node's least cost passed the bound at its price.</summary>
    public double Gap { get; private set; }

    public long Work { get; private set; }

    /// <summary>A price near the one that gives the best bound, which keeps the list of sets short. It meets the tangents on its two sides.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double FindPrice(Range range, double demand, double guess)
    {
        var own = ends.AsSpan(range);
        (double Price, double Bound, double Slope) best = (guess, double.NegativeInfinity, 0), below = default, above = default;
        var (price, stride) = (guess, 0.25);
        for (var trial = 0; trial < PriceTrials; trial++)
        {
            var (bound, flow, square) = (Choose(own, price) + price * demand, 0.0, 0.0);
            foreach (var member in members.AsSpan(0, memberCount))
            {
                flow += own[member].Response(price);
                square = Math.Max(square, own[member].Square);
            }

            var here = (Price: price, Bound: bound, Slope: demand - flow);
            best = bound > best.Bound ? here : best;
            if (here.Slope == 0)
                break;
            (below, above) = here.Slope > 0 ? (here, above) : (below, here);
            price = below.Slope == 0 || above.Slope == 0 ? price + stride * here.Slope * (square > 0 ? square : own[0].Square)
                : (above.Bound - below.Bound + below.Slope * below.Price - above.Slope * above.Price) / (below.Slope - above.Slope);
            stride *= 4;
        }

        return best.Price;
    }

    /// <summary>Writes the moments of the node's arcs.</summary>
    /// <param name="gap">The node's last <see cref="Gap"/>.</param>
    /// <returns>A bound on the least cost, which is that cost when all sets were listed; and −temperature·log Σ weight, or less.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Least, double Smoothed) Solve(Range range, double demand, double price, double temperature, double gap)
    {
        var own = ends.AsSpan(range);
        (first, this.demand, window) = (range.Start.Value, demand, Window * temperature);
        least = double.PositiveInfinity;
        setCount = effort = 0;
        Visits = 1;
        var bound = Choose(own, price) + price * demand;
        SolveSet();
        ListFlips(own, price, least + window - bound);
        var (shortfall, give) = (demand, 0.0);
        foreach (var member in members.AsSpan(0, memberCount))
        {
            shortfall -= own[member].Response(price);
            give += own[member].Give;
        }

        var firstSets = setCount;
        for (var reach = FirstReach * (window + (gap is >= 0 and < double.PositiveInfinity ? gap : 0)); ; reach *= 2)
        {
            (setCount, leastUnlisted, ceiling) = (firstSets, double.PositiveInfinity, bound + reach);
            Explore(0, bound, shortfall, give);
            if (!(leastUnlisted < least + window) || effort >= MostEffort)
                break;
        }

        Work += 30L * Visits;
        Gap = least - bound;
        return (Math.Min(least, leastUnlisted), Math.Min(Weigh(temperature), leastUnlisted));
    }

    /// <summary>Writes each δ, makes the set of each arc's best piece where that is better than none, and returns their sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Choose(ReadOnlySpan<ArcEnd> own, double price)
    {
        var (sum, best) = (0.0, Off);
        memberCount = 0;
        for (var k = 0; k < own.Length; k++)
        {
            ref readonly var end = ref own[k];
            var worth = worths[k] = end.State == BlockState.Off ? double.PositiveInfinity : end.NetCost(end.Response(price), price);
            if (best == Off ? worth < 0 || end.State == BlockState.On : worth < worths[best])
                best = k;
            if (best == Off || !end.IsLastOfArc)
                continue;
            members[memberCount++] = best;
            sum += worths[best];
            best = Off;
        }

        Work += 15L * own.Length + 50;
        return sum;
    }

    /// <summary>Lists the other choices for each arc that add no more than the given amount to the bound, cheapest first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListFlips(ReadOnlySpan<ArcEnd> own, double price, double most)
    {
        flipCount = 0;
        var (arc, member) = (0, 0);
        for (var last = 0; last < own.Length; last++)
        {
            if (!own[last].IsLastOfArc)
                continue;
            var chosen = member < memberCount && members[member] <= last ? members[member++] : Off;
            for (var other = arc; other <= last && own[last].State != BlockState.Off; other++)
            {
                var rise = (other == chosen ? 0 : worths[other]) - (chosen == Off ? 0 : worths[chosen]);
                if (rise > most || (other == chosen && own[last].State == BlockState.On))
                    continue;
                var place = flipCount++;
                for (; place > 0 && flips[place - 1].Rise > rise; place--)
                    flips[place] = flips[place - 1];
                var (flow, give) = other == chosen ? (0, 0) : (own[other].Response(price), own[other].Give);
                if (chosen != Off)
                    (flow, give) = (flow - own[chosen].Response(price), give - (1 - Tolerance) * own[chosen].Give);
                flips[place] = new Flip(rise, flow, give, arc, chosen, other == chosen ? Off : other);
            }

            arc = last + 1;
        }
    }

    /// <summary>
    /// Solves the sets that differ from the present one in some of the flips from the given one on. A set whose flows at the price fall short
    /// of the demand costs at least shortfall² / (2·give) more than its bound, so most need no solving.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Explore(int next, double bound, double shortfall, double give)
    {
        for (; next < flipCount && bound + flips[next].Rise <= least + window; next++)
        {
            var (rise, flow, moreGive, arc, from, to) = flips[next];
            if (isFlipped[arc])
                continue;
            if (effort >= MostEffort || bound + rise > ceiling)
            {
                leastUnlisted = Math.Min(leastUnlisted, bound + rise);
                return;
            }

            isFlipped[arc] = true;
            Replace(from, to);
            effort++;
            Visits++;
            if ((shortfall - flow) * (shortfall - flow) <= 2 * (give + moreGive) * (least + window - bound - rise) || memberCount == 0)
                SolveSet();
            Explore(next + 1, bound + rise, shortfall - flow, give + moreGive);
            Replace(to, from);
            isFlipped[arc] = false;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Replace(int from, int to)
    {
        var place = from == Off ? memberCount++ : memberCount - 1;
        while (from != Off && members[place] != from)
            place--;
        members[place] = to == Off ? members[--memberCount] : to;
    }

    /// <summary>Lists the present set, with the value of its Lagrangian at the price that meets the demand.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveSet()
    {
        effort += memberCount;
        Work += 40L * memberCount + 30;
        if (!IsPossible())
            return;
        var price = memberCount == 0 ? 0 : PriceSet();
        var (cost, stop) = (price * demand, setCount == 0 ? 0 : sets[setCount - 1].Stop);
        foreach (var member in members.AsSpan(0, memberCount))
        {
            var x = ends[first + member].Response(price);
            cost += ends[first + member].NetCost(x, price);
            flows[stop++] = (first + member, x);
        }

        if (cost <= least + window)
            sets[setCount++] = (cost, stop);
        least = cost < least ? cost : double.IsNaN(cost) ? double.NegativeInfinity : least;
    }

    /// <summary>False for a set that cannot meet the demand, and for one whose arcs all lead the same way and so carry nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsPossible()
    {
        var (lower, upper, lowerSize, upperSize, mayClose) = (0.0, 0.0, 0.0, 0.0, false);
        foreach (var member in members.AsSpan(0, memberCount))
        {
            ref readonly var end = ref ends[first + member];
            lower += end.Lower;
            upper += end.Upper;
            lowerSize += Math.Abs(end.Lower);
            upperSize += Math.Abs(end.Upper);
            mayClose |= end.ClosesWhenIdle;
        }

        var isIdle = demand == 0 && (lowerSize == 0 || upperSize == 0);
        return demand >= lower - Tolerance * lowerSize && demand <= upper + Tolerance * upperSize && !(isIdle && mayClose);
    }

    /// <summary>Finds the price as if there were no bounds, holds the arcs on the side that passes its bounds by more, and repeats.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double PriceSet()
    {
        var (price, left) = (0.0, demand);
        isHeld.AsSpan(0, memberCount).Clear();
        for (var loose = memberCount; loose > 0;)
        {
            var (give, flow, below, above) = (0.0, 0.0, 0.0, 0.0);
            for (var k = 0; k < memberCount; k++)
            {
                ref readonly var end = ref ends[first + members[k]];
                if (isHeld[k])
                    continue;
                give += end.Give;
                flow += end.Centre - end.Slope * end.Give;
            }

            price = (left - flow) / give;
            for (var k = 0; k < memberCount; k++)
            {
                ref readonly var end = ref ends[first + members[k]];
                var x = end.Centre + (price - end.Slope) * end.Give;
                below += !isHeld[k] && x < end.Lower ? end.Lower - x : 0;
                above += !isHeld[k] && x > end.Upper ? x - end.Upper : 0;
            }

            if (below == above)
                break;
            for (var k = 0; k < memberCount; k++)
            {
                ref readonly var end = ref ends[first + members[k]];
                var x = end.Centre + (price - end.Slope) * end.Give;
                if (isHeld[k] || !(below > above ? x < end.Lower : x > end.Upper))
                    continue;
                isHeld[k] = true;
                left -= below > above ? end.Lower : end.Upper;
                loose--;
            }
        }

        return price;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Weigh(double temperature)
    {
        var total = 0.0;
        foreach (ref var set in sets.AsSpan(0, setCount))
        {
            set.Cost = set.Cost == least ? 1 : Math.Exp((least - set.Cost) / temperature);
            total += set.Cost;
        }

        var entry = 0;
        foreach (var (weight, stop) in sets.AsSpan(0, setCount))
        {
            for (var share = weight / total; entry < stop; entry++)
            {
                ref var sums = ref moments[flows[entry].End];
                var u = flows[entry].Flow - ends[flows[entry].End].Centre;
                sums.Opening += share;
                sums.First += share * u;
                sums.Second += share * u * u;
                sums.Fourth += share * u * u * u * u;
            }
        }

        Work += 15L * entry + 30L * setCount;
        return setCount <= 1 ? least : least - temperature * Math.Log(total);
    }

    /// <summary>Takes an arc from one of its pieces to another, or to or from being off.</summary>
    /// <param name="Rise">What that adds to the bound.</param>
    /// <param name="Flow">What it adds to the flow at the node's price.</param>
    /// <param name="Arc">The arc's first end.</param>
    private readonly record struct Flip(double Rise, double Flow, double Give, int Arc, int From, int To);
}
