using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Assignment;

/// <summary>
/// A node of the assignment engine. Its variables are the choices and then the counts. Where the choices of a class are alike, fixing one
/// changes nothing, and the gap comes from counts that are not whole. So it branches on a count first, and on small classes before large.
/// </summary>
internal sealed class AssignmentRelaxation(AssignmentForm form, Incumbent incumbent, Budget budget) : IRelaxation, IHeuristic, ISubproblem
{
    private readonly DualAscent dual = new(form, budget);
    private readonly SwapSearch search = new(form, incumbent, budget);
    private readonly int[] groupOf = [.. Enumerable.Range(0, form.GroupCount).SelectMany(group => form.ChoicesOf(group).Select(_ => group))];
    private readonly Candidate[] candidate = new Candidate[1];
    private bool hasCandidate;

    public double Bound { get; private set; }

    public ReadOnlySpan<Candidate> Candidates => hasCandidate ? candidate : [];

    public long Work => Lagrangian.Work + search.Work;

    public long Bytes => 0;

    private GroupLagrangian Lagrangian => dual.Lagrangian;

    public RelaxationStatus Solve(Node node, double cutoff)
    {
        hasCandidate = false;
        if (!TryLoad(node))
            return RelaxationStatus.Infeasible;
        dual.Solve(cutoff, 1e-4, isFixed: false);
        if ((Bound = dual.Bound) < cutoff)
            ChooseBranching();
        return Bound == double.PositiveInfinity ? RelaxationStatus.Infeasible : RelaxationStatus.Bounded;
    }

    public Solution? Complete()
    {
        int[] chosen = [.. Enumerable.Range(0, form.GroupCount).Select(group => AllowedIn(group).MaxBy(choice => Lagrangian.Shares[choice]))];
        search.TryComplete(chosen, Lagrangian.Multipliers);
        if (FindAnySplit() is null)
            Bound = Math.Max(Bound, search.Fixed.Bound);
        return null; // The search has offered it.
    }

    /// <summary>The search may take about as long as the bounds do.</summary>
    public void Visit(Node node)
    {
        if (search.Work <= Lagrangian.Work + 3_000_000)
            search.Run(dual);
    }

    public double Tighten(Node node, double cutoff) => double.PositiveInfinity;

    public bool TryNarrow(Node node, double cutoff) => false;

    public void SaveWarmStart(Node node)
    {
        node.WarmStart.Clear();
        node.WarmStart.AddRange(Lagrangian.Multipliers);
    }

    public Candidate? FindAnySplit() => Enumerable.Range(0, form.GroupCount).Where(group => AllowedIn(group).Skip(1).Any())
        .Select(Candidate? (group) => new Candidate(AllowedIn(group).MaxBy(choice => Lagrangian.Shares[choice]), 0, 0, 1, 0.5)).FirstOrDefault();

    private IEnumerable<int> AllowedIn(int group) => form.ChoicesOf(group).Where(choice => Lagrangian.IsAllowed[choice]);

    private bool TryLoad(Node node)
    {
        var (isAllowed, sides) = (Lagrangian.IsAllowed, Lagrangian.Sides);
        form.IsAllowed.CopyTo(isAllowed, 0);
        form.Sides.CopyTo(sides, 0);
        node.WarmStart.CopyTo(Lagrangian.Multipliers);
        foreach (var (variable, lower, upper) in node.Changes)
        {
            if (variable >= isAllowed.Length)
            {
                var row = form.FirstCount + variable - isAllowed.Length;
                if ((sides[row] = sides[row].Intersect(new Interval(lower, upper))).IsEmpty)
                    return false;
                continue;
            }

            foreach (var choice in form.ChoicesOf(groupOf[variable]))
                isAllowed[choice] &= choice == variable ? upper >= 1 : lower < 1;
            if (!AllowedIn(groupOf[variable]).Any())
                return false;
        }

        return true;
    }

    /// <summary>Rounding a share f in a class of n costs about f·(1 − f)/n.</summary>
    private void ChooseBranching()
    {
        var best = 0.0;
        void Consider(int variable, double value, double size, double weight)
        {
            var (below, fraction) = (Math.Floor(value), value - Math.Floor(value));
            if (weight * fraction * (1 - fraction) / Math.Max(size, 1) is var score && score > best && fraction is > 1e-6 and < 1 - 1e-6)
                (best, hasCandidate, candidate[0]) =
                    (score, true, new Candidate(variable, 0, below, below + 1, fraction) { StartsBelow = below > 0 && fraction < 0.5 });
        }

        for (var row = form.FirstCount; row < form.RowCount; row++)
        {
            // A count at its side is there only as nearly as the ascent has converged.
            var count = Lagrangian.Activities[row];
            if (Lagrangian.Multipliers[row] == 0 && Lagrangian.Sides[row].Clamp(count) == count
                && (count < 0.5 || Math.Abs(count - Math.Round(count)) > 1e-3))
                Consider(form.Choices.Length + row - form.FirstCount, count, count, count is > 1e-3 and < 1 ? 100 / count : count < 1 ? 1 : 100);
        }

        for (var choice = 0; choice < form.Choices.Length; choice++)
        {
            var index = form.Choices[choice].Class;
            Consider(choice, Lagrangian.Shares[choice],
                index < form.ClassCount ? Lagrangian.Activities[form.FirstCount + index] : form.GroupCount, 1);
        }
    }
}
