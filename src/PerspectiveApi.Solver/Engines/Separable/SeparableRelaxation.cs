using System.Runtime.InteropServices;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>A <see cref="Pricer"/> as the tree sees it. A node's changes are on the blocks of its subproblem.</summary>
internal sealed class SeparableRelaxation(SolveRun run, SeparableForm form, SeparableProblem root) : IRelaxation
{
    /// <summary>A subproblem with fewer arcs than this is not worth making smaller.</summary>
    private const int FewArcs = 200;

    private readonly List<Candidate> candidates = [];
    private long earlierWork;
    private PriceStart? saved;
    private bool hasPoint;

    public Pricer Pricer { get; private set; } = form.NewPricer(root, run.Budget);

    /// <inheritdoc cref="SeparableProblem.Ceiling"/>
    public double Ceiling { get; } = root.Ceiling();

    public SeparableProof? Proof { get; } = run.Proof is { } log ? new SeparableProof(log, form) : null;

    public Rounding Rounding => field ??= new Rounding(run, form, this);

    public double Bound => Pricer.Bound;

    public ReadOnlySpan<Candidate> Candidates => CollectionsMarshal.AsSpan(candidates);

    public long Work => earlierWork + Pricer.Work;

    public static void FindCandidates(Pricer pricer, List<Candidate> found)
    {
        found.Clear();
        for (var block = 0; block < pricer.Openings.Length; block++)
        {
            if (pricer.Openings[block] is > 1e-9 and < 1 - 1e-9 and var y)
                found.Add(new Candidate(block, pricer.Problem.Origins[block], 0, 1, y));
        }
    }

    /// <summary>A node's bound need only be good to a small share of what separates it from the cut-off.</summary>
    public double ToleranceBelow(double bound) => !double.IsFinite(bound) ? Pricer.Exact
        : Math.Max(0.03 * (bound - run.GapRule.Cutoff(bound)), 0.02 * Math.Min(run.Incumbent.Cutoff - bound, 0.01 * Math.Abs(bound)));

    public RelaxationStatus Solve(Node node, double cutoff)
    {
        Proof?.Enter(node);
        if (!ReferenceEquals(node.Subproblem, Pricer.Problem))
            (earlierWork, Pricer, saved) = (Work, form.NewPricer((SeparableProblem)node.Subproblem, run.Budget), null);
        if (node.SharedStart is PriceStart start && !ReferenceEquals(start, saved))
            Pricer.Load(start);
        Pricer.Problem.States.CopyTo(Pricer.States, 0);
        foreach (var change in node.Changes)
            Pricer.States[change.Variable] = change.Lower > 0 ? BlockState.On : BlockState.Off;
        (saved, cutoff) = (null, Math.Min(cutoff, Ceiling));
        hasPoint = Pricer.Solve(cutoff, ToleranceBelow(node.Bound));
        FindCandidates(Pricer, candidates);
        if (hasPoint && candidates.Count == 0)
        {
            hasPoint = Pricer.Solve(cutoff, Pricer.Exact);
            FindCandidates(Pricer, candidates);
        }

        if (!hasPoint)
            candidates.Clear();
        Proof?.Solved(Pricer, Ceiling);
        return Bound >= Ceiling ? RelaxationStatus.Infeasible : RelaxationStatus.Bounded;
    }

    public Solution? Complete() => hasPoint ? Rounding.RoundAt(Pricer, 0.5) : null;

    /// <summary>Forcing a free block against the sign of its δ raises the bound by |δ|. An extra row may leave it one state only.</summary>
    public double Tighten(Node node, double cutoff)
    {
        var least = double.PositiveInfinity;
        var changes = node.Changes.Count;
        for (var block = 0; block < Pricer.States.Length; block++)
        {
            if (Pricer.States[block] != BlockState.Free || Bound + Math.Abs(Pricer.Worth[block]) is var raised && !(raised >= cutoff))
                continue;
            var value = Pricer.Worth[block] < 0 ? 1 : 0;
            (Pricer.States[block], least) = (value == 1 ? BlockState.On : BlockState.Off, Math.Min(least, raised));
            node.Changes.Add(new BoundChange(block, value, value));
        }

        Proof?.Fixed(node, changes..);
        var forced = new RowRooms(Pricer.Problem.ExtraRows, Pricer.States).FixForced();
        foreach (var (block, _) in forced)
        {
            var value = Pricer.States[block] == BlockState.On ? 1 : 0;
            node.Changes.Add(new BoundChange(block, value, value));
        }

        Proof?.Forced(forced, node);
        candidates.RemoveAll(candidate => Pricer.States[candidate.Variable] != BlockState.Free);
        return least;
    }

    /// <summary>Drops the blocks that are off, once they are a third of all.</summary>
    public bool TryNarrow(Node node, double cutoff)
    {
        if (Pricer.Flows.Length < FewArcs || 3 * Pricer.States.AsSpan().Count(BlockState.Off) < Pricer.States.Length)
            return false;
        SaveWarmStart(node);
        node.Subproblem = Pricer.Problem.Compact(Pricer.States);
        node.Changes.Clear();
        node.Changes.TrimExcess();
        return true;
    }

    public void SaveWarmStart(Node node) => node.SharedStart = saved ??= Pricer.Save();

    public Candidate? FindAnySplit() => Array.IndexOf(Pricer.States, BlockState.Free) is >= 0 and var block
        ? new Candidate(block, Pricer.Problem.Origins[block], 0, 1, 0.5) : null;
}
