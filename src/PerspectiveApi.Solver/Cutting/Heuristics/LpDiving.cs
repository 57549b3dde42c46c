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
internal sealed class LpDiving(LinearRelaxation searcher)
{
    private const int MostFailures = 6;

    /// <summary>A dive may take half of the search's work so far, or this much if that is more. It then rounds all that is left at once.</summary>
    private const long LeastWork = 300_000_000;

    /// <summary>Each step rounds one in so many of the fractional integers, and half as many after each failure.</summary>
    private const int Batch = 12;

    /// <summary>An integer with no bound can be rounded outwards for ever, so a dive ends after this many steps for each integer.</summary>
    private const int StepsPerInteger = 10;

    public Heuristic By(DiveRule rule) => new("dive", () => !searcher.Candidates.IsEmpty, start => Run(start, rule));

    /// <summary>Dives from the node that the searcher has just solved, and returns the work that it took.</summary>
    public long Run(Node start, DiveRule rule)
    {
        var before = searcher.Diver.Work;
        searcher.SaveWarmStart(start);
        Dive(searcher.Diver, start.Copy(), rule, end: before + Math.Max(searcher.Work / 2, LeastWork));
        return searcher.Diver.Work - before;
    }

    private static void Dive(LinearRelaxation relaxation, Node node, DiveRule rule, long end)
    {
        var context = relaxation.Problem.Context;
        var guide = rule == DiveRule.Guided ? relaxation.Problem.Guide : null;
        bool IsAlive() => relaxation.Solve(node, context.Incumbent.Cost) == RelaxationStatus.Bounded
            && relaxation.HasPoint && relaxation.Bound < context.Incumbent.Cost;
        var failures = 0;
        var isAlive = IsAlive();
        var mostSteps = MostFailures + StepsPerInteger * relaxation.Problem.Integers.Length;
        for (var step = 0; step <= mostSteps && isAlive && !context.Budget.IsSpent; step++)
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
            var (kept, count) = (node.Changes.Count, relaxation.Work > end ? roundings.Count : 1 + roundings.Count / (Batch << failures));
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
        var (down, up) = (candidate.Side(isUp: false), candidate.Side(isUp: true));
        var goesUp = guide is not null ? guide[candidate.Variable] > candidate.Below + 0.5 : rule == DiveRule.Upwards || candidate.Fraction > 0.5;
        return goesUp ? (up, down, 1 - candidate.Fraction) : (down, up, candidate.Fraction);
    }
}
