using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>
/// Minimises F/D through g(λ) = min F − λ·D. A bound b on g(λ) proves F/D ≥ λ + min(b, 0)/(least D), and a solution below 0 has a ratio
/// below λ. Each step takes the incumbent's cut-off as λ, so the last one only has to show that g is not negative.
/// </summary>
internal static class Dinkelbach
{
    /// <summary>The steps converge as Newton's method does, so only numerical trouble takes so many.</summary>
    private const int MostSteps = 60;

    /// <summary>Where g has no minimum, each step lets the denominator grow by this factor.</summary>
    private const double Growth = 1000;
    private const int MostGrowths = 4;

    /// <summary>The gap of a step that only has to find a good solution.</summary>
    private const double RoughGap = 0.01;

    /// <summary>A gap that was too wide to settle the sign of g is divided by this, down to a share of what the least D calls for.</summary>
    private const double Narrowing = 4;
    private const double Narrowest = 1e-3;

    public static Findings Search(RatioForm form, Subproblems solves)
    {
        var incumbent = solves.Run.Incumbent;
        var findings = new Findings();
        var denominator = form.Range.Lower;
        var cap = 0.0;
        var growths = 0;
        for (var step = 0; step < MostSteps && findings.Bound < incumbent.Cutoff && solves.Limit is null; step++)
        {
            var cutoff = incumbent.Cutoff;
            var hasSolution = incumbent.Best is not null;
            var level = form.Levels.Clamp(hasSolution ? cutoff - form.Offset : 0);
            var absoluteGap = hasSolution ? (incumbent.Cost - cutoff) * denominator : 0;
            var problem = form.Minimising(1, -level);
            var found = solves.Search(problem, hasSolution ? 0 : RoughGap, absoluteGap);
            if (found.IsUnbounded && form.Shape != Shape.Concave && growths++ < MostGrowths)
            {
                // With D between two positive numbers, F − λ·D can fall without end only if F does, and the ratio with it.
                cap = Growth * Math.Max(cap, denominator);
                found = solves.Search(problem.Keeping(form.Denominator, new Interval(double.NegativeInfinity, cap)), RoughGap, absoluteGap);
                if (found.IsUnbounded)
                    return new Findings { IsUnbounded = true, Nodes = solves.Nodes };
                denominator = DenominatorAt(form, found) ?? denominator;
                continue;
            }

            if (found.Bound == double.PositiveInfinity)
                return new Findings { Bound = double.PositiveInfinity, Nodes = solves.Nodes };

            // Adding the offset back must not round a level that was the cut-off to just below it.
            double Proved(double least) => least >= 0 && level == cutoff - form.Offset ? cutoff : form.BoundAt(level, least);
            findings = findings with
            {
                Bound = Math.Max(findings.Bound, Proved(found.Bound)),
                RootBound = Math.Max(findings.RootBound, Proved(found.RootBound)),
                Unresolved = found.Unresolved,
            };
            solves.Report(Math.Min(findings.Bound, form.BoundElsewhere), $"Finished step {step + 1} of Dinkelbach's iteration.");
            var used = denominator;
            denominator = DenominatorAt(form, found) ?? denominator;
            if (incumbent.Cost < cutoff)
                continue;
            if (found.Bound >= 0 || found.IsUnbounded || found.Unresolved > 0 || used < Narrowest * form.Range.Lower)
                break;
            denominator = Math.Min(denominator, used) / Narrowing;
        }

        return findings with { Nodes = solves.Nodes, Limit = solves.Limit };
    }

    private static double? DenominatorAt(RatioForm form, Findings found) =>
        found.Solution is { } point ? form.Denominator.Evaluate(point.Values).Value : null;
}
