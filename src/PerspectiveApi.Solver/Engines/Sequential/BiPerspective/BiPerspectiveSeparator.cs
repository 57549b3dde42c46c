using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>Adds bi-perspective cuts until nothing is broken or the bound tails off. They are many, so those that stay slack soon go.</summary>
/// <param name="scale">The column of t.</param>
internal sealed class BiPerspectiveSeparator(LinearRelaxation node, BiPerspectiveCuts cuts, int scale) : Separator("bi-perspective-cuts")
{
    /// <summary>The rounds at a fractional point, at the root and below it, and the most at any point.</summary>
    private const int RootRounds = 60;
    private const int TreeRounds = 4;
    private const int MostRounds = 2000;

    /// <summary>The bound has tailed off when so many rounds raise it by less than this share, or in a relaxation, half of the gap.</summary>
    private const int Window = 8;
    private const double LeastRise = 1e-7;

    /// <summary>The least violation that gets a cut, as a share of an atom's unit.</summary>
    private const double Tolerance = 1e-7;

    /// <summary>A bound that stays put while some cut is broken by this much has stalled, not converged.</summary>
    private const double Gross = 0.1;

    /// <summary>Cuts leave after this many solves without a dual, once they are this share of the rows.</summary>
    private const int OldAge = 6;
    private const double OldShare = 0.25;

    private readonly List<double> bounds = [];
    private LinearRow[]? fences;
    private double purgedAt;

    public override void Enter(Node entered)
    {
        bounds.Clear();
        purgedAt = double.NegativeInfinity;
    }

    public override bool Separate(CutRound round)
    {
        var rounds = node.Stage == CutStage.Exhaustive || node.Candidates.IsEmpty ? MostRounds
            : node.Stage == CutStage.Root ? RootRounds : TreeRounds;
        if (!(node.Lp.Point[scale] > 0) || round.Number >= MostRounds || (round.Number >= rounds && node.Pending.Count == 0))
            return false;
        var bound = node.Bound;
        bounds.Add(bound);
        var leastRise = node.Stage == CutStage.Exhaustive ? node.Problem.Context.Run.Options.Gap / 2 : LeastRise;
        if (bounds.Count > Window && bound - bounds[^(Window + 1)] < leastRise * Math.Abs(bound))
            return TryFence();
        node.FindBrokenRows(fences);
        cuts.Separate(node.Lp.Point, Tolerance, node.Pending);

        // Rows go only after the bound has risen, so that the loop cannot cycle.
        var rowCount = node.Lp.Rows.Count;
        if (node.Pending.Count > 0 && bound > purgedAt + LeastRise * Math.Abs(bound))
            node.Lp.RemoveAged(OldAge, OldShare);
        purgedAt = node.Lp.Rows.Count < rowCount ? bound : purgedAt;
        return node.Pending.Count > 0;
    }

    private bool TryFence()
    {
        if (fences is not null)
            return false;
        var broken = new List<LinearRow>();
        cuts.Separate(node.Lp.Point, Tolerance, broken);
        if (!broken.Exists(cut => cut.Violation(node.Lp.Point) > Gross))
            return false;
        fences = [.. cuts.AtomFences()];
        node.Pending.AddRange(fences);
        bounds.Clear();
        return true;
    }
}
