using System.Runtime.InteropServices;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>A node of the branch-and-cut on a Charnes-Cooper form. Its variables are the lifted model's binaries.</summary>
internal sealed class ScaledRelaxation(ScaledEngine engine, ScaledLp lp) : IRelaxation, IHeuristic, ISubproblem
{
    private readonly CharnesCooper scaled = engine.Scaled;
    private readonly Domain domain = new(engine.Formulation);
    private readonly List<Candidate> candidates = [];
    private int visits;

    public double Bound { get; private set; }

    public ReadOnlySpan<Candidate> Candidates => CollectionsMarshal.AsSpan(candidates);

    public long Work => lp.Work;

    public long Bytes => 0;

    public RelaxationStatus Solve(Node node, double cutoff)
    {
        candidates.Clear();
        domain.Undo(0);
        if (!node.Changes.TrueForAll(change => domain.TryRestrict(change.Variable, change.Lower, change.Upper)) || !domain.TryPropagate(20_000))
            return RelaxationStatus.Infeasible;
        lp.Restrict(binary => domain[binary]);
        var rounds = node.Depth == 0 ? 60 : 4;
        lp.Solve(engine.ToLpCost(cutoff), 1e-7, round => round >= rounds && FindCandidates() > 0);
        FindCandidates();
        Bound = engine.ToCost(lp.Bound);
        return lp.Bound == double.PositiveInfinity ? RelaxationStatus.Infeasible : RelaxationStatus.Bounded;
    }

    public Solution? Complete()
    {
        var isLeaf = Array.TrueForAll(scaled.Binaries, domain.IsFixed);
        if (!isLeaf && !lp.HasPoint)
            return null;
        var (solution, bound) = engine.Complete(binary => domain[binary].Clamp(Math.Round(ValueOf(binary))));
        Bound = isLeaf ? Math.Max(Bound, bound) : Bound;
        return solution;
    }

    /// <summary>Rounds the binaries, the largest first and with propagation, at ever fewer nodes.</summary>
    public void Visit(Node node)
    {
        if (candidates.Count == 0 || (int.PopCount(++visits) > 1 && visits % 64 != 0))
            return;
        var mark = domain.Mark;
        foreach (var binary in scaled.Binaries.OrderByDescending(ValueOf).Where(binary => !domain.IsFixed(binary)))
        {
            var (before, on) = (domain.Mark, new Literal(binary, IsOn: ValueOf(binary) > 0.1));
            if (domain.TrySet(on) && domain.TryPropagate(1000))
                continue;
            domain.Undo(before);
            if (!domain.TrySet(on.Negated) || !domain.TryPropagate(1000))
                break;
        }

        if (Array.TrueForAll(scaled.Binaries, domain.IsFixed) && engine.Complete(binary => domain.Lower[binary]).Solution is { } solution)
            engine.Incumbent.Offer(solution);
        domain.Undo(mark);
    }

    public double Tighten(Node node, double cutoff) => double.PositiveInfinity;

    public bool TryNarrow(Node node, double cutoff) => false;

    public void SaveWarmStart(Node node)
    {
        // The LP keeps the basis of the node before.
    }

    public Candidate? FindAnySplit() => scaled.Binaries.Where(binary => !domain.IsFixed(binary)).OrderByDescending(ValueOf)
        .Select(Candidate? (binary) => new Candidate(binary, binary, 0, 1, 0.5)).FirstOrDefault();

    private double ValueOf(int binary) => lp.Point[scaled.ColumnOf(binary)];

    private int FindCandidates()
    {
        candidates.Clear();
        candidates.AddRange(scaled.Binaries.Where(binary => lp.HasPoint && !domain.IsFixed(binary) && ValueOf(binary) is > 1e-6 and < 1 - 1e-6)
            .Select(binary => new Candidate(binary, binary, 0, 1, ValueOf(binary))));
        return candidates.Count;
    }
}
