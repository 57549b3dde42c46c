using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Engines.General;
using PerspectiveApi.Solving.Rewrites;

namespace PerspectiveApi.Solving.Planning;

/// <summary>Decides what an engine's findings prove, after checking them on the model as the user sent it.</summary>
internal static class ResultBuilder
{
    public static Result Build(Model sent, SolveRun run, Findings findings)
    {
        using var phase = run.Budget.Profile.Time(Profile.Last);
        var values = findings.Solution is { } found ? ByName(run.Model, found.Values) : null;
        if (!ReferenceEquals(sent, run.Model))
            values = InOrder(sent.Variables.Names, values);
        var cost = findings.Solution?.Cost ?? double.PositiveInfinity;
        double[]? point = values is null ? null : [.. values.Values];
        Check? check = null;
        if (values is not null && !run.Options.Relax)
        {
            check = new Check(SolutionChecker.MaxViolation(sent, point));
            if (check.MaxViolation > SolutionChecker.Tolerance)
                throw new InvalidOperationException($"The engine returned a point that breaks the model by {check.MaxViolation}.");
        }

        var bound = findings.IsUnbounded ? double.NegativeInfinity : Math.Min(findings.Bound, cost);
        var hasGap = values is not null && double.IsFinite(bound);
        var status = findings.IsUnbounded ? Status.Unbounded
            : hasGap && run.GapRule.IsMet(findings.Solution!, bound) ? Status.Optimal
            : values is not null ? Status.Feasible
            : bound == double.PositiveInfinity ? Status.Infeasible
            : findings.Limit is not null || IsBoundless(run) ? Status.NoSolution
            : Status.NumericalError;
        var hasDuals = status is Status.Optimal or Status.Feasible or Status.NoSolution;
        var fixedDuals = findings.FixedDuals is { } shared && point is not null ? Checked(shared, new FixedProblem(sent, point), run) : null;
        var duals = new Duals(InOrder(sent.Constraints.Names, fixedDuals), InOrder(sent.Constraints.Names, findings.RelaxationDuals));
        Warn(run, findings, status, hasDuals);
        run.End(bound, findings.Nodes);
        var phases = run.Budget.Profile.Read();
        return new Result
        {
            Status = status,
            Limit = status is Status.Feasible or Status.NoSolution ? findings.Limit : null,
            Relaxed = run.Options.Relax,
            Objective = run.ToObjective(cost),
            Bound = run.ToObjective(bound),
            Gap = hasGap ? run.GapRule.Gap(findings.Solution!, bound) : null,
            Values = values,
            Duals = hasDuals && (duals.Fixed ?? duals.Relaxation) is not null ? duals : null,
            Violations = point is null ? null : RowReadings.Violations(sent, point),
            Activities = point is null ? null : RowReadings.Activities(sent, point),
            Check = check,
            Statistics = new Statistics(
                run.Options.Method, PublicNames.Of(run.Engine), run.Blocks,
                    run.ToObjective(Math.Min(findings.RootBound, bound)), findings.Nodes, run.Budget.Seconds)
            {
                Phases = phases,
            },
            Warnings = [.. run.Warnings],
            SolverVersion = Release.Version,
        };
    }

    /// <summary>Adds the prices of the bounds that go with a result's fixed duals. A held value is a bound.</summary>
    public static Result WithReducedCosts(Result result, Model model, SolveOptions options)
    {
        if (result is not { Duals.Fixed: { } duals, Values: { } values })
            return result;
        var held = options.Fix is { } fix ? new Holding(model, fix).Model : model;
        var names = model.Variables.Names;
        var prices = BoundPrices.Of(held, duals, [.. names.Select(name => values[name])]);
        return result with { ReducedCosts = prices.ToDictionary(bound => names[bound.Variable], bound => bound.Price) };
    }

    private static Dictionary<string, double> Checked(Dictionary<string, double> duals, FixedProblem problem, SolveRun run) =>
        new RepeatedBounds(problem).GiveToRows(Stationarity.Restore(problem, duals, run.Budget.ForPolishing()));

    private static bool IsBoundless(SolveRun run) => run.Warnings.Exists(warning => warning.Code == SpatialEngine.Boundless);

    private static void Warn(SolveRun run, Findings findings, Status status, bool hasDuals)
    {
        if (findings.Bound > double.NegativeInfinity) // A later search may have found the bound that an earlier one lacked.
            run.Warnings.RemoveAll(warning => warning.Code == SpatialEngine.Boundless);
        if (findings.IsExplained)
            return;
        if (status is Status.Feasible or Status.NumericalError && findings.Limit is null && !IsBoundless(run))
        {
            var where = findings.IsContradicted ? "A checked solution contradicted the first bound, and no other search could close the gap"
                : findings.Solution is not null && findings.Bound == double.NegativeInfinity
                ? "No bound could be proved: the data may be too far apart in size, or the objective may improve without end"
                : findings.Unresolved > 0 ? $"{findings.Unresolved} subproblems could not be solved accurately"
                : "Rounding keeps the gap from closing";
            run.Warnings.Add(new Warning("numerical-trouble", $"{where}. Any bound that is given is still valid."));
        }

        if (hasDuals && findings.RelaxationDuals is null)
        {
            var why = findings.IsOnTrust && run.Options.Method == Method.Scip ? "the method 'scip' does not solve it"
                : run.IsNonconvex ? "the model is not convex"
                : findings.SkippedRelaxation ? "the optimum was proved without it, and `relax` solves it"
                : run.Options.Multipliers is not null ? "the multipliers that were given took their place"
                : findings.Limit is Limit.Time or Limit.Cancelled ? "the solve was stopped first"
                : "it has no finite optimum, or could not be solved accurately in its share of the time";
            run.Warnings.Add(new Warning("no-relaxation-duals", $"The perspective relaxation gave no duals: {why}."));
        }

        if (findings.Solution is not null && findings.FixedDuals is null && !run.Options.Relax)
            run.Warnings.Add(new Warning("no-fixed-duals", "The problem with the integers fixed was not solved accurately enough to give duals."));
    }

    private static Dictionary<string, double> ByName(Model model, double[] values)
    {
        var named = new Dictionary<string, double>(model.Variables.Count);
        for (var variable = 0; variable < model.Variables.Count; variable++)
            named.Add(model.Variables.Names[variable], values[variable]);
        return named;
    }

    private static Dictionary<string, double>? InOrder(IEnumerable<string> names, Dictionary<string, double>? numbers) =>
        numbers is null ? null : names.Where(numbers.ContainsKey).ToDictionary(name => name, name => numbers[name]);
}
