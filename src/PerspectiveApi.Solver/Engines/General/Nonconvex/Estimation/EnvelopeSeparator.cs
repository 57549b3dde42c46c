using System.Runtime.InteropServices;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>The cuts that stand for the nonconvex atoms within a node's bounds, and the products of rows with bounds.</summary>
internal sealed class EnvelopeSeparator(SpatialProblem problem, LinearRelaxation node) : Separator("envelopes")
{
    /// <summary>A fractional point gets so many rounds fewer than an integral one.</summary>
    private const int FractionalSaving = 2;

    /// <summary>An integral point whose atoms hold to this leaves nothing to split, so it gets up to so many rounds.</summary>
    private const double Unsplittable = 1e-6;
    private const int MostRounds = 40;

    /// <summary>The gap counts as at most this share of the LP's value.</summary>
    private const double GapShare = 0.1;

    /// <summary>The least violation that gets a cut, at an integral point and at a fractional one.</summary>
    private const double ExactTolerance = 1e-8;
    private const double RoughTolerance = 1e-4;

    /// <summary>The points at which an atom is enclosed: at the root, and after a split, when up to so many cuts are added.</summary>
    private const int FirstPoints = 3;
    private const int SplitPoints = 2;
    private const int MostAfterSplit = 60;

    /// <summary>The most products of rows in a round, at the root and below it. There they take one part in so many of the work.</summary>
    private const int RootProducts = 200;
    private const int TreeProducts = 20;
    private const int WorkForProducts = 5;

    private static readonly Effort InTree = new(Rounds: 3, LeastGain: 0.05, IdleRounds: 0);
    private static readonly Effort BesideIntegerCuts = new(Rounds: 4, LeastGain: 0.003, IdleRounds: 0);
    private static readonly Effort AtRoot = new(Rounds: 25, LeastGain: 0.003, IdleRounds: 2);
    private static readonly Effort Exhaustive = new(Rounds: 200, LeastGain: 0, IdleRounds: 20);

    private readonly EnvelopeCuts envelopes = new(problem.Formulation, problem.Alternatives, node.Domain, problem.Context.Run.Options.Tightening);
    private readonly List<BoundChange> loaded = [];
    private bool isEnclosed;
    private long productWork;
    private int idleRounds;

    public override long Work => envelopes.Work + productWork;

    /// <summary>Drops the cuts that need not hold in a node, and encloses the atoms of a column that has just been split.</summary>
    public override void Enter(Node entered)
    {
        var domain = node.Domain;
        var changes = CollectionsMarshal.AsSpan(entered.Changes);
        if (!changes.StartsWith(CollectionsMarshal.AsSpan(loaded)))
        {
            var inherited = new HashSet<LinearRow>((entered.SharedStart as SavedBasis)?.TightRows.OfType<LocalCut>() ?? []);
            node.Lp.RemoveWhere((row, _) => row is LocalCut cut && !cut.HoldsIn(domain) && !inherited.Contains(cut));
        }

        loaded.Clear();
        loaded.AddRange(changes);
        envelopes.Begin(isGlobal: entered.Depth == 0);
        if (!isEnclosed)
            envelopes.EncloseAll(FirstPoints, node.Pending);
        isEnclosed = true;
        foreach (var constraint in entered.Origin is { } split ? domain.Incidence[split.Key % problem.Formulation.ColumnCount] : [])
        {
            if (constraint >= domain.Rows.Length && node.Pending.Count < MostAfterSplit)
                envelopes.Enclose(constraint - domain.Rows.Length, SplitPoints, node.Pending);
        }

        node.Flush();
    }

    public override bool Separate(CutRound round)
    {
        var effort = node.Stage switch
        {
            CutStage.Exhaustive => Exhaustive,
            CutStage.Root => node.IntegerRounds > 0 ? BesideIntegerCuts : AtRoot,
            _ => InTree,
        };
        var point = node.Lp.Point;
        var isIntegral = node.Candidates.IsEmpty;
        var gap = Math.Min(round.Room, GapShare * (Math.Abs(node.Lp.Objective) + 1));
        idleRounds = round.Gain > effort.LeastGain * gap ? 0 : idleRounds + 1;
        var isDone = round.Number >= effort.Rounds - (isIntegral ? 0 : FractionalSaving) || idleRounds > effort.IdleRounds;
        if (isDone && (!isIntegral || round.Number >= MostRounds || problem.LargestViolation(point) > Unsplittable))
            return false;

        var isExact = isIntegral || node.Stage == CutStage.Exhaustive;
        var isRoot = node.Depth == 0;
        var tolerance = isExact ? ExactTolerance : RoughTolerance;
        envelopes.Separate(point, tolerance, node.Pending);
        if (isRoot || (round.Number == 0 && WorkForProducts * productWork < node.Lp.Work))
            productWork += problem.Products.Separate(point, node.Domain, isRoot, isRoot ? RootProducts : TreeProducts, node.Pending);
        if (isExact || isRoot)
            node.Tangents.Separate(point, tolerance, node.Pending);
        return node.Pending.Count > 0;
    }

    /// <param name="LeastGain">A round that closes less than this share of the gap is idle.</param>
    /// <param name="IdleRounds">The most of those in a row.</param>
    private readonly record struct Effort(int Rounds, double LeastGain, int IdleRounds);
}
