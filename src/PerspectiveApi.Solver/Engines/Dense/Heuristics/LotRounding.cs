namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Turns a point whose switches are whole, and whose integer columns need not be, into a solution.</summary>
internal sealed class LotRounding(DenseForm form, SolveRun run)
{
    private const double Integrality = 1e-6;

    /// <summary>A repair follows the tangent of a cap, so it is repeated from where it ends.</summary>
    private const int CurvedRounds = 3;

    private readonly FixedSolver fixedSolver = new(form, run.Incumbent, run.Budget);
    private long repairWork;

    public long Work => fixedSolver.Work + repairWork;

    /// <summary>Whether the model has integers other than its switches.</summary>
    public bool IsNeeded { get; } = Enumerable.Range(0, form.Problem.ColumnCount).Any(form.IsInteger);

    /// <summary>The problem in which those integers are continuous.</summary>
    public DenseProblem Relax(DenseProblem problem) => !IsNeeded ? problem
        : problem with { Spacing = [.. problem.Spacing.Select((spacing, column) => form.IsInteger(problem.Origin[column]) ? 0 : spacing)] };

    /// <summary>Null when it finds none that is better than the incumbent.</summary>
    public Solution? Round(Iterate start)
    {
        var iterate = fixedSolver.Solver.Iterate;
        iterate.CopyFrom(start);
        iterate.RoundSwitches();
        iterate.Compact();
        var origins = iterate.Problem.Origin[..iterate.Problem.ColumnCount];
        var problem = iterate.Problem = iterate.Problem with { Spacing = Array.ConvertAll(origins, origin => form.Problem.Spacing[origin]) };
        var spacings = Array.ConvertAll(origins, origin => form.IsInteger(origin) ? form.Problem.Spacing[origin] : 0);
        bool CanMakeUp(int column) => spacings[column] == 0 && problem.Lower[column] < problem.Upper[column] && !problem.SlackOf.Contains(column);
        if (Enumerable.Range(0, problem.ColumnCount).Any(CanMakeUp))
            RoundInTurn(spacings);

        problem.Lower.CopyTo(iterate.Lower, 0);
        problem.Upper.CopyTo(iterate.Upper, 0);
        for (var round = 0; round < (problem.Shared.Rows is [] ? 1 : CurvedRounds); round++)
        {
            var repair = new LotRepair(iterate, spacings);
            repair.Run();
            repairWork += repair.Work;
        }

        return fixedSolver.Solve(iterate, run.Incumbent.Cost);
    }

    /// <summary>Rounds one integer at a time, for as long as the other columns can make up for it.</summary>
    private void RoundInTurn(double[] spacings)
    {
        var (solver, iterate) = (fixedSolver.Solver, fixedSolver.Solver.Iterate);
        double Position(int column) => iterate.Point[column] / spacings[column];
        double Distance(int column) => Math.Abs(Position(column) - Math.Round(Position(column)));
        var integers = Enumerable.Range(0, spacings.Length).Where(column => spacings[column] > 0).ToList();
        while (integers.FindAll(column => Distance(column) > Integrality && iterate.Lower[column] < iterate.Upper[column]) is [_, ..] fractional)
        {
            var column = fractional.MinBy(Distance);
            var (position, nearest, before) = (Position(column), Math.Round(Position(column)), iterate.Point.ToArray());
            bool TryAt(double value)
            {
                iterate.Lower[column] = iterate.Upper[column] = value * spacings[column];
                return !run.Budget.IsSpent && solver.Solve(double.PositiveInfinity, ActiveSetSolver.Rough) == Outcome.Converged;
            }

            if (TryAt(nearest) || TryAt(nearest + Math.Sign(position - nearest)))
                continue;
            before.CopyTo(iterate.Point, 0);
            Array.Clear(iterate.Multipliers);
            return;
        }
    }
}
