using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>A block's part in an <see cref="ExtraRow"/>.</summary>
/// <param name="Weight">The coefficient of its switch.</param>
/// <param name="Span">What its switch and its flows can add to the row together, while it is on.</param>
internal readonly record struct SwitchTerm(int Block, double Weight, Interval Span)
{
    public Interval SpanIn(BlockState state) => state == BlockState.On ? Span : state == BlockState.Off ? default : Span.WithZero();
}

internal readonly record struct FlowTerm(int Block, int Arc, double Weight);

/// <summary>Σ weight·y + Σ weight·x ≤ Limit, beside the rows that the engine is made for. A user's row with two sides makes two.</summary>
/// <param name="ModelRow">The user's row, of which this is <paramref name="Sign"/> times.</param>
/// <param name="Switches">One for each block that has its switch or a flow in the row, ascending.</param>
internal sealed record ExtraRow(int ModelRow, int Sign, SwitchTerm[] Switches, FlowTerm[] Flows, double Limit)
{
    /// <summary>A sum may pass the limit by this share of its terms, which is what rounding and an exact subproblem leave.</summary>
    public const double Tolerance = 1e-10;

    /// <summary>A row whose limit and terms are all near 0 is still taken to be this share of its least span in size.</summary>
    private const double LeastShare = 1e-3;

    /// <summary>Whether it holds no flow, as a count or a budget does.</summary>
    public bool IsOfSwitches => Flows.Length == 0;

    private double LeastSize { get; init; }

    /// <summary>The same row, with each block's span as these arcs allow it.</summary>
    public ExtraRow Over(Arc[] arcs)
    {
        var spans = Switches.ToDictionary(term => term.Block, term => Interval.At(term.Weight));
        foreach (var (block, arc, weight) in Flows)
            spans[block] = spans[block].Plus(new Interval(arcs[arc].Lower, arcs[arc].Upper).Scaled(weight));
        return this with
        {
            Switches = Array.ConvertAll(Switches, term => term with { Span = spans[term.Block] }),
            LeastSize = Limit != 0 ? 0 : LeastShare * spans.Values.Select(span => span.Magnitude).Where(size => size > 0).DefaultIfEmpty().Min(),
        };
    }

    /// <summary>The same row in a problem that has dropped some blocks.</summary>
    /// <param name="places">Each block's new number, or −1, and how far its arcs have moved.</param>
    public ExtraRow Compact((int Block, int Shift)[] places) => this with
    {
        Switches = [.. Switches.Select(term => term with { Block = places[term.Block].Block }).Where(term => term.Block >= 0)],
        Flows = [.. Flows.Select(term => new FlowTerm(places[term.Block].Block, term.Arc + places[term.Block].Shift, term.Weight))
            .Where(term => term.Block >= 0)],
    };

    /// <summary>A block's term, which is all zeros when the row lacks it.</summary>
    public SwitchTerm TermOf(int block)
    {
        var (low, high) = (0, Switches.Length);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = Switches[middle].Block < block ? (middle + 1, high) : (low, middle);
        }

        return low < Switches.Length && Switches[low].Block == block ? Switches[low] : default;
    }

    /// <summary>By how much a point passes the limit, and the sum of the sizes of the limit and the terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Excess, double Size) Measure(double[] openings, double[] flows)
    {
        var (excess, size) = (-Limit, Math.Abs(Limit) + LeastSize);
        foreach (ref readonly var term in Switches.AsSpan())
        {
            excess += term.Weight * openings[term.Block];
            size += Math.Abs(term.Weight * openings[term.Block]);
        }

        foreach (ref readonly var term in Flows.AsSpan())
        {
            excess += term.Weight * flows[term.Arc];
            size += Math.Abs(term.Weight * flows[term.Arc]);
        }

        return (excess, size);
    }

    /// <summary>The limit less the least sum that the states allow, with the tolerance added; and whether any sum can pass the limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Room, bool MayBind) RoomIn(BlockState[] states)
    {
        var (least, most, size) = (0.0, 0.0, Math.Abs(Limit));
        var mostSize = size;
        foreach (ref readonly var term in Switches.AsSpan())
        {
            var (lower, upper) = term.SpanIn(states[term.Block]);
            least += lower;
            size += Math.Abs(lower);
            most += upper;
            mostSize += Math.Abs(upper);
        }

        return (Limit - least + Tolerance * size, most > Limit + Tolerance * mostSize);
    }
}
