namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Runs a <see cref="SubsetTree"/> beside the main tree, once that has taken a part of the work that this is expected to. It settles a choice
/// of few blocks where the relaxation is too weak to, as with a singular covariance or a small ridge.
/// </summary>
/// <param name="proved">Takes the bound on all solutions.</param>
internal sealed class SubsetProof(DenseForm form, SolveRun run, Action<double> proved)
{
    /// <summary>It is not considered until the main tree has done this much work, and starts at this share of its own.</summary>
    private const long FirstLook = 100_000_000;
    private const double Wait = 0.5;

    /// <summary>It gives up at so many times the work that was expected, at this share of what the time limit allows, and at the most.</summary>
    private const double Overrun = 30;
    private const double Share = 0.8;
    private const double MostWork = 600 * Budget.WorkInASecond;

    /// <summary>The bound closes subtrees at the levels where it leaves this much of each diagonal entry.</summary>
    private const double UsefulDiagonal = 0.2;

    /// <summary>Among fewer blocks, the main tree is quick under any bound.</summary>
    private const int FewBlocks = 16;

    /// <summary>No larger choice could be gone through.</summary>
    private const int LargestLimit = 14;

    /// <summary>The work for each subset at the lowest level that is visited.</summary>
    private const double WorkOfSubset = 3;

    private double due = FirstLook;
    private double allowance;
    private SubsetTree? tree;

    private FixedSolver Solver => field ??= new FixedSolver(form, run.Incumbent, run.Budget);

    /// <summary>Whether it has just proved the incumbent.</summary>
    /// <param name="work">That of the main tree so far.</param>
    public bool TryProve(double work)
    {
        if (work < due || run.Incumbent.Best is not { } best)
            return false;
        using var phase = run.Budget.Profile.TimeWhole("subset-bound");
        if (tree is null)
            Plan(best);
        if (work < due)
            return false;
        due = double.PositiveInfinity;
        if (tree?.TrySearch() != true)
            return false;
        proved(run.Incumbent.Cutoff);
        run.Report(run.Incumbent.Cutoff, 0, "Went through every subset that could be better.");
        return true;
    }

    private void Plan(Solution best)
    {
        var blocks = GramForm.BlocksOf(form.Problem);
        if (blocks.Length < FewBlocks || SubsetForm.LimitOf(form.Problem, blocks) is 0 or > LargestLimit
            || GramForm.TryBuild(form.Problem, blocks, best.Point) is not { } gram)
        {
            return;
        }

        var planned = new SubsetTree(
            gram, () => run.Incumbent.Cutoff / form.Units.Cost, Settle, () => run.Budget.IsSpent || tree!.Work + Solver.Work > allowance);
        var levels = Math.Min(gram.Limit - planned.Reach(UsefulDiagonal) + 1, gram.Limit);
        var expected = Enumerable.Range(0, levels).Aggregate(WorkOfSubset, (work, level) => work * (blocks.Length - level) / (level + 1));
        allowance = Math.Min(Math.Max(Overrun * expected, Budget.WorkInASecond), Math.Min(Share * run.Budget.Work, MostWork));
        if (expected <= allowance)
            (tree, due) = (planned, Wait * expected);
    }

    private bool Settle(int[] subset)
    {
        var (root, iterate) = (form.Problem, Solver.Solver.Iterate);
        iterate.Reset(root);
        root.Lower.AsSpan(root.ColumnCount).CopyTo(iterate.Point.AsSpan(root.ColumnCount));
        Array.ForEach(subset, block => iterate.Point[root.ColumnCount + block] = 1);
        iterate.RoundSwitches();
        iterate.Compact();
        run.Incumbent.Offer(Solver.Solve(iterate, run.Incumbent.Cutoff));
        var isBounded = Solver.Outcome is Outcome.Converged or Outcome.CutOff or Outcome.Stalled;
        allowance -= 30.0 * root.VariableCount;
        return Solver.Work <= allowance
            && (Solver.Outcome == Outcome.Infeasible || (isBounded && Solver.Solver.Lagrangian.Bound * form.Units.Cost >= run.Incumbent.Cutoff));
    }
}
