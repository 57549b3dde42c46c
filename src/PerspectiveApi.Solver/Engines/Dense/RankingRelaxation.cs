using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The dense relaxation in a search for the best so many solutions. A node whose optimum is a solution is split further, around that
/// solution, until it holds no other choice.
/// </summary>
internal sealed class RankingRelaxation(DenseRelaxation inner, DenseForm form, IChoices choices, GapRule rule) : IRelaxation
{
    /// <summary>The optimum of the node last solved, if that is a solution.</summary>
    private Solution? optimum;

    public double Bound { get; private set; }

    public ReadOnlySpan<Candidate> Candidates => inner.Candidates;

    public long Work => inner.Work;

    public RelaxationStatus Solve(Node node, double cutoff)
    {
        optimum = null;
        if (node.Origin is not null)
            SwitchOnIfPastZero(node);
        var status = inner.Solve(node, cutoff);
        Bound = inner.Bound;
        return status;
    }

    public Solution? Complete()
    {
        var solution = inner.Complete();
        optimum = solution is not null && inner.Bound >= rule.Cutoff(solution) ? solution : null;
        Bound = optimum is not null && SplitAround(optimum) is null ? double.PositiveInfinity : inner.Bound;
        return solution;
    }

    public double Tighten(Node node, double cutoff) => inner.Tighten(node, cutoff);

    public bool TryNarrow(Node node, double cutoff) => inner.TryNarrow(node, cutoff);

    public void SaveWarmStart(Node node) => inner.SaveWarmStart(node);

    public Candidate? FindAnySplit() => optimum is null ? inner.FindAnySplit() : SplitAround(optimum);

    /// <summary>
    /// A column's bounds hold only while its block is on, so both sides of a split of an integer hold the block being off. Where the range
    /// has 0, that is left to the side that has 0. A free block is then spare only if it can still be on with 0.
    /// </summary>
    private void SwitchOnIfPastZero(Node node)
    {
        var (problem, split) = ((DenseProblem)node.Subproblem, node.Changes[^1]);
        if (split.Variable < problem.ColumnCount && form.Layout.Columns[problem.Origin[split.Variable]] is { IsInteger: true, Range.HasZero: true }
            && (split.Lower > 0 || split.Upper < 0))
        {
            node.Changes.Add(new BoundChange(problem.ColumnCount + problem.BlockOf[split.Variable], 1, 1));
        }
    }

    /// <summary>The free switch that costs least to turn, or else a free integer. Turning spare switches alone gives the same solution.</summary>
    private Candidate? SplitAround(Solution solution)
    {
        var (iterate, problem) = (inner.Iterate, inner.Iterate.Problem);
        int OriginOf(int block) => problem.Origin[problem.ColumnCount + block];
        bool IsChoice(int block) => form.Layout.Blocks[OriginOf(block) - form.Problem.ColumnCount].ModelVariable is >= 0 and var binary
            && !choices.IsSpare(binary, solution.Values);
        var open = Enumerable.Range(0, problem.BlockCount).Where(block => iterate.IsFree(block) && IsChoice(block)).ToList();
        if (open.Count == 0)
            return inner.FindIntegerSplit();
        var cheapest = open.MinBy(block => Math.Abs(inner.Lagrangian.Worth[block]));
        var isOn = solution.Point[OriginOf(cheapest)] == 1;
        return new Candidate(problem.ColumnCount + cheapest, OriginOf(cheapest), 0, 1, isOn ? 1 : 0) { StartsBelow = !isOn };
    }
}
