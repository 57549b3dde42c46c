using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

internal enum DiveRule
{
    /// <summary>The largest fractions go up. Switching on rarely makes a model infeasible.</summary>
    Upwards,

    /// <summary>The values nearest to whole go there.</summary>
    Nearest,

    /// <summary>The values nearest to the incumbent's go there.</summary>
    Guided,
}

/// <summary>Rounds a few fractional integers, propagates and solves again, until the point is integral. A dead end flips the last rounding.</summary>
internal sealed class LpDiving(CutProblem problem, LinearRelaxation relaxation)
{
    private const int MostFailures = 6;

    public void Run(Node start, DiveRule rule, long workLimit)
    {
        var (context, node, end) = (problem.Context, new Node(problem), relaxation.Work + workLimit);
        var guide = rule == DiveRule.Guided && context.Incumbent.Best is { } best ? problem.Presolved.FromLifted(best.Point) : null;
        node.CopyFrom(start);
        bool IsAlive() => relaxation.Solve(node, context.Incumbent.Cost) == RelaxationStatus.Bounded
            && relaxation.HasPoint && relaxation.Bound < context.Incumbent.Cost;
        for (var (failures, isAlive) = (0, IsAlive()); isAlive && !context.Budget.IsSpent;)
        {
            if (relaxation.Candidates.IsEmpty)
            {
                if (relaxation.Complete() is { } solution)
                    context.Incumbent.Offer(solution);
                if (context.Incumbent.Best is not null || failures++ >= MostFailures || !relaxation.TryNarrow(node, 0))
                    return;
                isAlive = IsAlive();
                continue;
            }

            var roundings = relaxation.Candidates.ToArray().Select(candidate => Round(candidate, rule, guide))
                .OrderBy(rounding => rounding.Distance).ToList();
            var (kept, count) = (node.Changes.Count, relaxation.Work > end ? roundings.Count : 1 + roundings.Count / (12 << Math.Min(failures, 8)));
            foreach (var (change, _, _) in roundings.Take(count))
            {
                node.Changes.Add(change);
                if (node.Changes.Count > kept + 1 && !relaxation.IsConsistent(node))
                    node.Changes.RemoveAt(node.Changes.Count - 1);
            }

            if ((isAlive = IsAlive()) || ++failures > MostFailures || relaxation.Work > end)
                continue;
            var isBatch = node.Changes.Count > kept + 1;
            node.Changes.RemoveRange(kept + 1, node.Changes.Count - kept - 1);
            if (isBatch && (isAlive = IsAlive()))
                continue;
            node.Changes[kept] = roundings[0].Opposite;
            isAlive = IsAlive();
        }
    }

    private static (BoundChange Change, BoundChange Opposite, double Distance) Round(Candidate candidate, DiveRule rule, double[]? guide)
    {
        var (down, up) = (new BoundChange(candidate.Variable, double.NegativeInfinity, candidate.Below),
            new BoundChange(candidate.Variable, candidate.Above, double.PositiveInfinity));
        var goesUp = guide is not null ? guide[candidate.Variable] > candidate.Below + 0.5 : rule == DiveRule.Upwards || candidate.Fraction > 0.5;
        return goesUp ? (up, down, 1 - candidate.Fraction) : (down, up, candidate.Fraction);
    }
}
