namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>A part of an arc's range. An arc that is on lies in one of its pieces.</summary>
/// <param name="Centre">A flow that it is likely to take.</param>
internal readonly record struct ArcPiece(int Arc, double Lower, double Upper, double Centre);

/// <summary>Where the two ends of each piece lie, so that a node's ends stand together, and among them those of one arc.</summary>
internal sealed class PieceLayout
{
    /// <summary>The place of an end at the ground.</summary>
    public const int None = -1;

    private readonly int[] starts;

    /// <param name="pieces">In the order of their arcs.</param>
    public PieceLayout(SeparableProblem problem, ArcPiece[] pieces)
    {
        var nodes = problem.RowCount;
        Pieces = pieces;
        starts = new int[nodes + 2];
        foreach (var piece in pieces)
        {
            starts[problem.Arcs[piece.Arc].Head + 1]++;
            starts[problem.Arcs[piece.Arc].Tail + 1]++;
        }

        var mostEnds = starts[..^1].Max();
        for (var node = 0; node < nodes; node++)
            starts[node + 1] += starts[node];
        Ends = new ArcEnd[starts[nodes]];
        Moments = new Moments[starts[nodes]];
        Places = new (int, int)[pieces.Length];
        Junction = new Junction(Ends, Moments, mostEnds);
        var next = starts[..nodes];
        for (var index = 0; index < pieces.Length; index++)
        {
            var (arc, lower, upper, centre) = pieces[index];
            var (head, tail) = (problem.Arcs[arc].Head, problem.Arcs[arc].Tail);
            var end = new ArcEnd
            {
                State = problem.States[arc],
                IsLastOfArc = index + 1 == pieces.Length || pieces[index + 1].Arc != arc,
                ClosesWhenIdle = problem.States[arc] == BlockState.Free && problem.GainsNothingIdle(arc),
            };
            Places[index] = (next[head]++, tail == nodes ? None : next[tail]++);
            Ends[Places[index].Head] = end with { Centre = centre, Lower = lower, Upper = upper };
            if (tail != nodes)
                Ends[Places[index].Tail] = end with { Centre = -centre, Lower = -upper, Upper = -lower };
        }
    }

    public ArcPiece[] Pieces { get; }

    public (int Head, int Tail)[] Places { get; }

    public ArcEnd[] Ends { get; }

    public Moments[] Moments { get; }

    public Junction Junction { get; }

    public Range EndsOf(int node) => starts[node]..starts[node + 1];

    /// <summary>The mean of what a piece's two ends say, with the flow counted as at its head.</summary>
    public Moments MeanOf(int piece)
    {
        var head = Moments[Places[piece].Head];
        if (Places[piece].Tail == None)
            return head;
        var tail = Moments[Places[piece].Tail];
        return new Moments
        {
            Opening = (head.Opening + tail.Opening) / 2,
            First = (head.First - tail.First) / 2,
            Second = (head.Second + tail.Second) / 2,
            Fourth = (head.Fourth + tail.Fourth) / 2,
        };
    }
}
