namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Takes ever longer <see cref="SwapWalk"/>s from the incumbent. It needs no bound, so a singular Q does not hinder it.</summary>
internal sealed class BlockSwaps(DenseForm form, SolveRun run, DenseProblem root, LotRounding rounding, Random random)
{
    /// <summary>A walk ends after so many steps that gain nothing. That doubles from one walk to the next.</summary>
    private const int FirstPatience = 10;
    private const int MostPatience = 4000;

    /// <summary>It also ends once so many estimates have proved too hopeful.</summary>
    private const int MostDisappointments = 8;

    private readonly FixedSolver fixedSolver = new(form, run.Incumbent, run.Budget);
    private int patience = FirstPatience;
    private long walkWork;

    public long Work => walkWork + fixedSolver.Work;

    /// <summary>A walk knows only a quadratic cost under linear rows.</summary>
    public bool Applies => root is { Costs: [], Shared: { Square: 1, Rows: [] } };

    private double[] Kinds => field ??= SwapWalk.KindsOf(root);

    public void Run(Solution start)
    {
        var walk = new SwapWalk(root, Kinds, (start.Point, start.Cost / form.Units.Cost), random);
        var disappointments = 0;
        for (var idle = 0; walk.IsSound && idle < patience && disappointments < MostDisappointments && !run.Budget.IsSpent; idle++)
        {
            if (walk.Step() is not { } estimate)
                break;
            if (!(estimate * form.Units.Cost < run.Incumbent.Cutoff))
                continue;
            var before = run.Incumbent.Cost;
            run.Incumbent.Offer(Solve(walk.Point));
            (idle, disappointments) = run.Incumbent.Cost < before ? (0, 0) : (idle, disappointments + 1);
        }

        patience = Math.Min(2 * patience, MostPatience);
        walkWork += walk.Work;
    }

    private Solution? Solve(double[] point)
    {
        var (solver, iterate) = (fixedSolver.Solver, fixedSolver.Solver.Iterate);
        iterate.Reset(root, point);
        iterate.RoundSwitches();
        iterate.Compact();
        return !rounding.IsNeeded ? fixedSolver.Solve(iterate, run.Incumbent.Cost)
            : solver.Solve(run.Incumbent.Cost / form.Units.Cost, ActiveSetSolver.Rough) == Outcome.Converged ? rounding.Round(iterate)
            : null;
    }
}
