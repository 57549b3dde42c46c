namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>Chooses the pieces to split: those whose flow varies most among their nodes' choices.</summary>
internal static class PieceSplits
{
    /// <summary>A piece is split when the spread of its flow costs this share of what rounding an arc does.</summary>
    private const double LeastSpread = 0.001;

    /// <summary>A split may double the sets at both its nodes, so none is made at a node that solves this many.</summary>
    private const int MostSets = 500;

    /// <summary>Most gaps close with a few splits, so those two limits start this many times as strict. Each round halves that.</summary>
    private const double FirstCoarseness = 16;

    /// <summary>A piece that is on less often than this says too little of its flow.</summary>
    private const double LeastOpening = 0.01;

    /// <summary>A piece's mean flow while it is on, and the variance of that flow times its opening.</summary>
    public static (double Mean, double Spread) SpreadOf(PieceLayout layout, int piece)
    {
        var (moments, centre) = (layout.MeanOf(piece), layout.Pieces[piece].Centre);
        var offset = moments.First / moments.Opening;
        return moments.Opening > LeastOpening ? (centre + offset, moments.Second - offset * moments.First) : (centre, 0);
    }

    /// <param name="visits">The sets that each node solves now.</param>
    /// <param name="round">The rounds of splits before this one.</param>
    public static bool[] Choose(SeparableProblem problem, PieceLayout layout, int[] visits, double roundingCost, int round)
    {
        var coarseness = Math.Max(Math.ScaleB(FirstCoarseness, -round), 1);
        var (isSplit, sets) = (new bool[layout.Pieces.Length], (int[])visits.Clone());
        double LossOf(int piece) => problem.Arcs[layout.Pieces[piece].Arc].Square * SpreadOf(layout, piece).Spread;
        var spread = Enumerable.Range(0, isSplit.Length).Where(piece => LossOf(piece) > coarseness * LeastSpread * roundingCost);
        foreach (var index in spread.OrderByDescending(LossOf))
        {
            var (piece, mean) = (layout.Pieces[index], SpreadOf(layout, index).Mean);
            var (head, tail) = (problem.Arcs[piece.Arc].Head, problem.Arcs[piece.Arc].Tail);
            isSplit[index] = tail != problem.RowCount && mean > piece.Lower && mean < piece.Upper
                && coarseness * Math.Max(sets[head], sets[tail]) < MostSets;
            if (isSplit[index])
                (sets[head], sets[tail]) = (2 * sets[head], 2 * sets[tail]);
        }

        return isSplit;
    }
}
