using System.Runtime.InteropServices;
using PerspectiveApi.Solving.Algebra;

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

    /// <summary>Fewer atoms share the gap as if they were so many, since their cuts cost few pivots.</summary>
    private const int ManyAtoms = 400;

    private static readonly Effort Brief = new(Rounds: 1, Tolerance: 1e-3, GapShare: 0.1, LossShare: 1.5);
    private static readonly Effort InTree = Brief with { Rounds = 3 };
    private static readonly Effort AtRoot = new(Rounds: 30, Tolerance: 1e-5, GapShare: 0.002, LossShare: 0.5);

    private readonly double[] ownPrices = new double[node.Problem.Formulation.ColumnCount];

    public override bool Separate(CutRound round)
    {
        var effort = isBrief || node.Stage == CutStage.Dive ? Brief : node.Stage == CutStage.Tree ? InTree : AtRoot;
        var isBoxed = node.Lp.Bound == double.NegativeInfinity;
        var isExact = node.Candidates.IsEmpty || isBoxed;
        if (round.Number >= (!isExact ? effort.Rounds : node.IsRepeat || isBoxed ? MostRounds : RoundsBeforeCompleting))
            return false;
        var before = node.Pending.Count;
        var gap = Math.Min(round.Room, effort.GapShare * (Math.Abs(node.Lp.Objective) + 1));
        var isPriced = !isExact && double.IsFinite(round.Room) && node.Problem.Formulation.Atoms.Length > 0;
        var leastLoss = effort.LossShare * gap / Math.Max(node.Problem.Formulation.Atoms.Length, ManyAtoms);
        var shortfall = node.Tangents.Separate(
            node.Lp.Point, isExact ? ExactTolerance : effort.Tolerance, node.Pending, isPriced ? PricesOfValues() : null, leastLoss);
        if (!isExact && round.Gain < LeastGain * gap && shortfall < LeastShortfall * gap)
            node.Pending.RemoveRange(before, node.Pending.Count - before);
        else if (!isExact)
            node.FindBrokenRows(CollectionsMarshal.AsSpan(node.Problem.Pool), PoolTolerance);
        return node.Pending.Count > before;
    }

    /// <summary>For each column, what the LP would pay for one more of it if no cut held it: c − A'y over the model's own rows.</summary>
    private double[] PricesOfValues()
    {
        var (rows, prices) = (node.Lp.Rows, ownPrices);
        node.Lp.ReducedCosts.CopyTo(prices, 0);
        var duals = node.Lp.Duals;
        for (var index = 0; index < duals.Length; index++)
        {
            if (duals[index] == 0 || rows[index] is not Cut cut)
                continue;
            for (var k = 0; k < cut.Columns.Length; k++)
                prices[cut.Columns[k]] += duals[index] * cut.Values[k];
        }

        return prices;
    }

    /// <summary>What a fractional point gets.</summary>
    /// <param name="GapShare">The gap counts as at most this share of the LP's value.</param>
    /// <param name="LossShare">An atom with a price gets no cut while it falls short by less than this many times its even share of the gap.</param>
    private readonly record struct Effort(int Rounds, double Tolerance, double GapShare, double LossShare);
}

/// <summary>Lets an LP that only its box keeps bounded reach further, to where the next cuts may bound it.</summary>
internal sealed class WiderBox(LinearRelaxation node) : Separator("tangents")
{
    public override bool Separate(CutRound round) => node.Lp.Bound == double.NegativeInfinity && node.Lp.TryWidenBox();
}
