using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The dense engine on a <see cref="LossForm"/>.</summary>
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
        var node = Holding(block => block.ModelVariable >= 0 ? start[block.ModelVariable] : double.NaN);
        new BranchAndBound(Run.Incumbent, Run.Budget) { NodeLimit = StartNodes }.Run(node, Kits(1));
        return true;
    }

    public override Findings SolveRoot()
    {
        var relaxation = new LossRelaxation(form, Run.Incumbent, Run.Budget) { IsExact = true };
        if (relaxation.Solve(root, double.PositiveInfinity) == RelaxationStatus.Infeasible)
            return Findings.Infeasible;
        if (!double.IsFinite(relaxation.Bound))
            return new Findings { Withdrawal = "The losses have no bound at the root." };
        Run.RelaxationDuals = relaxation.Duals(isFixed: false);
        relaxation.SaveWarmStart(root);
        Run.Report(root.Bound = relaxation.Bound, 0, "Solved the perspective relaxation.");
        return new Findings { Bound = root.Bound, RootBound = root.Bound };
    }

    public override Findings Search(Findings root)
    {
        var tree = new BranchAndBound(Run) { Boxes = () => new DenseBoxes(form.Dense, Run.Model, SwitchesOf) };
        var findings = tree.Run(this.root, Kits(Run.Threads));
        var isStuck = findings is { Limit: null, Unresolved: > 0 } && findings.Bound < Run.Incumbent.Cutoff;
        return isStuck ? findings with { Withdrawal = "Some nodes could not be settled." } : findings;
    }

    public override Findings Polish(Findings findings, Solution best)
    {
        var relaxation = new LossRelaxation(form, Run.Incumbent, Run.Budget.ForPolishing());
        var isSolved = relaxation.Solve(Holding(block => best.Point[block.Index]), double.PositiveInfinity) == RelaxationStatus.Bounded;
        return findings with { FixedDuals = isSolved ? relaxation.Duals(isFixed: true) : null };
    }

    /// <summary>A solution as a point of the root that has only its switches.</summary>
    private double[] SwitchesOf(double[] values)
    {
        var point = new double[form.Problem.VariableCount];
        foreach (var block in form.Dense.Layout.Blocks)
        {
            var isUsed = block.Columns.Exists(column => column.ModelVariable >= 0 && values.ElementAtOrDefault(column.ModelVariable) != 0);
            point[block.Index] = block.ModelVariable >= 0 ? values[block.ModelVariable] : isUsed ? 1 : 0;
        }

        return point;
    }

    /// <param name="valueOf">NaN for a switch that stays free.</param>
    private Node Holding(Func<BlockLayout.Block, double> valueOf)
    {
        var node = new Node(form.Problem);
        foreach (var block in form.Dense.Layout.Blocks.Where(block => block.IsFree && double.IsFinite(valueOf(block))))
            node.Changes.Add(new BoundChange(block.Index, Math.Round(valueOf(block)), Math.Round(valueOf(block))));
        return node;
    }

    private SearchKit[] Kits(int threads)
    {
        var rule = new PseudoCostBranching(form.Problem.VariableCount);
        return [.. Enumerable.Range(0, threads).Select(_ => new SearchKit(new LossRelaxation(form, Run.Incumbent, Run.Budget), rule))];
    }
}
