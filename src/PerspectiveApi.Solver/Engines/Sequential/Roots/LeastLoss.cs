using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>
/// Minimises F/√v where F is positive throughout, so that more variance is better. A bound b on the nonconvex quadratic problem
/// min F² − S²·v proves F²/v ≥ S²·f²/(f² − min(b, 0)), where f is the least F. Each step takes the incumbent's cut-off as S.
/// </summary>
internal static class LeastLoss
{
    /// <summary>Each step but the last finds a better solution, and they converge as Newton's method does.</summary>
    private const int MostSteps = 40;

    /// <summary>Any gap below 1 settles the sign of a subproblem. A smaller one gives better solutions, and so fewer steps.</summary>
    private const double Gap = 0.1;

    /// <param name="leastNumerator">A positive bound on F.</param>
    /// <returns>Null when no solution with a finite ratio is found to start from.</returns>
    public static Findings? Search(RatioForm form, Subproblems solves, double leastNumerator)
    {
        var incumbent = solves.Run.Incumbent;
        if (incumbent.Best is null)
            solves.Search(form.Minimising(0, -1), gap: 0.5, absoluteGap: 0, isSearch: false);
        if (incumbent.Best is null)
            return null;

        var findings = new Findings { Bound = form.Offset, RootBound = form.Offset };
        solves.Report(findings.Bound, null);
        if (SummedVolatilities(form) is { } summed)
        {
            findings = Iterate(findings, form, solves, level => form.Minimising(FunctionSums.Combine((1, form.Numerator), (-level, summed))),
                shortfall => 1 + shortfall / leastNumerator);
        }

        var squared = FunctionSums.Square(form.Numerator);
        findings = Iterate(findings, form, solves, level => form.Minimising(FunctionSums.Combine((1, squared), (-level * level, form.Denominator))),
            shortfall => Math.Sqrt(1 + shortfall / (leastNumerator * leastNumerator)));
        return solves.Polish(findings with { Nodes = solves.Nodes, Limit = solves.Limit }, budget => Complete(form, solves, incumbent.Best!, budget));
    }

    /// <param name="problemAt">For a level S, a problem whose minimum is not negative only if no ratio is below S.</param>
    /// <param name="discount">What S is to be divided by, for a bound on that problem so far below 0.</param>
    private static Findings Iterate(
        Findings findings, RatioForm form, Subproblems solves, Func<double, Subproblem> problemAt, Func<double, double> discount)
    {
        var incumbent = solves.Run.Incumbent;
        for (var step = 0; step < MostSteps && findings.Bound < incumbent.Cutoff && solves.Limit is null; step++)
        {
            var cutoff = incumbent.Cutoff;
            var level = cutoff - form.Offset;
            var found = solves.Search(problemAt(level), Gap, absoluteGap: 0);
            var bound = found.Bound >= 0 ? cutoff : form.Offset + level / discount(-found.Bound);
            findings = findings with { Bound = Math.Max(findings.Bound, bound), Unresolved = found.Unresolved };
            solves.Report(findings.Bound, "Finished a step towards the least loss for each unit of risk.");
            if (!(incumbent.Cost < cutoff))
                break;
        }

        return findings;
    }

    /// <summary>
    /// Σ σⱼ·xⱼ, which is at least √v where that is a norm of variables that are not negative. It is exact where one asset is held alone,
    /// so that linear problems settle the usual case. Null for any other v.
    /// </summary>
    private static Function? SummedVolatilities(RatioForm form)
    {
        var variance = form.Denominator;
        if (!Homogenised.IsHomogeneous(variance) || variance.NonlinearVariables().Any(variable => form.Model.Variables.Lower[variable] < 0))
            return null;
        var diagonal = new FunctionBuilder();
        foreach (var (variable, _, coefficient) in variance.Products().Where(term => term.First == term.Second))
            diagonal.AddLinear(variable, coefficient);
        foreach (var (affine, weight) in variance.Squares())
        {
            foreach (var (variable, coefficient) in affine.LinearTerms())
                diagonal.AddLinear(variable, weight * coefficient * coefficient);
        }

        var variances = diagonal.Build();
        return variances with { Coefficients = [.. variances.Coefficients.Select(Math.Sqrt)] };
    }

    /// <summary>
    /// With the integers fixed, min F − S·∇√v·x, where S and the gradient are a solution's. That tangent lies below √v, so no worse a solution
    /// comes of it. At the best one the ratio's gradient is this problem's over √v.
    /// </summary>
    private static Findings? Complete(RatioForm form, Subproblems solves, Solution best, Budget budget)
    {
        var volatility = Math.Sqrt(form.Denominator.Evaluate(best.Values).Value);
        var byVariance = -(best.Cost - form.Offset) / (2 * volatility);
        var tangent = FunctionSums.Combine((1, form.Numerator), (byVariance, FunctionSums.Gradient(form.Denominator, best.Values)));
        if (solves.Complete(form.FixedAt(best.Values).Minimising(tangent), absoluteGap: 0, budget) is not { Solution: { } point } found)
            return null;
        var duals = form.WithDefinedDual(found.FixedDuals, byVariance);
        return solves.Optimum(best.Cost, form.ToUser(point.Values), duals, 1 / volatility, isRelaxed: false);
    }
}
