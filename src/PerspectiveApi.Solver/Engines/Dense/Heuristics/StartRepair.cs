using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Mends an infeasible start: its switches stay where the relaxation agrees with them, and a small tree decides the rest.</summary>
internal static class StartRepair
{
    private const int NodeLimit = 200;
    private const double Agreement = 1e-6;

    /// <param name="start">A point of the root, of which only the switches count.</param>
    /// <param name="relaxed">The root's solution.</param>
    public static void Run(DenseContext context, double[] start, Iterate relaxed)
    {
        var root = relaxed.Problem;
        var solver = new ActiveSetSolver(root, context.Budget);
        var iterate = solver.Iterate;
        iterate.CopyFrom(relaxed);
        foreach (var block in Enumerable.Range(0, root.BlockCount).Where(iterate.IsFree))
        {
            if (start[root.ColumnCount + block] is var isOn && Math.Abs(relaxed.Point[root.ColumnCount + block] - isOn) <= Agreement)
                iterate.Fix(block, isOn);
        }

        iterate.Compact();
        var node = new Node(iterate.Problem);
        NodeState.SaveWarmStart(iterate, node);
        new BranchAndBound(context.Incumbent, context.Budget) { NodeLimit = NodeLimit }
            .Run(node, new SearchKit(new DenseRelaxation(context, splitsAgain: false), new PseudoCostBranching(root.VariableCount)));
    }
}
