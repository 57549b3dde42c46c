using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Engines.Dense;
using PerspectiveApi.Solving.Engines.General;
using PerspectiveApi.Solving.Engines.Scip;
using PerspectiveApi.Solving.Engines.Separable;
using PerspectiveApi.Solving.Rewrites;

namespace PerspectiveApi.Solving.Planning;

/// <summary>Runs a solve's method on the engine that fits.</summary>
internal static class Dispatch
{
    public static Findings Solve(SolveRun run, Overrides overrides)
    {
        var (sent, method) = (new Preparation(run, run.Model), run.Options.Method);
        run.Blocks = sent.Structure.BlockCount;
        var ratio = RatioPlan.For(sent, overrides.Engine);
        EnsureApplies(sent);
        if (method == Method.Scip)
            return ScipBaseline.Solve(run) is var baseline && baseline.Solution is { } best && !run.Options.Relax
                ? sent.Polish(baseline, best) : baseline;
        if (!run.Options.Relax && Divisibility.FindImpossibleRow(run.Model) is { } row)
        {
            run.Log($"No whole numbers meet constraint '{run.Model.Constraints.Names[row]}'.");
            return new Findings { Bound = double.PositiveInfinity };
        }

        if (ratio?.Solve(overrides.Engine) is { } solved)
            return solved;
        if (overrides.Failed is not null)
            return Run(sent, overrides);
        if (method is Method.Auto or Method.P2r && overrides.Engine is null && SolveSeparable(sent) is { } settled)
            return settled;
        if (run.Options is { Method: Method.Auto, Diagonal: DiagonalChoice.Auto, Relax: false } && overrides is { Engine: null, Diagonal: null }
            && DenseForms.TrySolve(sent) is { } rewritten)
        {
            return rewritten;
        }

        if (method == Method.Auto || (method == Method.P2r && !run.Options.Relax && sent.Dense is not null)
            || (sent.Dense is null && sent.Lifted is { IsInfeasible: true, Formulation.IsConvex: false }))
        {
            return Run(sent, overrides);
        }

        if (method == Method.Cuts)
            return Run(sent, overrides with { Engine = EngineLabel.BranchAndCut });

        if (method == Method.Plain && sent.Dense is null && !sent.Lifted.Formulation.IsConvex)
            return Run(new Preparation(run, run.Model, usesPerspective: false), overrides);

        // The other methods solve a model of their own. Its rows are not the user's, so the duals come from the model as sent.
        if (sent.Dense is null)
            EngineChoice.EnsureConvex(sent.Lifted, method);
        var reformulated = Reformulator.Apply(sent, method, isForExport: false);
        run.Warnings.AddRange(reformulated.Warnings);
        if (run.Options.Multipliers is null) // Given ones may be another model's.
            run.RelaxationDuals = sent.Multipliers?.ToDictionary();
        var (variables, rows) = (reformulated.Model.Variables.Count, reformulated.Model.Constraints.Count);
        run.Log($"Method: {PublicNames.Of(method)}, on {variables} variables and {rows} rows.");
        var engine = method switch
        {
            Method.Conic => EngineLabel.Conic,
            Method.P2r => EngineLabel.Projected,
            _ => run.Options.Relax ? EngineLabel.InteriorPoint : overrides.Engine,
        };
        var findings = Run(new Preparation(run, reformulated.Model, usesPerspective: false), new Overrides(engine));
        findings = findings with { RelaxationDuals = run.RelaxationDuals };
        return findings is { Solution: { } found, IsUnbounded: false } && !run.Options.Relax ? sent.Polish(findings, found) : findings;
    }

    /// <exception cref="Modeling.Input.UnsupportedException">The method does not apply.</exception>
    public static void EnsureApplies(Preparation sent)
    {
        if (sent.Run.Options.Method == Method.Scip)
            ScipBaseline.EnsureApplies(sent.Model);
        if (sent.Run.Options.Method == Method.P2r && sent.Separable is null)
            Applicability.EnsureProjectable(sent.Model, sent.Structure);
        if (sent.Run.Options.Method == Method.Conic && (!sent.Model.Objective.Expressions.IsEmpty || !sent.Model.Constraints.NonlinearParts.IsEmpty))
        {
            EngineChoice.EnsureConvex(
                new Preparation(new SolveRun(sent.Model, new SolveOptions(), sent.Run.Budget, null), sent.Model, usesPerspective: false).Lifted,
                Method.Conic);
            Applicability.EnsureConic(sent.Lifted);
        }
    }

    /// <summary>Null when no structured engine fits, or when numerical trouble has left its answer open for a general one.</summary>
    private static Findings? SolveSeparable(Preparation sent)
    {
        if (sent.Separable is not { } form)
            return null;
        var run = sent.Run;
        run.Begin(EngineChoice.For(form.Engine), form.TypicalCost, []);
        run.Log($"On/off blocks: {run.Blocks = form.BlockCount}. Rows that tie them together: {form.Problem.RowCount}.");
        var findings = new SeparableEngine(run, form).Solve();
        var isSettled = run.Options.Relax
            ? findings.Solution is not null || findings.Bound == double.PositiveInfinity : findings.Unresolved == 0;
        if (findings.Limit is null && !isSettled)
        {
            run.Log("Some subproblem could not be solved accurately, so another engine takes over.");
            return null;
        }

        return findings is { RelaxationDuals: null, Solution: not null, Limit: null } ? findings with { RelaxationDuals = DualsOf(sent) } : findings;
    }

    /// <summary>The relaxation's duals by a general engine, unless the budget ends first.</summary>
    public static Dictionary<string, double>? DualsOf(Preparation sent)
    {
        try
        {
            return sent.Multipliers?.ToDictionary();
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    private static Findings Run(Preparation prepared, Overrides overrides)
    {
        var run = prepared.Run;
        var dense = overrides.Engine switch
        {
            null when overrides.Failed != EngineLabel.Dense => prepared.Dense,
            EngineLabel.Dense => prepared.AnyDense,
            _ => null,
        };
        if (dense is not null)
        {
            run.Begin(EngineChoice.Dense, dense.CostUnit, dense.Warnings);
            var bounds = prepared.Structure.BoundRows.Count;
            run.Log($"On/off blocks: {run.Blocks}. Rows that became bounds: {bounds}. Other rows: {prepared.Model.Constraints.Count - bounds}.");
            return dense.Solve();
        }

        var (lifted, choice) = (prepared.Lifted, EngineChoice.For(prepared.Lifted));
        run.UnitOf = lifted.UnitOf;
        if (overrides.Failed is not null && choice.Engine == EngineLabel.OuterApproximation)
            choice = new EngineChoice(EngineLabel.BranchAndCut, "Its bounds rest on no other program.");
        run.Begin(overrides.Engine is { } forced and not EngineLabel.Dense && choice.Engine != EngineLabel.Spatial
            ? new EngineChoice(forced, "The method calls for it.") : choice, lifted.CostUnit, lifted.Warnings);
        if (lifted is { FarBounded: not [], IsInfeasible: false } && prepared.Relaxation.Point is { } relaxed && lifted.ReachesFarBound(relaxed))
            return Run(new Preparation(run, prepared.Model, prepared.UsesPerspective) { PassesFarBounds = false }, overrides);
        run.Incumbent.Restate(best => best with { Point = lifted.ToPoint(best.Values) });
        var optimum = overrides.Optimum is null ? null : lifted.ToPoint(overrides.Optimum);
        var witness = optimum is null ? null : new Witness(optimum, lifted.Formulation.CostAt(optimum));
        return lifted.IsInfeasible && !run.Options.Relax ? new Findings { Bound = double.PositiveInfinity }
            : choice.Engine == EngineLabel.Spatial ? new SpatialEngine(prepared, witness).Solve()
            : new ConvexEngine(prepared, witness).Solve();
    }
}
