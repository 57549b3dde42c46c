using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Formulations;
using PerspectiveApi.Solving.Lifting;
using PerspectiveApi.Solving.Presolving;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Relaxations.Linear;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines;

/// <summary>Solves a lifted model: probe, solve the perspective relaxation, presolve, cut, search, polish.</summary>
internal sealed class SparseEngine(Preparation prepared, Witness? witness)
{
    /// <summary>The hull of the big-M rows is kept when it raises the root's bound by this share.</summary>
    private const double HullGain = 0.01;
    private const int RootRounds = 20;

    private readonly SolveRun run = prepared.Run;
    private readonly LiftedModel lifted = prepared.Lifted;
    private readonly SparseContext context = prepared.Context;
    private readonly Engine engine = prepared.Run.Engine;
    private readonly double[]? start = prepared.Run.ReadStart(prepared.Model.Variables.Count);

    private RootRelaxation Relaxed => prepared.Relaxation;

    public Findings Solve()
    {
        if (start is not null && Array.TrueForAll(start, double.IsFinite))
            TryWholeStart(start);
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
            : engine is Engine.Conic or Engine.Projected && double.IsFinite(Relaxed.Bound) ? SearchContinuously()
            : Search(Presolved.Start(lifted.WithImpliedBounds, witness).Then(probing.Result, "probing"));
        if (findings is { Bound: double.NegativeInfinity, Limit: null } && run.Incumbent.Best is { } last && context.IsUnboundedFrom(last))
            findings = findings with { IsUnbounded = true };
        if (run.Incumbent.Best is not { } best || findings.IsUnbounded || !prepared.UsesPerspective)
            return findings with { Solution = findings.IsUnbounded ? null : run.Incumbent.Best, RelaxationDuals = Relaxed.Duals };
        run.Report(findings.Bound, findings.Nodes, null);
        var (polished, fixedDuals) = context.Completer.Polish(best, run.Budget.ForPolishing());
        if (Relaxed.Bound > polished.Cost + 1e-5 * Math.Max(Math.Abs(polished.Cost), lifted.CostUnit)) // The arithmetic has contradicted itself.
            findings = findings with { Bound = double.NegativeInfinity, RootBound = double.NegativeInfinity };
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
        var formulation = engine == Engine.Conic ? Conditions.Linearise(lifted.Formulation, keepsRest: true).Formulation : lifted.Formulation;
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
        using var search = WithOrWithoutHull(presolved, implications);
        search.Root.Bound = Math.Max(search.Root.Bound, Relaxed.Bound);
        var nodeLimit = run.Options.NodeLimit ?? long.MaxValue;
        if (nodeLimit == 0)
            return new Findings { Bound = search.Root.Bound, RootBound = search.Root.Bound, Limit = Limit.Nodes };
        search.Cut(engine == Engine.OuterApproximation && formulation.Atoms.Length == 0 ? 0 : RootRounds);
        var (rootBound, nodes) = (search.Root.Bound, 0L);
        run.Report(rootBound, 0, "Finished the cuts at the root.");
        if (start is not null && run.Incumbent.Best is null)
            search.SearchAround(lifted.ToPoint(start));
        if (engine == Engine.OuterApproximation && !search.IsClosed && OuterApproximation.Applies(search.Problem, search.Root))
        {
            if (formulation.Atoms.Length > 0)
                search.FindSolutions();
            var approximation = new OuterApproximation(search.Problem, search.Relaxation);
            approximation.Run(search.Root.Bound, nodeLimit);
            (search.Root.Bound, nodes) = (approximation.Bound, approximation.Nodes);
        }
        else
        {
            search.FindSolutions();
        }

        var outcome = search.Search(run.Threads, nodeLimit - nodes);
        if (witness is not null)
            Witness.Require(!witness.IsBelow(outcome.Bound / lifted.CostUnit), "The final bound");
        return Findings.Of(outcome) with
        {
            RootBound = nodes > 0 ? rootBound : Math.Max(rootBound, outcome.RootBound),
            Nodes = nodes + outcome.Nodes,
        };
    }

    /// <summary>Starts on the hull of the big-M rows where that raises the root's bound by enough to pay for its size.</summary>
    private BranchAndCut WithOrWithoutHull(Presolved presolved, Implications implications)
    {
        var plain = new BranchAndCut(new CutProblem(presolved, implications, context), Relaxed.Arguments, Relaxed.Point);
        var hull = Hull.Of(presolved.Formulation, run.Budget);
        if (hull.RowCount is 0 or > 1500 || !prepared.UsesPerspective)
            return plain;
        plain.Cut(0);
        if (plain.Relaxation.Candidates.IsEmpty || run.Budget.IsSpent)
            return plain;
        BranchAndCut? strong = null;
        try
        {
            if (Presolver.Run(hull.ApplyTo(presolved), 2, run.Budget) is var (extended, more))
                (strong = new BranchAndCut(new CutProblem(extended, more, context), Relaxed.Arguments, null)).Cut(0);
        }
        catch (OperationCanceledException)
        {
            return plain;
        }

        var pays = strong is not null
            && strong.Root.Bound - plain.Root.Bound > HullGain * Math.Max(Math.Abs(plain.Root.Bound), 1e-3 * lifted.CostUnit);
        run.Log($"The hull of {hull.RowCount} big-M rows {(pays ? "raises the bound, and is kept" : "adds too little, and is dropped")}.");
        (pays ? plain : strong)?.Dispose();
        return pays ? strong! : plain;
    }
}
