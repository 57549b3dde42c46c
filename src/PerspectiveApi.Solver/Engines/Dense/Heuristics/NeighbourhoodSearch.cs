using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Searches a small tree over the incumbent's blocks and a few promising others. On so few blocks even a singular Q leaves
/// room for a large diagonal, so the small tree is often closed in a few hundred nodes.
/// </summary>
internal sealed class NeighbourhoodSearch(DenseContext context, DenseProblem root, int seed)
{
    /// <summary>The free blocks of a neighbourhood, of which at least half are new.</summary>
    private const int Size = 30;
    private const int NodeLimit = 100;

    private readonly DenseRelaxation relaxation = new(context, splitsAgain: false);
    private readonly FixedSolver fixedSolver = new(context);
    private readonly ActiveSetSolver solver = new(root, context.Budget);
    private readonly DiagonalRaiser splitter = new(context.Budget);
    private readonly Random random = new(seed);

    public long Work => relaxation.Work + fixedSolver.Work + solver.Work + splitter.Work;

    /// <summary>Adds the blocks that a node's relaxation likes best.</summary>
    public void AroundRelaxation(Iterate node, Lagrangian lagrangian)
    {
        var scores = new double[root.BlockCount];
        Array.Fill(scores, double.PositiveInfinity);
        var problem = node.Problem;
        for (var block = 0; block < problem.BlockCount; block++)
        {
            var y = node.Point[problem.ColumnCount + block];
            if (node.Upper[problem.ColumnCount + block] > 0)
                scores[problem.Origin[block]] = y > 0 ? -y : Math.Max(lagrangian.Worth[block], 0);
        }

        Search(scores);
    }

    /// <summary>Adds the blocks that would gain most if one of the incumbent's, drawn at random, were gone.</summary>
    public void AroundIncumbent(Solution incumbent)
    {
        var iterate = solver.Iterate;
        iterate.Reset(root);
        incumbent.Point.CopyTo(iterate.Point, 0);
        var held = Enumerable.Range(0, root.BlockCount).Where(block => iterate.IsFree(block) && incumbent.Point[root.ColumnCount + block] > 0)
            .ToArray();
        random.Shuffle(held);
        var dropped = random.Next(1, 4);
        foreach (var (rank, block) in held.Index())
            iterate.Fix(block, rank < dropped ? 0 : 1);
        if (solver.Solve(double.PositiveInfinity, ActiveSetSolver.Rough) == Outcome.Converged)
            AroundRelaxation(iterate, solver.Lagrangian);
    }

    private void Search(double[] scores)
    {
        var iterate = solver.Iterate;
        iterate.Reset(root);
        var point = context.Incumbent.Best?.Point;
        point?.CopyTo(iterate.Point, 0);
        var free = Enumerable.Range(0, root.BlockCount).Where(iterate.IsFree).ToList();
        var others = free.Where(block => iterate.Point[root.ColumnCount + block] == 0).OrderBy(block => scores[block]).ToList();
        var added = Math.Max(Size - (free.Count - others.Count), Size / 2);
        if (others.Count <= 2 * added)
            return;
        foreach (var block in others.Skip(added))
            iterate.Fix(block, 0);
        iterate.Compact();

        var cutoff = context.Incumbent.Cutoff / context.Form.Units.Cost;
        if (solver.Solve(cutoff, ActiveSetSolver.Rough) != Outcome.Converged)
            return;
        if (iterate.Problem.Curvature is DenseCurvature)
            splitter.RaiseBound(solver, cutoff, new RaiseEffort(Steps: 6, Reduction: 4));
        var node = new Node(iterate.Problem);
        NodeState.SaveWarmStart(iterate, node);
        new BranchAndBound(context.Incumbent, context.Budget) { NodeLimit = NodeLimit }
            .Run(node, new SearchKit(relaxation, new PseudoCostBranching(root.VariableCount)));
    }
}
