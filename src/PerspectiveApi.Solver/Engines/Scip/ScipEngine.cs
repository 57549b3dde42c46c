using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Numerics.Scip;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.Scip;

/// <summary>The method <c>scip</c>: the SCIP inside OR-Tools, on a linear or quadratic model as it was written.</summary>
internal sealed class ScipEngine(SolveRun run) : Engine(run)
{
    /// <summary>SCIP's default, and a tighter one for when that leaves the gap open on the checked solution.</summary>
    private static readonly double[] Tolerances = [1e-6, 1e-8];

    /// <summary>The value of a relaxation is its answer, so it is solved to this gap whatever the options allow.</summary>
    private const double RelaxationGap = 1e-6;

    /// <summary>SCIP stops a little inside the gap, because the checked solution may cost more than its own.</summary>
    private const double GapShare = 0.9;

    /// <exception cref="UnsupportedException">Names a term that is neither linear nor quadratic, and a method that would work.</exception>
    public static PlanStep Fit(SolveRun run)
    {
        ScipForm.EnsureFits(run.Model);
        return new PlanStep(new ScipEngine(run), "It is the SCIP inside OR-Tools, as a baseline.", EngineLabel.Scip);
    }

    public override Findings? Begin() => null;

    /// <summary>SCIP's root is a part of its search, so only the option <c>relax</c> leaves anything to do here.</summary>
    public override Findings SolveRoot()
    {
        if (!Run.Options.Relax)
            return new Findings();
        var gap = Math.Min(Run.Options.Gap, RelaxationGap);
        var options = Run.Options with { Relax = false, Start = null, NodeLimit = null, Gap = gap, AbsoluteGap = 0 };
        var findings = Search(new SolveRun(ScipForm.Relax(Run.Model), options, Run.Budget, null));
        var values = findings.Solution?.Values[..Run.Model.Variables.Count];
        return values is null ? findings : findings with { Solution = findings.Solution! with { Values = values, Point = values } };
    }

    /// <summary>The solution's point is its values. There are no duals.</summary>
    public override Findings Search(Findings root) => Search(Run);

    private static Findings Search(SolveRun run)
    {
        var prepared = new LiftedProblem(run);
        var form = new ScipForm(run.Model, prepared.Lifted.UnitOf);
        var (listener, findings) = (new ScipListener(prepared, form), new Findings());
        run.Warnings.AddRange(form.Warnings);
        run.UnitOf = prepared.Lifted.UnitOf;
        run.GapRule.TypicalCost = prepared.Lifted.CostUnit;
        foreach (var tolerance in Tolerances)
        {
            listener.CostUnit = ScipForm.UnitFor(CostSize(run, form));
            var outcome = Attempt(run, form, listener, tolerance);
            if (outcome.Status == ScipStatus.InfeasibleOrUnbounded)
                outcome = Decide(run, form, listener, tolerance);
            if (outcome.Status == ScipStatus.Unbounded)
                return new Findings { IsUnbounded = true, Nodes = listener.Nodes };
            listener.Finish();
            findings = new Findings
            {
                Solution = run.Incumbent.Best,
                Bound = listener.Bound,
                RootBound = listener.RootBound,
                Nodes = listener.Nodes,
                Limit = outcome.Status switch
                {
                    ScipStatus.NodeLimit => Limit.Nodes,
                    ScipStatus.MemoryLimit => Limit.Memory,
                    ScipStatus.TimeLimit => run.Budget.Reached ?? Limit.Time,
                    _ => run.Budget.Reached,
                },
            };
            if (listener.IsProved || listener.IsHopeless || findings.Limit is not null)
                break;
            if (tolerance != Tolerances[^1])
                run.Log("SCIP has ended with the gap open on the checked solutions. It starts again with a tighter tolerance.");
        }

        return findings;
    }

    /// <summary>SCIP resolves a cost to its tolerance times this. Once a solution is known, that can follow its cost.</summary>
    private static double CostSize(SolveRun run, ScipForm form) =>
        Math.Clamp(Math.Abs(run.Incumbent.Cost), 1e-4 * form.TypicalCost, form.TypicalCost);

    private static ScipOutcome Attempt(SolveRun run, ScipForm form, ScipListener listener, double tolerance)
    {
        var options = run.Options;
        using var program = form.Load(listener.CostUnit);
        if ((run.Incumbent.Best?.Values ?? run.ReadStart(run.Model.Variables.Count)) is { } start)
            program.Suggest(form.ToPoint(start));
        var limits = new ScipLimits(
            GapShare * options.Gap, GapShare * options.AbsoluteGap / listener.CostUnit, run.Budget.SecondsLeft,
            options.NodeLimit is { } nodes ? Math.Max(nodes - listener.Nodes, 0) : null, tolerance, options.Seed);
        return listener.Follow(() => program.Solve(limits, listener));
    }

    /// <summary>A model that is infeasible or unbounded is unbounded if it has a solution, which a solve with no cost tells.</summary>
    private static ScipOutcome Decide(SolveRun run, ScipForm form, ScipListener listener, double tolerance)
    {
        listener.CostUnit = double.PositiveInfinity;
        var outcome = Attempt(run, form, listener, tolerance);
        return outcome.Status == ScipStatus.Optimal ? outcome with { Status = ScipStatus.Unbounded } : outcome;
    }
}
