using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Searches a small tree over the incumbent's blocks and a few promising others. On so few blocks even a singular Q leaves
/// room for a large diagonal, so the small tree is often closed in a few hundred nodes.
/// </summary>
internal sealed class BlockExchange(DenseForm form, SolveRun run, DenseProblem root, int seed)
{
    /// <summary>The free blocks of a neighbourhood, of which at least half are new.</summary>
    private const int Size = 30;
    private const int NodeLimit = 100;
    private const int RepairNodeLimit = 200;

    /// <summary>A start's switch agrees with the relaxation within this.</summary>
    private const double Agreement = 1e-6;

    /// <summary>What a turn costs for each variable, even when it searches nothing.</summary>
    private const long TurnWork = 100;

    private readonly DenseRelaxation relaxation = new(form, run.Incumbent, run.Budget, splitsAgain: false);
    private readonly ActiveSetSolver solver = new(root, run.Budget);
    private readonly DiagonalRaiser splitter = new(run.Budget);
    private readonly LotRounding rounding = new(form, run);
    private readonly Random random = new(seed);

    private Diving Diving => field ??= new Diving(form, run, rounding);

    private long Work => Diving.Work + rounding.Work + relaxation.Work + solver.Work + splitter.Work;

    /// <summary>Searches around the node that a relaxation has solved, or around the incumbent. While there is none, a dive comes first.</summary>
    /// <param name="dives">Whether a dive comes first in any case.</param>
    public Heuristic TurnFor(DenseRelaxation searcher, bool isAroundIncumbent, bool dives = false) =>
        new("neighbourhood", () => double.IsFinite(searcher.Bound), node =>
        {
            var before = Work;
            if (dives || run.Incumbent.Best is null)
                Diving.Run(searcher);
            if (isAroundIncumbent && run.Incumbent.Best is { } best)
                AroundIncumbent(best);
            else if (node.Bound < run.Incumbent.Cutoff)
                AroundRelaxation(searcher.Iterate, searcher.Lagrangian);
            return Work - before + TurnWork * root.VariableCount;
        });

    /// <param name="start">A point of the root, of which only the switches count.</param>
    /// <param name="relaxed">The root's solution.</param>
    public void Repair(double[] start, Iterate relaxed)
    {
        int[] switches = [.. Enumerable.Range(0, root.BlockCount).Where(relaxed.IsFree).Select(block => root.ColumnCount + block)];
        var neighbourhood = new NeighbourhoodSearch(switches, Agreement, held =>
        {
            solver.Iterate.CopyFrom(relaxed);
            held.ForEach(own => solver.Iterate.Fix(own.Column - root.ColumnCount, own.Value));
            solver.Iterate.Compact();
            SearchTree(RepairNodeLimit);
            return Work;
        });
        neighbourhood.Repair(start, relaxed.Point, run.Incumbent);
    }

    /// <summary>Adds the blocks that a node's relaxation likes best.</summary>
    private void AroundRelaxation(Iterate node, Lagrangian lagrangian)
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
    private void AroundIncumbent(Solution incumbent)
    {
        var iterate = solver.Iterate;
        iterate.Reset(root, incumbent.Point);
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
        iterate.Reset(root, run.Incumbent.Best?.Point);
        var free = Enumerable.Range(0, root.BlockCount).Where(iterate.IsFree).ToList();
        var others = free.Where(block => iterate.Point[root.ColumnCount + block] == 0).OrderBy(block => scores[block]).ToList();
        var added = Math.Max(Size - (free.Count - others.Count), Size / 2);
        if (others.Count <= 2 * added)
            return;
        foreach (var block in others.Skip(added))
            iterate.Fix(block, 0);
        iterate.Compact();
        iterate.Problem = rounding.Relax(iterate.Problem);

        var cutoff = run.Incumbent.Cutoff / form.Units.Cost;
        if (solver.Solve(cutoff, ActiveSetSolver.Rough) != Outcome.Converged)
            return;
        if (iterate.Problem.Curvature is DenseCurvature)
            splitter.RaiseBound(solver, cutoff, steps: 6, reduction: 4);
        SearchTree(NodeLimit);
    }

    /// <summary>Searches the problem that the solver holds.</summary>
    private void SearchTree(int nodeLimit)
    {
        var node = new Node(rounding.Relax(solver.Iterate.Problem));
        solver.Iterate.SaveWarmStart(node);
        var tree = new BranchAndBound(run.Incumbent, run.Budget) { NodeLimit = nodeLimit };
        IRelaxation searched = rounding.IsNeeded ? new RoundedRelaxation(relaxation, rounding) : relaxation;
        tree.Run(node, new SearchKit(searched, new PseudoCostBranching(root.VariableCount)));
    }
}
