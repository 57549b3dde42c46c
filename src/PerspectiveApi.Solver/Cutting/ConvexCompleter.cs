using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>Solves the convex problem that a point's integers leave, and adds the tangents at its optimum.</summary>
internal sealed class ConvexCompleter(LinearRelaxation node) : NodeCompleter
{
    /// <summary>The LP's own point will do if it costs at most this share of the allowed gap more than the bound.</summary>
    private const double CloseEnough = 0.1;

    private readonly CutProblem problem = node.Problem;
    private readonly LiftedProblem context = node.Problem.Context;

    public override Completed Complete()
    {
        if (!node.HasPoint)
            return new Completed(null);
        var point = problem.Presolved.ToLifted(node.Lp.Point);
        var direct = context.Completer.Check(point);
        if (direct is not null && direct.Cost - node.Bound <= CloseEnough * (direct.Cost - context.GapRule.Cutoff(direct.Cost)))
            return new Completed(direct);

        var (completion, isNew) = context.Completer.Complete(point);
        for (var index = 0; isNew && completion.Arguments.Length > 0 && index < problem.Formulation.Atoms.Length; index++)
        {
            var argument = completion.Arguments[problem.Formulation.Atoms[index].Origin];
            if (double.IsFinite(argument) && node.Tangents.At(index, argument) is { } cut)
                node.Pending.Add(cut);
        }

        var best = direct is null || completion.Solution?.Cost <= direct.Cost ? completion.Solution : direct;
        var bound = Array.TrueForAll(problem.Integers, node.Domain.IsFixed) ? Math.Max(node.Bound, completion.Bound) : node.Bound;
        var isUnbounded = bound == double.NegativeInfinity && Recession.ProvesUnbounded(context.Lifted, context.Run, point, best);
        return new Completed(best, bound, SolvesAgain: isNew || !node.IsRepeat, isUnbounded);
    }

    public override bool FindsRay() =>
        Recession.ProvesUnbounded(context.Lifted, context.Run, problem.Presolved.ToLifted(node.Lp.Point), context.Incumbent.Best);
}
