namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Switches on the fractional block nearest to on and solves again, until the point is integral. A dead end switches it off
/// instead.</summary>
internal sealed class Diving(DenseForm form, SolveRun run, LotRounding rounding)
{
    private readonly FixedSolver fixedSolver = new(form, run.Incumbent, run.Budget);

    public long Work => fixedSolver.Work;

    public void Run(Iterate start)
    {
        var solver = fixedSolver.Solver;
        var iterate = solver.Iterate;
        iterate.CopyFrom(start);
        var cutoff = run.Incumbent.Cost / form.Units.Cost;
        while ((NearestToOn(iterate) ?? Rivals.FindConflict(iterate, countsEmpty: false)) is { } block)
        {
            iterate.Fix(block, 1);
            if (Rivals.TryPropagate(iterate, null) && solver.Solve(cutoff, ActiveSetSolver.Rough) == Outcome.Converged)
                continue;
            iterate.Fix(block, 0);
            start.Multipliers.CopyTo(iterate.Multipliers, 0);
            if (solver.Solve(cutoff, ActiveSetSolver.Rough) != Outcome.Converged || run.Budget.IsSpent)
                return;
        }

        if (rounding.IsNeeded)
            run.Incumbent.Offer(rounding.Round(iterate));
        else if (TryImprove())
            DropCostlyBlocks(start);
    }

    private bool TryImprove()
    {
        if (fixedSolver.Solve(fixedSolver.Solver.Iterate, run.Incumbent.Cost) is not { } solution)
            return false;
        run.Incumbent.Offer(solution);
        return true;
    }

    /// <summary>The dive only rounds up, so it may have switched on blocks that cost more than they are worth.</summary>
    private void DropCostlyBlocks(Iterate start)
    {
        var (iterate, worth) = (fixedSolver.Solver.Iterate, fixedSolver.Solver.Lagrangian.Worth);
        var columns = iterate.Problem.ColumnCount;
        var costly = Enumerable.Range(0, iterate.Problem.BlockCount)
            .Where(block => start.IsFree(block) && iterate.Point[columns + block] == 1 && worth[block] > 0)
            .OrderByDescending(block => worth[block])
            .ToList();
        foreach (var block in costly)
        {
            iterate.Point[columns + block] = 0;
            if (!TryImprove())
                return;
        }
    }

    private static int? NearestToOn(Iterate iterate)
    {
        var problem = iterate.Problem;
        var (best, largest) = ((int?)null, 0.0);
        for (var block = 0; block < problem.BlockCount; block++)
        {
            var y = iterate.Point[problem.ColumnCount + block];
            if (y > largest && y < 1 - 1e-6 && (y > 1e-6 || Math.Abs(iterate.Point[block]) > 1e-6))
                (best, largest) = (block, y);
        }

        return best;
    }
}
