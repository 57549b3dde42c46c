using System.Runtime.CompilerServices;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Separable;

internal enum BlockState : byte
{
    Free,
    On,
    Off,
}

/// <summary>A flow x from the row <paramref name="Tail"/> to the row <paramref name="Head"/>, at the cost Square·x² + Linear·x.</summary>
/// <param name="Lower">Its bounds while it is on. Both are finite.</param>
internal readonly record struct Arc(double Square, double Linear, double Lower, double Upper, int Head, int Tail)
{
    public double CostAt(double x) => (Square * x + Linear) * x;

    /// <summary>The x that minimises the cost less price·x, while it is on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Response(double price) => price - Linear is var gain && gain <= 2 * Square * Lower ? Lower
        : gain >= 2 * Square * Upper ? Upper : gain / (2 * Square);
}

/// <summary>
/// An arc's cost with its switch projected away. It is linear, with the slope UpPrice, from 0 to the breakpoint Up, and the arc's own cost
/// after it; likewise below 0. A side that the arc cannot reach has an infinite price.
/// </summary>
internal readonly record struct ArcEnvelope(double Up, double UpPrice, double Down, double DownPrice)
{
    public static ArcEnvelope Of(Arc arc, double fixedCost)
    {
        var best = fixedCost <= 0 ? 0 : Math.Sqrt(fixedCost / arc.Square);
        var up = arc.Upper > 0 ? Math.Clamp(best, Math.Max(arc.Lower, 0), arc.Upper) : 0;
        var down = arc.Lower < 0 ? Math.Clamp(-best, arc.Lower, Math.Min(arc.Upper, 0)) : 0;
        return new ArcEnvelope(
            up, up > 0 ? (arc.CostAt(up) + fixedCost) / up : double.PositiveInfinity,
            down, down < 0 ? (arc.CostAt(down) + fixedCost) / down : double.NegativeInfinity);
    }

    /// <summary>The switch's value that goes with a flow.</summary>
    public double OpeningAt(double x) => x > 0 && Up > 0 ? Math.Min(x / Up, 1) : x < 0 && Down < 0 ? Math.Min(x / Down, 1) : 0;
}

/// <summary>
/// min Constant + Σ FixedCosts·y + Σ cost(x) subject to inflow − outflow = demand in each row, where block b's arcs, from Starts[b] on, are 0
/// unless y is 1. The row after the last is the ground, which has no equation and the price 0.
/// </summary>
/// <param name="States">A block that could be on at no cost and with no flow is never free, unless an extra row charges for it.</param>
/// <param name="Origins">Each block's number at the root, ascending.</param>
internal sealed record SeparableProblem(
    Arc[] Arcs, int[] Starts, double[] FixedCosts, BlockState[] States, int[] Origins, double[] Demands, double Constant) : ISubproblem
{
    public ExtraRow[] ExtraRows { get; init; } = [];

    public int BlockCount => FixedCosts.Length;

    public int RowCount => Demands.Length;

    public long Bytes => 0;

    public ReadOnlySpan<Arc> ArcsOf(int block) => Arcs.AsSpan(Starts[block], Starts[block + 1] - Starts[block]);

    /// <summary>Whether a block can be on with no flow.</summary>
    private bool MayRest(int block)
    {
        foreach (var arc in ArcsOf(block))
        {
            if (arc.Lower > 0 || arc.Upper < 0)
                return false;
        }

        return true;
    }

    public bool HasPricedSwitch(int block) => Array.Exists(ExtraRows, row => row.TermOf(block).Weight != 0);

    /// <summary>Whether closing a block that carries nothing harms neither the cost nor an extra row.</summary>
    public bool GainsNothingIdle(int block) => FixedCosts[block] >= 0 && Array.TrueForAll(ExtraRows, row => row.TermOf(block).Weight >= 0);

    /// <summary>A copy whose costs may be rewritten.</summary>
    public SeparableProblem WithOwnCosts() => this with { Arcs = [.. Arcs], FixedCosts = [.. FixedCosts] };

    /// <summary>The state of a block, unless it is free and can be on at no cost and with no flow: it is then on.</summary>
    public BlockState Settled(int block, BlockState state) =>
        state == BlockState.Free && FixedCosts[block] <= 0 && MayRest(block) ? BlockState.On : state;

    /// <summary>Writes this problem's costs into a copy of it, with the extra rows added at these multipliers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteCosts(double[] multipliers, SeparableProblem copy)
    {
        FixedCosts.CopyTo(copy.FixedCosts, 0);
        Arcs.CopyTo(copy.Arcs, 0);
        for (var row = 0; row < ExtraRows.Length; row++)
        {
            foreach (var term in multipliers[row] == 0 ? [] : ExtraRows[row].Switches)
                copy.FixedCosts[term.Block] += multipliers[row] * term.Weight;
            foreach (var (_, arc, weight) in multipliers[row] == 0 ? [] : ExtraRows[row].Flows)
                copy.Arcs[arc] = copy.Arcs[arc] with { Linear = copy.Arcs[arc].Linear + multipliers[row] * weight };
        }
    }

    /// <summary>No solution costs this much, so a higher bound proves that there is none.</summary>
    public double Ceiling()
    {
        var most = Math.Abs(Constant) + FixedCosts.Sum(Math.Abs);
        foreach (var arc in Arcs)
            most += Math.Max(Math.Abs(arc.CostAt(arc.Lower)), Math.Abs(arc.CostAt(arc.Upper)));
        return 2 * most + 1;
    }

    /// <summary>The problem in these states, without the blocks that are off.</summary>
    public SeparableProblem Compact(BlockState[] states)
    {
        int[] kept = [.. Enumerable.Range(0, BlockCount).Where(block => states[block] != BlockState.Off)];
        var (arcs, starts) = (new List<Arc>(), new int[kept.Length + 1]);
        var places = new (int Block, int Shift)[BlockCount];
        Array.Fill(places, (-1, 0));
        for (var k = 0; k < kept.Length; k++)
        {
            places[kept[k]] = (k, starts[k] - Starts[kept[k]]);
            arcs.AddRange(ArcsOf(kept[k]));
            starts[k + 1] = arcs.Count;
        }

        T[] Gather<T>(T[] values) => Array.ConvertAll(kept, block => values[block]);
        return new SeparableProblem([.. arcs], starts, Gather(FixedCosts), Gather(states), Gather(Origins), Demands, Constant)
        {
            ExtraRows = Array.ConvertAll(ExtraRows, row => row.Compact(places)),
        };
    }

    /// <summary>
    /// Let x̂ be each arc's own best flow. The difference from it splits into paths and cycles, and a cycle only costs. So no arc needs to carry
    /// more than the demands and three times Σ|x̂|. It is infinite when some arc gains without end. Where an extra row may keep an
    /// arc from moving towards x̂, the bound on that side takes the place of x̂.
    /// </summary>
    public static double Reach(Arc[] arcs, double[] demands, ExtraRow[] extraRows)
    {
        var reach = demands.Sum(Math.Abs);
        foreach (var arc in arcs)
            reach += 3 * Math.Abs(Math.Clamp(arc.Linear == 0 ? 0 : -arc.Linear / (2 * arc.Square), arc.Lower, arc.Upper));
        foreach (var (arc, isHeldDown) in extraRows.SelectMany(row => row.Flows).Select(term => (term.Arc, term.Weight > 0)).Distinct())
            reach += 3 * Math.Abs(isHeldDown ? arcs[arc].Lower : arcs[arc].Upper);
        return reach;
    }

    /// <summary>Cuts each arc down to what its rows can take. That leaves an optimum for every choice of the switches.</summary>
    /// <param name="keepsAllSolutions">Leaves out the <see cref="Reach"/>, which a proof cannot follow.</param>
    /// <returns>The same problem when that moves no breakpoint.</returns>
    public SeparableProblem Tighten(bool keepsAllSolutions = false)
    {
        var reach = keepsAllSolutions ? double.PositiveInfinity : Reach(Arcs, Demands, ExtraRows);
        var inflows = new Interval[RowCount + 1];
        foreach (var arc in Arcs)
        {
            var range = new Interval(arc.Lower, arc.Upper).WithZero();
            (inflows[arc.Head], inflows[arc.Tail]) = (inflows[arc.Head].Plus(range), inflows[arc.Tail].Plus(range.Times(-1)));
        }

        // An arc can fill only what the others leave when they are all at the opposite end, and its own end there is 0 or beyond.
        Interval Room(int row) => row == RowCount ? Interval.All : inflows[row].Times(-1).Shift(Demands[row]).WithZero();
        Arc[]? arcs = null;
        for (var block = 0; block < BlockCount; block++)
        {
            for (var index = Starts[block]; index < Starts[block + 1]; index++)
            {
                var arc = Arcs[index];
                var room = Room(arc.Head).Intersect(Room(arc.Tail).Times(-1)).Intersect(new Interval(-reach, reach));
                var range = new Interval(arc.Lower, arc.Upper).Intersect(room);
                var isCurved = ArcsOf(block).Length == 1 && arc.Square * Math.Pow(range.Magnitude, 2) > FixedCosts[block];
                if (range.Width > 0 && range.Width < 0.999 * (arc.Upper - arc.Lower) && States[block] == BlockState.Free && !isCurved)
                    (arcs ??= [.. Arcs])[index] = arc with { Lower = range.Lower, Upper = range.Upper };
            }
        }

        return arcs is null ? this : this with { Arcs = arcs };
    }
}
