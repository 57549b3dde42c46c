using PerspectiveApi.Solving.Cutting;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Offers a point itself if it is a solution, and what a local solve from it finds. Neither says anything of the rest of its node.</summary>
internal sealed class LocalCompleter(SpatialProblem problem, LinearRelaxation node, LocalSearch local) : NodeCompleter
{
    /// <summary>A point whose atoms hold to this is so near to a solution that one may close the node.</summary>
    private const double Near = 1e-5;

    public LocalSearch Local => local;

    public override Completed Complete()
    {
        if (!node.HasPoint)
            return new Completed(null);
        var context = problem.Context;
        using var phase = context.Budget.Profile.TimeWhole("local-search");
        var point = problem.Presolved.ToLifted(node.Lp.Point);
        if (context.Completer.Check(point) is { } direct)
            context.Incumbent.Offer(direct);
        if (node.Bound < context.Incumbent.Cutoff)
            local.Consider(point, node.Work, isNear: problem.LargestViolation(node.Lp.Point) < Near);
        var looksForRay = node.Bound == double.NegativeInfinity && int.IsPow2(node.Boundless);
        return new Completed(null, IsUnbounded: looksForRay && context.Incumbent.Best is { } best && context.IsUnboundedFrom(best));
    }
}
