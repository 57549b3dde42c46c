namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>A good subset: features are added greedily to well past the size that pays, and then dropped greedily.</summary>
internal static class Stepwise
{
    private const int MostSteps = 40;
    private const int StepsBeyond = 8;

    public static (int[] Features, double Cost) Select(LeastSquares problem)
    {
        var fit = Fit.Empty(problem);
        var (bestCost, bestSize) = (fit.Cost, 0);
        while (fit.Chosen.Length < Math.Min(bestSize + StepsBeyond, MostSteps)
            && Enumerable.Range(0, problem.Features.Length).Where(fit.Takes).ToList() is [_, ..] open)
        {
            fit = fit.Add(open.MaxBy(feature => fit.Gain(feature) - problem.Penalties[feature]))!;
            if (fit.Chosen.Length <= problem.Limit && fit.Cost < bestCost)
                (bestCost, bestSize) = (fit.Cost, fit.Chosen.Length);
        }

        var (best, kept) = (fit.Chosen[..bestSize], Enumerable.Range(0, fit.Chosen.Length).ToList());
        var empty = Fit.Empty(problem.Restrict(fit.Chosen));
        double CostWithout(int dropped) =>
            kept.Where(one => one != dropped).Aggregate((Fit?)empty, (part, one) => part?.Add(one))?.Cost ?? double.PositiveInfinity;
        while (kept.Count > 0)
        {
            var (cost, dropped) = kept.Min(one => (CostWithout(one), one));
            kept.Remove(dropped);
            if (kept.Count <= problem.Limit && cost < bestCost)
                (bestCost, best) = (cost, [.. kept.Select(one => fit.Chosen[one])]);
        }

        return (best, bestCost);
    }
}
