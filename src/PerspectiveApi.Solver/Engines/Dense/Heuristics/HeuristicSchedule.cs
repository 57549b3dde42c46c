using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Gives the dense engine's heuristics, in turn, a share of one thread's work: a fifth while they succeed, then a tenth.</summary>
/// <param name="hasNeighbour">Whether the incumbent comes from the optimum of nearly the same model. A small tree then does as well alone.</param>
internal sealed class HeuristicSchedule(DenseContext context, DenseProblem root, DenseRelaxation relaxation, int seed, bool hasNeighbour) : IHeuristic
{
    private const long HeadStart = 30_000_000;

    private readonly Diving diving = new(context);
    private readonly NeighbourhoodSearch neighbourhoods = new(context, root, seed);
    private long nextVisit = hasNeighbour ? HeadStart : 0;
    private int turn;
    private int failures;

    public void Visit(Node node)
    {
        if (relaxation.Work < nextVisit || !double.IsFinite(node.Bound))
            return;
        var (cost, work) = (context.Incumbent.Cost, diving.Work + neighbourhoods.Work);
        if (context.Incumbent.Best is null)
            diving.Run(relaxation.Iterate);
        if (turn++ % 2 == 1 && context.Incumbent.Best is { } best)
            neighbourhoods.AroundIncumbent(best);
        else if (node.Bound < context.Incumbent.Cutoff)
            neighbourhoods.AroundRelaxation(relaxation.Iterate, relaxation.Lagrangian);
        failures = context.Incumbent.Cost < cost ? 0 : failures + 1;
        var spent = diving.Work + neighbourhoods.Work - work + 100L * root.VariableCount;
        nextVisit = relaxation.Work + spent * Math.Min(4 + 3 * failures, 10);
    }
}
