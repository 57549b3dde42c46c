using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Planning;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Searches a presolved formulation, cheapest step first: a solution near the relaxation, cuts at the root, better solutions, and then
/// the MILP master or our own tree. The tree also takes over whatever the master leaves open.
/// </summary>
/// <param name="hint">A point of the lifted model, NaN where it says nothing.</param>
/// <param name="isHintTried">Whether it has been solved with its integers held already.</param>
internal sealed class CutSearch(CutProblem problem, RootRelaxation relaxed, double[]? hint, bool isHintTried)
{
    /// <summary>The hull of the big-M rows is kept when it raises the root's bound by this share.</summary>
    private const double HullGain = 0.01;

    /// <summary>Where a master could serve, the hull is tried only if it has this many rows for each integer.</summary>
    private const double LeastHullShare = 0.1;
    private const int RootRounds = 20;

    /// <summary>A linear model with more rows is left to the master's own cuts, which spares solving its LP twice.</summary>
    private const int ManyRows = 10_000;

    private readonly SolveRun run = problem.Context.Run;
    private readonly bool isLarge = problem.Context.Lifted.Formulation.Integers.Count() >= EngineChoice.ManyIntegers;

    public Findings Run(long nodeLimit)
    {
        var proves = run.Engine == EngineLabel.OuterApproximation;
        if (!Master.Applies(problem) || !double.IsFinite(relaxed.Bound) || relaxed.Point is not { } point
            || !(proves || EngineChoice.IsLogical(problem.Context.Lifted.Formulation)))
        {
            using var alone = WithOrWithoutHull(leastRows: 0);
            return CutAndBranch(alone, null, nodeLimit);
        }

        // A master knows only the big-M rows, so where their hull pays, the tree on the hull does without one.
        using var tree = proves ? null : WithOrWithoutHull(LeastHullShare * problem.Formulation.Integers.Count());
        if (tree is not null && tree.Problem != problem)
            return CutAndBranch(tree, null, nodeLimit);

        var master = new Master(problem, relaxed.Arguments, relaxed.Bound);
        var near = new Neighbourhoods(problem, master, problem.Presolved.FromLifted(point));
        if (hint is not null && !isHintTried)
            near.Complete(problem.Presolved.FromLifted(hint));
        if (hint is not null && run.Incumbent.Best is null)
            near.Repair(problem.Presolved.FromLifted(hint));
        if (isLarge)
            near.SearchDifferences();
        if (proves && problem.Formulation is { Atoms: [], Rows.Length: > ManyRows })
        {
            if (isLarge)
                near.Improve();
            master.Prove(nodeLimit, isLarge);
        }

        if (!master.IsDone && master.Nodes < nodeLimit)
        {
            using var late = tree is null ? new BranchAndCut(problem, relaxed.Arguments, point) : null;
            return CutAndBranch(tree ?? late!, master, nodeLimit);
        }

        var isClosed = master.Bound >= run.Incumbent.Cutoff;
        return new Findings
        {
            Bound = Math.Min(master.Bound, run.Incumbent.Cost),
            RootBound = relaxed.Bound,
            Nodes = Math.Max(master.Nodes, 1),
            Limit = isClosed ? null : run.Budget.Reached ?? Limit.Nodes,
        };
    }

    private Findings CutAndBranch(BranchAndCut search, Master? master, long nodeLimit)
    {
        search.Root.Bound = Math.Max(search.Root.Bound, master?.Bound ?? relaxed.Bound);
        search.Cut(RootRounds);
        var rootBound = search.Root.Bound;
        run.Report(rootBound, 0, "Finished the cuts at the root.");
        if (master is null && hint is not null && run.Incumbent.Best is null)
            search.SearchAround(hint);
        if (master is { Nodes: 0 } && !search.IsClosed)
        {
            master.Adopt(search);
            if (isLarge && search.Relaxation.HasPoint)
            {
                var near = new Neighbourhoods(problem, master, [.. search.Relaxation.Lp.Point]);
                near.SearchDifferences();
                near.Improve();
            }

            if (run.Engine == EngineLabel.OuterApproximation)
                master.Prove(nodeLimit, isLarge);
            search.Root.Bound = master.Bound;
        }

        if (master is null || run.Incumbent.Best is null)
            search.FindSolutions();
        var nodes = master?.Nodes ?? 0;
        var outcome = search.Search(run.Threads, nodeLimit - nodes);
        return Findings.Of(outcome) with
        {
            RootBound = nodes > 0 ? rootBound : Math.Max(rootBound, outcome.RootBound),
            Nodes = nodes + outcome.Nodes,
        };
    }

    /// <summary>Starts on the hull of the big-M rows where that raises the root's bound by enough to pay for its size.</summary>
    private BranchAndCut WithOrWithoutHull(double leastRows)
    {
        var (context, plain) = (problem.Context, new BranchAndCut(problem, relaxed.Arguments, relaxed.Point));
        var hull = Hull.Of(problem.Formulation, run.Budget);
        if (hull.RowCount < leastRows || hull.RowCount is 0 or > 1500 || !context.UsesPerspective)
            return plain;
        plain.Cut(0);
        if (plain.Relaxation.Candidates.IsEmpty || run.Budget.IsSpent)
            return plain;
        BranchAndCut? strong = null;
        try
        {
            if (Presolver.Run(hull.ApplyTo(problem.Presolved), 2, run.Budget) is var (extended, more))
                (strong = new BranchAndCut(new CutProblem(extended, more, context), relaxed.Arguments, null)).Cut(0);
        }
        catch (OperationCanceledException)
        {
            return plain;
        }

        var pays = strong is not null
            && strong.Root.Bound - plain.Root.Bound > HullGain * Math.Max(Math.Abs(plain.Root.Bound), 1e-3 * context.CostUnit);
        run.Log($"The hull of {hull.RowCount} big-M rows {(pays ? "raises the bound, and is kept" : "adds too little, and is dropped")}.");
        (pays ? plain : strong)?.Dispose();
        return pays ? strong! : plain;
    }
}
