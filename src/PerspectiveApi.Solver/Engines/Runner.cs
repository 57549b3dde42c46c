using System.Diagnostics;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines;

/// <summary>Runs a plan. The incumbent is in the user's variables and belongs to the run, so it outlives any engine.</summary>
internal static class Runner
{
    /// <summary>
    /// The first engine that fits solves the model. The one rule for falling back: an engine that cannot settle the answer withdraws,
    /// and the next that fits goes on from its solution, its bound and its count of nodes.
    /// </summary>
    public static Findings Run(SolveRun run, IEnumerable<PlanStep> plan)
    {
        var earlier = new Findings();
        foreach (var step in plan)
        {
            if (step.Engine is not { } engine)
            {
                run.Log($"Not {string.Join(", ", step.Names[..^1])}{(step.Names.Length > 1 ? " or " : "")}{step.Names[^1]}: {step.Reason}");
                continue;
            }

            if (HasWithdrawnBefore(run, step))
            {
                run.HasFallenBack = true;
                continue;
            }

            run.Engine = step.Labels.Single();
            run.Log($"Engine: {step.Names[0]}. {step.Reason}");
            var own = Indivisible(run) ?? step.Finish(Run(engine));
            Debug.Assert(engine.Run == run && !double.IsNaN(own.Bound) && own.Nodes >= 0, "An engine answers for this run, with a bound.");
            earlier = own with
            {
                Bound = Math.Max(own.Bound, earlier.Bound),
                RootBound = Math.Max(own.RootBound, earlier.RootBound),
                Nodes = own.Nodes + earlier.Nodes,
            };
            if (own.Withdrawal is null)
                return earlier;
            run.HasFallenBack = true;
            run.NodeLimit = Math.Max(run.NodeLimit - own.Nodes, 0);
            run.Log($"{own.Withdrawal} The next engine takes over.");
        }

        return earlier with { Withdrawal = null };
    }

    /// <summary>One engine's steps: start, root, tree, polish.</summary>
    public static Findings Run(Engine engine)
    {
        using var owned = engine as IDisposable;
        var run = engine.Run;
        if (engine.Begin() is { } settled)
            return settled;

        var start = run.ReadStart(run.Model.Variables.Count);
        var isStartTried = start is not null && TryStart(engine, start);

        var findings = SolveRoot(engine);
        if (IsOpen(run, findings))
        {
            if (start is not null && run.Incumbent.Best is null && (isStartTried || TryStart(engine, start)))
                RepairIfNeeded(engine, start);
            findings = IsProvedBefore(run) ? findings with { Bound = Math.Min(run.EarlierBound, run.Incumbent.Cost) } : Search(engine, findings);
        }

        if (run.Incumbent.Best is { } best && !run.Options.Relax && findings is { IsUnbounded: false, Withdrawal: null })
            findings = Polish(engine, findings, best);
        return findings with { RelaxationDuals = findings.RelaxationDuals ?? run.RelaxationDuals };
    }

    /// <summary>Whether the tree that is to be continued is a later engine's. These engines always have one after them.</summary>
    private static bool HasWithdrawnBefore(SolveRun run, PlanStep step) => run.Keeper?.FallBack is { } later && later != step.Names[0]
        && step.Labels is [EngineLabel.Dense or EngineLabel.Knapsack or EngineLabel.Flow or EngineLabel.Facility or EngineLabel.BranchAndPrice];

    private static bool IsOpen(SolveRun run, Findings root) =>
        !run.Options.Relax && root is { IsUnbounded: false, Limit: null, Withdrawal: null } && !(root.Bound >= run.Incumbent.Cutoff);

    private static bool IsProvedBefore(SolveRun run) => double.IsFinite(run.EarlierBound) && run.Incumbent.Best is { } best
        && !run.GapRule.Contradicts(best, run.EarlierBound) && run.GapRule.IsMet(best, Math.Min(run.EarlierBound, best.Cost));

    private static bool TryStart(Engine engine, double[] start)
    {
        using var phase = engine.Run.Budget.Profile.TimeWhole("start");
        if (!engine.TryStart(start))
            return false;
        engine.Run.Log(engine.Run.Incumbent.Best is null ? "The start led to no solution." : "The start gave a solution.");
        return true;
    }

    private static void RepairIfNeeded(Engine engine, double[] start)
    {
        if (engine.Run.Incumbent.Best is not null)
            return;
        using var phase = engine.Run.Budget.Profile.TimeWhole("start");
        engine.Repair(start);
        engine.Run.Log(engine.Run.Incumbent.Best is null ? "The start could not be repaired." : "Repaired the start.");
    }

    private static Findings SolveRoot(Engine engine)
    {
        using var phase = engine.Run.Budget.Profile.Time("root");
        return engine.SolveRoot();
    }

    private static Findings Search(Engine engine, Findings root)
    {
        using var phase = engine.Run.Budget.Profile.Time("tree");
        var cost = engine.Run.Incumbent.Cost;
        var tree = engine.Search(root);
        Debug.Assert(engine.Run.Incumbent.Cost <= cost, "A search never loses a solution.");
        return tree with { Bound = Math.Max(tree.Bound, root.Bound), RootBound = Math.Max(tree.RootBound, root.RootBound) };
    }

    private static Findings Polish(Engine engine, Findings findings, Solution best)
    {
        using var phase = engine.Run.Budget.Profile.TimeWhole("polish");
        engine.Run.Report(findings.Bound, findings.Nodes, null);
        return engine.Polish(findings with { Solution = findings.Solution ?? best }, best);
    }

    /// <summary>A row of whole multiples that no sum of them can meet would keep a tree branching for ever.</summary>
    private static Findings? Indivisible(SolveRun run)
    {
        if (run.Options.Relax || run.Options.Method == Method.Scip || Divisibility.FindImpossibleRow(run.Model) is not { } row)
            return null;
        run.Log($"No whole numbers meet constraint '{run.Model.Constraints.Names[row]}'.");
        if (run.Proof is { } proof)
            ProofPremises.WriteIndivisible(proof, run.Model, row);
        return Findings.Infeasible;
    }
}
