using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// Solves the continuous problem at the best solution's integers once more, in the frame of that solution. Every engine polishes its
/// solution, so where the engine's units are near to that frame, this has been done already.
/// </summary>
internal static class Challenge
{
    /// <summary>A unit is out of scale beyond this factor. The frames differ when more than this share of the units are.</summary>
    private const double Factor = 1e3;
    private const double Share = 0.05;

    /// <summary>The factor when the engine's own polish did not end on exact values.</summary>
    private const double RoughFactor = 10;

    /// <summary>Such a polish leaves each value up to this share of its unit away from the bounds and sides that hold it.</summary>
    private const double Resolution = 1e-8;

    /// <summary>Values that are so near to 0 are noise if together they cost less than this share of the allowed gap.</summary>
    private const double NoiseShare = 1e-3;

    public static Findings Make(SolveRun run, Findings findings)
    {
        using var phase = run.Budget.Profile.TimeWhole("recheck");
        if (findings is not { Solution: { } solution, Limit: null, IsUnbounded: false } || run.UnitOf is not { } unitOf)
            return findings;
        var frame = Frame.At(run.Model, solution.Values, ResolutionOf(run, solution, unitOf));
        var sized = frame.Sizes!.Variables.Index().Where(variable => variable.Item > 0).ToList();
        var factor = run.IsPolishRough ? RoughFactor : Factor;
        var outOfScale = sized.Count(variable => Math.Abs(Math.Log(variable.Item / unitOf(variable.Index))) > Math.Log(factor));

        // A point that the polish could not confirm may use all of its rows' tolerance, which a product widens by the square of an offset.
        var isUnconfirmed = run.IsNonconvex && findings.FixedDuals is null && frame.IsShifted;
        if (outOfScale <= Share * sized.Count && !frame.IsFarShifted && !isUnconfirmed)
            return findings;

        var framed = new FramedRun(run, frame, FramedRun.AutoOptions(run));
        if (framed.Adopt(solution) is not { } adopted)
            return findings with { IsDoubted = true };
        var rounding = ResidualSlope.Roundoff * run.Model.Objective.Evaluate(solution.Values).LargestTerm;
        if (frame.IsFarShifted && !framed.Run.GapRule.IsMet(adopted, Math.Min(findings.Bound + rounding, adopted.Cost)))
            return findings with { IsDoubted = true };
        try
        {
            var polished = new LiftedProblem(framed.Run).Polish(findings, adopted);
            var isBetter = polished.Solution!.Cost < solution.Cost;
            var duals = isBetter || !framed.Run.IsPolishRough
                ? polished.FixedDuals ?? findings.FixedDuals
                : findings.FixedDuals ?? polished.FixedDuals;
            return findings with { Solution = (isBetter ? framed.Restore(polished.Solution) : null) ?? solution, FixedDuals = duals };
        }
        catch (Exception stop) when (stop is UnsupportedException or OperationCanceledException)
        {
            return findings;
        }
    }

    /// <summary>
    /// For each variable, the distance from a bound or a side that is only what an interior point leaves. A large convex model seldom has an
    /// exact polish, since its optimum is seldom unique. A frame that took those distances for sizes would be far worse than the engine's.
    /// </summary>
    private static double[]? ResolutionOf(SolveRun run, Solution solution, Func<int, double> unitOf)
    {
        if (!run.IsPolishRough || run.IsNonconvex || run.Model.Variables.Count <= Verdict.SmallModel)
            return null;

        double[] resolution = [.. Enumerable.Range(0, solution.Values.Length).Select(variable => Resolution * unitOf(variable))];
        double[] cleaned = [.. solution.Values.Zip(resolution, (value, least) => Math.Abs(value) <= least ? 0 : value)];
        var change = run.Model.Sign * run.Model.Objective.Evaluate(cleaned).Value - solution.Cost;
        return Math.Abs(change) <= NoiseShare * (solution.Cost - run.GapRule.Cutoff(solution)) ? resolution : null;
    }
}
