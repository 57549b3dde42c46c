using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Planning;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Solves a lifted model: probe, solve the perspective relaxation, presolve, cut, search, polish.</summary>
internal sealed class ConvexEngine(Preparation prepared, Witness? witness)
{
    private readonly SolveRun run = prepared.Run;
    private readonly LiftedModel lifted = prepared.Lifted;
    private readonly LiftedProblem context = prepared.Context;
    private readonly EngineLabel engine = prepared.Run.Engine;
    private readonly double[]? start = prepared.Run.ReadStart(prepared.Model.Variables.Count);

    private RootRelaxation Relaxed => prepared.Relaxation;

    private bool IsStartWhole => start is not null && Array.TrueForAll(start, double.IsFinite);

    public Findings Solve()
    {
        if (IsStartWhole)
            TryWholeStart(start!);
        var probing = prepared.Probing;
        if (prepared.UsesPerspective)
            run.Blocks = SwitchCensus.CountBlocks(lifted, prepared.Switches);
        run.Log($"On/off blocks: {run.Blocks}. Convex terms: {lifted.Formulation.Atoms.Length}. "
            + $"Big-M rows tightened: {probing.TightenedRows.Count}.");
        if (run.Options.Relax)
            return Relaxed.AsFindings();
        if (probing.Result is null)
            return new Findings { Bound = double.PositiveInfinity };
        if (prepared.UsesPerspective)
            run.RelaxationDuals = Relaxed.Duals;
        run.Report(Relaxed.Bound, 0,
            $"{(Relaxed.Duals is null ? "Could not solve" : "Solved")} the {(prepared.UsesPerspective ? "perspective" : "continuous")} relaxation.");
        if (Relaxed.Point is { } point && !lifted.Formulation.Integers.Any() && context.Completer.Check(point) is { } solution)
            run.Incumbent.Offer(solution);
        var findings = Relaxed.Bound >= run.Incumbent.Cutoff
            ? new Findings { Bound = Relaxed.Bound, RootBound = Relaxed.Bound, Nodes = 1 }
            : engine is EngineLabel.Conic or EngineLabel.Projected && double.IsFinite(Relaxed.Bound) ? SearchContinuously()
            : Search(Presolved.Start(lifted.WithImpliedBounds, witness).Then(probing.Result, "probing"));
        if (findings is { Bound: double.NegativeInfinity, Limit: null } && run.Incumbent.Best is { } last && context.IsUnboundedFrom(last))
            findings = findings with { IsUnbounded = true };
        findings = findings with { Guess = Relaxed.Guess };
        if (run.Incumbent.Best is not { } best || findings.IsUnbounded || !prepared.UsesPerspective)
            return findings with { Solution = findings.IsUnbounded ? null : run.Incumbent.Best, RelaxationDuals = Relaxed.Duals };
        run.Report(findings.Bound, findings.Nodes, null);
        var (polished, fixedDuals) = context.Completer.Polish(best, run.Budget.ForPolishing());
        findings = findings with { Bound = Math.Max(findings.Bound, Relaxed.Bound) };
        return findings with { Solution = polished, FixedDuals = fixedDuals, RelaxationDuals = Relaxed.Duals };
    }

    private void TryWholeStart(double[] values)
    {
        var point = lifted.ToPoint(values);
        foreach (var solution in new[] { context.Completer.Check(point), context.Completer.Complete(point).Completion.Solution }.OfType<Solution>())
            run.Incumbent.Offer(solution);
        run.Log(run.Incumbent.Best is null ? "The start led to no solution." : "The start gave a solution.");
    }

    /// <summary>Branch-and-bound on the nonlinear relaxations themselves, with no presolve and no cuts.</summary>
    private Findings SearchContinuously()
    {
        var formulation = engine == EngineLabel.Conic ? Conditions.Linearise(lifted.Formulation, keepsRest: true).Formulation : lifted.Formulation;
        var incidence = new Incidence(formulation);
        var relaxations = Enumerable.Range(0, run.Threads).Select(_ => new ContinuousRelaxation(formulation, incidence, context)).ToList();
        if (start is not null && run.Incumbent.Best is null)
            TryWholeStart(Array.ConvertAll(start, value => double.IsFinite(value) ? value : 0));
        var tree = new BranchAndBound(run.Incumbent, new PseudoCostBranching(formulation.ColumnCount), run.Budget)
        {
            NodeLimit = run.Options.NodeLimit ?? long.MaxValue,
            Patience = 0.4,
            Watcher = run.Watch,
        };
        var outcome = tree.Run(new Node(relaxations[0]) { Bound = Relaxed.Bound },
            [.. relaxations.Select(relaxation => new SearchKit(relaxation, relaxation))]);
        return Findings.Of(outcome) with { RootBound = Math.Max(outcome.RootBound, Relaxed.Bound) };
    }

    private Findings Search(Presolved probed)
    {
        if (Presolver.Run(probed, 3, run.Budget) is not var (presolved, implications))
            return new Findings { Bound = double.PositiveInfinity };
        var formulation = presolved.Formulation;
        run.Log($"Presolve left {formulation.ColumnCount} columns, {formulation.Integers.Count()} of them integers, "
            + $"and {formulation.Rows.Length} rows.");
        var (problem, nodeLimit) = (new CutProblem(presolved, implications, context), run.Options.NodeLimit ?? long.MaxValue);
        if (nodeLimit == 0)
            return new Findings { Bound = Relaxed.Bound, RootBound = Relaxed.Bound, Limit = Limit.Nodes };
        var findings = new CutSearch(problem, Relaxed, start is null ? null : lifted.ToPoint(start), IsStartWhole).Run(nodeLimit);
        if (witness is not null)
            Witness.Require(!witness.IsBelow(findings.Bound / lifted.CostUnit), "The final bound");
        return findings;
    }
}
