using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Rewrites;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>The engine that takes any model, in its lifted form.</summary>
internal abstract class GeneralEngine(LiftedProblem problem) : Engine(problem.Run)
{
    /// <summary>A smaller MILP is solved before a MILP solver has got under way.</summary>
    private const int FewIntegers = 30;

    protected LiftedProblem Problem { get; } = problem;

    protected LiftedModel Lifted => Problem.Lifted;

    /// <summary>The first always fits. Each further one is for when the one before has withdrawn.</summary>
    /// <param name="label">The way of working that the method calls for, on a convex model.</param>
    public static IEnumerable<PlanStep> Fit(LiftedProblem problem, EngineLabel? label)
    {
        if (label is null && ScheduleEngine.Fit(problem) is { } chains)
            yield return chains;
        if (ConvexForm(problem) is { } convex)
            yield return StepFor(convex, label);
        yield return StepFor(problem, label);
        if (ReachesFarBound(problem))
        {
            problem = new LiftedProblem(problem.Run, problem.Lifted.Model, problem.Options with { PassesFarBounds = false });
            yield return StepFor(problem, label);
        }

        if (!problem.Lifted.Formulation.IsConvex)
            yield return new(new SpatialEngine(problem, trustsBounds: true), "This time it takes its units from the bounds.", EngineLabel.Spatial);
    }

    /// <summary>A test's known optimum, in the columns of a lifted model. A reformulation has none.</summary>
    public static Witness? WitnessIn(LiftedProblem problem)
    {
        if (problem.Run.Witness is not { } known || known.Point.Length != problem.Lifted.Model.Variables.Count)
            return null;
        var point = problem.Lifted.ToPoint(known.Point);
        return new Witness(point, problem.Lifted.Formulation.CostAt(point));
    }

    public override Analysis Census() => SwitchCensus.Of(Lifted, Run.Budget);

    public override Findings? Begin()
    {
        Run.UnitOf = Lifted.UnitOf;
        Run.IsNonconvex = !Lifted.Formulation.IsConvex;
        Run.Adopt(Lifted.CostUnit, Lifted.Warnings);
        if (ReachesFarBound(Problem))
            return new Findings { Withdrawal = "An equality was loosened to make the model convex, and the relaxation shows that it may not be." };
        if (Lifted.IsInfeasible && !Run.Options.Relax)
            return Findings.Infeasible;
        Run.Incumbent.Restate(best => best with { Point = Lifted.ToPoint(best.Values) });
        if (Problem.UsesPerspective)
            Run.Blocks = SwitchCensus.CountBlocks(Lifted, Problem.Switches);
        var convex = Lifted.Formulation.Atoms.Count(atom => atom.IsConvex);
        Run.Log($"On/off blocks: {Run.Blocks}. Convex terms: {convex}. Other terms: {Lifted.Formulation.Atoms.Length - convex}. "
            + $"Big-M rows tightened: {Problem.Probing.TightenedRows.Count}.");
        return Problem.Probing.Result is null && !Run.Options.Relax && Run.Incumbent.Best is null ? Findings.Infeasible : null;
    }

    /// <summary>A reformulation's solution is polished on the model as it was sent.</summary>
    public override Findings Polish(Findings findings, Solution best)
    {
        if (!Problem.UsesPerspective)
            return findings;
        var (polished, duals) = Problem.Completer.Polish(best, Run.Budget.ForPolishing());
        return findings with { Solution = polished, FixedDuals = duals };
    }

    /// <summary>A start, with NaN for the further variables of a reformulation.</summary>
    protected double[] Extend(double[] start) => [.. start, .. Enumerable.Repeat(double.NaN, Lifted.Model.Variables.Count - start.Length)];

    /// <summary>Offers a point as it is, and with the best values for its integers.</summary>
    protected void Complete(double[] point)
    {
        foreach (var solution in new[] { Problem.Completer.Check(point), Problem.Completer.Complete(point).Completion.Solution }.OfType<Solution>())
            Run.Incumbent.Offer(solution);
    }

    /// <summary>A nonconvex model, rewritten so that it is convex; null when that fails. It may be only a relaxation.</summary>
    private static LiftedProblem? ConvexForm(LiftedProblem problem)
    {
        if (problem.Lifted.Formulation.IsConvex || problem.Lifted.IsInfeasible || problem.Run.Options is { Relax: true } or { Method: Method.Plain })
            return null;
        var loosened = SwitchedCosts.Loosen(problem.Lifted.Model);
        if ((RecurringSums.Name(loosened ?? problem.Lifted.Model) ?? loosened) is not { } model)
            return null;
        var rewritten = new LiftedProblem(problem.Run, model, problem.Options with { PassesFarBounds = false }) { IsLoosened = loosened is not null };
        return rewritten.Lifted.Formulation.IsConvex ? rewritten : null;
    }

    private static bool ReachesFarBound(LiftedProblem problem) =>
        problem.Lifted is { FarBounded: not [], IsInfeasible: false } && problem.Relaxation.Point is { } point
            && problem.Lifted.ReachesFarBound(point);

    private static PlanStep StepFor(LiftedProblem problem, EngineLabel? label)
    {
        if (problem.Lifted.DescribeNonconvexity() is { } fault)
            return new(new SpatialEngine(problem, trustsBounds: false), $"{fault}, so the search splits ranges as well as integers.",
                EngineLabel.Spatial);
        var formulation = problem.Lifted.Formulation;
        var (chosen, reason) = (formulation.Integers.Count(), formulation.Atoms.Length) switch
        {
            _ when label is { } called => (called, "The method calls for it."),
            (0, 0) => (EngineLabel.Simplex, "The model is linear and has no integers."),
            (0, _) => (EngineLabel.InteriorPoint, "The model is convex and has no integers."),
            ( >= FewIntegers, 0) =>
                (EngineLabel.OuterApproximation, "The model is linear, so all its difficulty is in the integers, and one MILP master solves it."),
            (_, 0) => (EngineLabel.BranchAndCut, "The model is linear and has few integers."),
            _ when formulation.SuitsMaster =>
                (EngineLabel.OuterApproximation, "The model is convex and large, and many rows join its integers, so a MILP master suits it."),
            _ => (EngineLabel.BranchAndCut, "The model is convex, with sparse rows or nonlinear terms that cuts can follow as the tree goes."),
        };
        if (chosen == EngineLabel.OuterApproximation && problem.Run.Failed is not null)
            (chosen, reason) = (EngineLabel.BranchAndCut, "Its bounds rest on no other program.");
        var masterProves = chosen == EngineLabel.OuterApproximation;
        return new(new ConvexEngine(problem, masterProves), reason, chosen) { Finish = findings => findings with { IsOnTrust = masterProves } };
    }
}
