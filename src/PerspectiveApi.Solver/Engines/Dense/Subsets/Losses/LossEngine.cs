using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The dense engine on a <see cref="LossForm"/>. The polish and the duals are left to the planner.</summary>
internal sealed class LossEngine(SolveRun run, LossForm form) : Engine(run)
{
    /// <summary>The nodes that complete a start.</summary>
    private const int StartNodes = 50;

    private readonly Node root = new(form.Problem);

    /// <summary>Null when the run's model is of another kind.</summary>
    public static PlanStep? Fit(SolveRun run) => LossForm.TryRead(run.Model) is not { } form ? null
        : new PlanStep(new LossEngine(run, form), "The objective is a sum of smooth losses and a ridge, and there are few rows.", EngineLabel.Dense);

    public override Findings? Begin()
    {
        Run.Adopt(form.Dense.Units.Cost, []);
        return form.Dense.Layout.IsInfeasible ? Findings.Infeasible : null;
    }

    public override bool TryStart(double[] start)
    {
        var node = new Node(form.Problem);
        foreach (var block in form.Dense.Layout.Blocks.Where(block => block.ModelVariable >= 0 && double.IsFinite(start[block.ModelVariable])))
            node.Changes.Add(new BoundChange(block.Index, Math.Round(start[block.ModelVariable]), Math.Round(start[block.ModelVariable])));
        new BranchAndBound(Run.Incumbent, Run.Budget) { NodeLimit = StartNodes }.Run(node, Kits(1));
        return true;
    }

    public override Findings SolveRoot()
    {
        var relaxation = new LossRelaxation(form, Run.Incumbent, Run.Budget);
        if (relaxation.Solve(root, double.PositiveInfinity) == RelaxationStatus.Infeasible)
            return Findings.Infeasible;
        if (!double.IsFinite(relaxation.Bound))
            return new Findings { Withdrawal = "The losses have no bound at the root." };
        relaxation.SaveWarmStart(root);
        Run.Report(root.Bound = relaxation.Bound, 0, "Solved the perspective relaxation.");
        return new Findings { Bound = root.Bound, RootBound = root.Bound };
    }

    public override Findings Search(Findings root)
    {
        var findings = new BranchAndBound(Run).Run(this.root, Kits(Run.Threads));
        var isStuck = findings is { Limit: null, Unresolved: > 0 } && findings.Bound < Run.Incumbent.Cutoff;
        return isStuck ? findings with { Withdrawal = "Some nodes could not be settled." } : findings;
    }

    private SearchKit[] Kits(int threads)
    {
        var rule = new PseudoCostBranching(form.Problem.VariableCount);
        return [.. Enumerable.Range(0, threads).Select(_ => new SearchKit(new LossRelaxation(form, Run.Incumbent, Run.Budget), rule))];
    }
}
