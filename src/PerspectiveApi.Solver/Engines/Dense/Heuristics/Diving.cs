namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Fixes one fractional switch after another, each at the value that leaves the lower bound, until the point is integral. No order of the
/// switches suits every model, so each dive takes the next.
/// </summary>
internal sealed class Diving(DenseForm form, SolveRun run, LotRounding rounding)
{
    /// <summary>Of the blocks that the relaxation leaves off, a dive keeps so many of the most promising.</summary>
    private const int Reserves = 100;

    /// <summary>Under a weak bound, off looks cheaper for block after block. So after this much work, a dive turns on whatever it can.</summary>
    private const long PatientWork = 300_000_000;

    private const double Integrality = 1e-6;

    private readonly FixedSolver fixedSolver = new(form, run.Incumbent, run.Budget);
    private readonly ActiveSetSolver other = new(form.Problem, run.Budget);

    /// <summary>The relaxation by prices is so tight that its own favourites are the best first guess.</summary>
    private int dives = form.Problem.IsPriced ? (int)Order.NearestToOn : 0;
    private long patientUntil;

    private enum Order
    {
        Largest,
        MostDecided,
        NearestToOff,
        NearestToOn,
    }

    public long Work => fixedSolver.Work + other.Work;

    /// <summary>From the node that a relaxation has just solved.</summary>
    public void Run(DenseRelaxation node)
    {
        var (iterate, start, worth) = (fixedSolver.Solver.Iterate, node.Iterate, node.Lagrangian.Worth);
        var order = (Order)(dives++ % Enum.GetValues<Order>().Length);
        iterate.CopyFrom(start);
        var unused = Enumerable.Range(0, start.Problem.BlockCount)
            .Where(block => start.IsFree(block) && start.Point[start.Problem.ColumnCount + block] == 0 && start.Point[block] == 0);
        foreach (var block in unused.OrderBy(block => worth[block]).Skip(Reserves))
            iterate.Fix(block, 0);
        iterate.Compact();
        var kernel = iterate.Problem = rounding.Relax(iterate.Problem);
        patientUntil = Work + PatientWork;
        while ((Next(iterate, order) ?? Rivals.FindConflict(iterate, countsEmpty: false)) is { } block)
        {
            if (!TryFix(block) || run.Budget.IsSpent)
                return;
        }

        if (rounding.IsNeeded)
            run.Incumbent.Offer(rounding.Round(iterate));
        else if (TryImprove())
            DropCostlyBlocks(kernel);
    }

    private static int? Next(Iterate iterate, Order order)
    {
        var problem = iterate.Problem;
        var (best, bestScore) = ((int?)null, double.NegativeInfinity);
        for (var block = 0; block < problem.BlockCount; block++)
        {
            var (x, y) = (Math.Abs(iterate.Point[block]), iterate.Point[problem.ColumnCount + block]);
            if (y >= 1 - Integrality || (y <= Integrality && x <= Integrality) || !iterate.IsFree(block))
                continue;
            var score = order switch
            {
                Order.Largest => x * Math.Sqrt(problem.Curvature.Squares[block]) + Integrality * y,
                Order.MostDecided => Math.Abs(y - 0.5),
                Order.NearestToOff => -y,
                _ => y,
            };
            if (score > bestScore)
                (best, bestScore) = (block, score);
        }

        return best;
    }

    /// <summary>False when neither value leaves room for a better solution.</summary>
    private bool TryFix(int block)
    {
        var (solver, iterate, cutoff) = (fixedSolver.Solver, fixedSolver.Solver.Iterate, run.Incumbent.Cost / form.Units.Cost);
        other.Iterate.CopyFrom(iterate);
        iterate.Fix(block, 1);
        var mayBeOn = Rivals.TryPropagate(iterate, null) && solver.Solve(cutoff, ActiveSetSolver.Rough) == Outcome.Converged;
        other.Iterate.Fix(block, 0);
        var isOff = (Work < patientUntil || !mayBeOn)
            && other.Solve(mayBeOn ? solver.Lagrangian.Bound : cutoff, ActiveSetSolver.Rough) == Outcome.Converged;
        if (isOff)
            iterate.CopyFrom(other.Iterate);
        return isOff || mayBeOn;
    }

    private bool TryImprove()
    {
        if (fixedSolver.Solve(fixedSolver.Solver.Iterate, run.Incumbent.Cost) is not { } solution)
            return false;
        run.Incumbent.Offer(solution);
        return true;
    }

    /// <summary>A block that was worth having when it came on may no longer be.</summary>
    private void DropCostlyBlocks(DenseProblem kernel)
    {
        var (iterate, worth) = (fixedSolver.Solver.Iterate, fixedSolver.Solver.Lagrangian.Worth);
        var columns = kernel.ColumnCount;
        var costly = Enumerable.Range(0, kernel.BlockCount)
            .Where(block => kernel.Lower[columns + block] == 0 && iterate.Point[columns + block] == 1 && worth[block] > 0)
            .OrderByDescending(block => worth[block])
            .ToList();
        foreach (var block in costly)
        {
            iterate.Point[columns + block] = 0;
            if (!TryImprove())
                return;
        }
    }
}
