using System.Runtime.InteropServices;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// A node's LP, with each nonconvex atom replaced by cuts that hold within the node's bounds. The LP, the integers and the convex atoms are a
/// <see cref="LinearRelaxation"/>'s. Integers are split first; then the ranges of the atoms that the point breaks.
/// </summary>
internal sealed class SpatialRelaxation : IRelaxation, IDisposable
{
    /// <summary>Rounds of cuts at an integral point that leaves nothing to split.</summary>
    private const int MostRounds = 40;

    /// <summary>A bound from reduced costs must cut off this share of a range to be worth solving again.</summary>
    private const double Progress = 0.2;

    /// <summary>A node whose LP gives no point is split down to this depth, by which its ranges have few digits left.</summary>
    private const int DeepestWithoutPoint = 60;

    private readonly SpatialProblem problem;
    private readonly EnvelopeCuts envelopes;
    private readonly List<LinearRow> cuts = [];
    private readonly List<BoundChange> loaded = [];
    private long productWork;
    private int depth;
    private bool isUnbounded;

    public SpatialRelaxation(SpatialProblem problem, LocalSearch local)
    {
        (this.problem, Local, Linear) = (problem, local, new LinearRelaxation(problem.Linear) { Rounds = 1 });
        envelopes = new EnvelopeCuts(problem.Formulation, problem.Alternatives, Linear.Domain, Context.Run.Options.Tightening);
        Splits = new SpatialSplits(problem, Linear.Domain);
        RootCutting.Seed(problem.Linear, Linear, [], null);
        envelopes.EncloseAll(3, cuts);
        AddCuts();
    }

    public LinearRelaxation Linear { get; }

    public LocalSearch Local { get; }

    public SpatialSplits Splits { get; }

    /// <summary>The most rounds of cuts at a node.</summary>
    public int Rounds { get; set; } = 3;

    /// <summary>A round must close this share of the gap for another to follow.</summary>
    public double LeastGain { get; set; } = 0.05;

    /// <summary>The nodes that were solved and still had no finite bound.</summary>
    public int Boundless { get; private set; }

    /// <summary>The nodes that stayed open with nothing left to split.</summary>
    public int Stuck { get; private set; }

    public double Bound { get; private set; }

    public ReadOnlySpan<Candidate> Candidates => Linear.Candidates;

    public long Work => Linear.Work + envelopes.Work + productWork;

    private LiftedProblem Context => problem.Context;

    private double[] Point => Linear.Lp.Point;

    public RelaxationStatus Solve(Node node, double cutoff)
    {
        Bound = double.NegativeInfinity;
        if (isUnbounded)
            return RelaxationStatus.Unbounded;
        if (Linear.IsConsistent(node))
            MoveTo(node);
        for (var (round, previous, idle) = (0, double.NegativeInfinity, 0); ; round++, previous = Linear.Lp.Objective)
        {
            if (Linear.Solve(node, cutoff) is not RelaxationStatus.Bounded and var status)
                return status;
            Bound = Math.Max(Bound, Linear.Bound);
            if (!Linear.HasPoint || Bound >= cutoff || Context.Budget.IsSpent)
                break;
            var (objective, isIntegral) = (Linear.Lp.Objective, Linear.Candidates.IsEmpty);
            var gap = Math.Min(cutoff / Context.CostUnit - objective, 0.1 * (Math.Abs(objective) + 1));
            idle = objective - previous > LeastGain * gap ? 0 : idle + 1;
            var isDone = round >= (isIntegral ? Rounds : Rounds - 2) || idle > Rounds / 10;
            if (isDone && (!isIntegral || round >= MostRounds || Splits.LargestViolation(Point) > 1e-6))
                break;
            Separate(isIntegral || LeastGain == 0 ? 1e-8 : 1e-4, round);
            if (cuts.Count == 0)
                break;
            AddCuts();
        }

        Boundless += Math.Max(Bound, node.Bound) == double.NegativeInfinity ? 1 : 0;
        return RelaxationStatus.Bounded;
    }

    /// <summary>The point itself if it is a solution. A local solve from it offers what it finds by itself.</summary>
    public Solution? Complete()
    {
        if (!Linear.HasPoint)
            return null;
        var point = problem.Linear.Presolved.ToLifted(Point);
        if (Context.Completer.Check(point) is { } direct)
            Context.Incumbent.Offer(direct);
        if (Bound < Context.Incumbent.Cutoff)
            Local.Consider(point, Work, isNear: Splits.LargestViolation(Point) < 1e-5);
        isUnbounded = Bound == double.NegativeInfinity && int.IsPow2(Boundless)
            && Context.Incumbent.Best is { } best && Context.IsUnboundedFrom(best);
        return null;
    }

    /// <summary>A column that is t from its bound raises the node's bound by t times its reduced cost. That limits t.</summary>
    public double Tighten(Node node, double cutoff)
    {
        var (least, room, domain) = (Linear.Tighten(node, cutoff), cutoff / Context.CostUnit - Linear.Lp.Bound, Linear.Domain);
        foreach (var column in Linear.HasPoint && double.IsFinite(room) && room > 0 ? problem.Branchable : [])
        {
            var (slope, range) = (Linear.Lp.ReducedCosts[column], domain[column]);
            var reach = room / Math.Abs(slope) + 1e-7;
            if (problem.Formulation.IsInteger[column] || Math.Abs(slope) < 1e-6 || !(reach < (1 - Progress) * range.Width)
                || double.IsInfinity(slope > 0 ? range.Lower : range.Upper) || reach > 1e8)
            {
                continue;
            }

            node.Changes.Add(slope > 0 ? new BoundChange(column, double.NegativeInfinity, range.Lower + reach)
                : new BoundChange(column, range.Upper - reach, double.PositiveInfinity));
            least = Math.Min(least, cutoff);
        }

        return least;
    }

    public bool TryNarrow(Node node, double cutoff) => isUnbounded;

    public void SaveWarmStart(Node node) => Linear.SaveWarmStart(node);

    public Candidate? FindAnySplit()
    {
        var split = (Linear.HasPoint ? Splits.Choose(Point, depth) : null) ?? Linear.FindAnySplit()
            ?? (depth < DeepestWithoutPoint && !Linear.HasPoint ? Splits.Widest() : null);
        Stuck += split is null ? 1 : 0;
        return split;
    }

    public void Dispose() => Linear.Dispose();

    /// <summary>Drops the cuts that need not hold in a node, and encloses the atoms of a column that has just been split.</summary>
    private void MoveTo(Node node)
    {
        var domain = Linear.Domain;
        var changes = CollectionsMarshal.AsSpan(node.Changes);
        if (!changes.StartsWith(CollectionsMarshal.AsSpan(loaded)))
        {
            var inherited = new HashSet<LinearRow>((node.SharedStart as SavedBasis)?.TightRows.OfType<LocalCut>() ?? []);
            Linear.Lp.RemoveWhere((row, _) => row is LocalCut cut && !cut.HoldsIn(domain) && !inherited.Contains(cut));
        }

        loaded.Clear();
        loaded.AddRange(changes);
        envelopes.Begin(isGlobal: (depth = node.Depth) == 0);
        foreach (var constraint in node.Origin is null ? [] : domain.Incidence[changes[^1].Variable])
        {
            if (constraint >= domain.Rows.Length && cuts.Count < 60)
                envelopes.Enclose(constraint - domain.Rows.Length, 2, cuts);
        }

        AddCuts();
    }

    private void Separate(double tolerance, int round)
    {
        envelopes.Separate(Point, tolerance, cuts);
        if (depth == 0 || (round == 0 && 5 * productWork < Linear.Work))
            productWork += problem.Products.Separate(Point, Linear.Domain, depth == 0, depth == 0 ? 200 : 20, cuts);
        if (tolerance < 1e-6 || depth == 0)
            Linear.Tangents.Separate(Point, tolerance, cuts);
    }

    private void AddCuts()
    {
        if (problem.Linear.Presolved.Witness is { } witness && witness.IsWithin(Linear.Domain.Lower, Linear.Domain.Upper))
            cuts.ForEach(cut => witness.Check(cut, "A local cut"));
        if (cuts.Count > 0)
            Linear.AddRows(cuts);
    }
}

