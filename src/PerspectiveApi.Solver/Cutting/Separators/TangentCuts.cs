using System.Runtime.InteropServices;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>The tangents of the convex atoms, in perspective form where they have a switch, and the cuts of the pool.</summary>
/// <param name="isBrief">Gives a fractional point one round at any stage, where a later separator will have the LP solved again anyway.</param>
internal sealed class TangentCuts(LinearRelaxation node, bool isBrief = false) : Separator("tangents")
{
    /// <summary>Rounds at an integral point before it is worth completing, and after that before the node is split instead.</summary>
    private const int RoundsBeforeCompleting = 2;
    private const int MostRounds = 100;

    /// <summary>The least violation that gets a cut: at an integral point, and for a cut of the pool.</summary>
    private const double ExactTolerance = 1e-9;
    private const double PoolTolerance = 1e-2;

    /// <summary>Cutting a fractional point ends once a round gains, and the atoms fall short by, less than these shares of the gap.</summary>
    private const double LeastGain = 0.05;
    private const double LeastShortfall = 0.2;

    private static readonly Effort Brief = new(Rounds: 1, Tolerance: 1e-3, GapShare: 0.1);
    private static readonly Effort InTree = Brief with { Rounds = 3 };
    private static readonly Effort AtRoot = new(Rounds: 30, Tolerance: 1e-5, GapShare: 0.002);

    public override bool Separate(CutRound round)
    {
        var effort = isBrief || node.Stage == CutStage.Dive ? Brief : node.Stage == CutStage.Tree ? InTree : AtRoot;
        var isBoxed = node.Lp.Bound == double.NegativeInfinity;
        var isExact = node.Candidates.IsEmpty || isBoxed;
        if (round.Number >= (!isExact ? effort.Rounds : node.IsRepeat || isBoxed ? MostRounds : RoundsBeforeCompleting))
            return false;
        var before = node.Pending.Count;
        var shortfall = node.Tangents.Separate(node.Lp.Point, isExact ? ExactTolerance : effort.Tolerance, node.Pending);
        var gap = Math.Min(round.Room, effort.GapShare * (Math.Abs(node.Lp.Objective) + 1));
        if (!isExact && round.Gain < LeastGain * gap && shortfall < LeastShortfall * gap)
            node.Pending.RemoveRange(before, node.Pending.Count - before);
        else if (!isExact)
            node.FindBrokenRows(CollectionsMarshal.AsSpan(node.Problem.Pool), PoolTolerance);
        return node.Pending.Count > before;
    }

    /// <summary>What a fractional point gets.</summary>
    /// <param name="GapShare">The gap counts as at most this share of the LP's value.</param>
    private readonly record struct Effort(int Rounds, double Tolerance, double GapShare);
}

/// <summary>Lets an LP that only its box keeps bounded reach further, to where the next cuts may bound it.</summary>
internal sealed class WiderBox(LinearRelaxation node) : Separator("tangents")
{
    public override bool Separate(CutRound round) => node.Lp.Bound == double.NegativeInfinity && node.Lp.TryWidenBox();
}
