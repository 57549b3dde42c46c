using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>
/// min F/D where no integer is free, by Newton's method on g(λ) = min F − λ·D = 0: over the perspective relaxation, or with the integers
/// fixed. At the optimum the subproblem has the ratio's gradient times D, so its duals are the ratio's times D.
/// </summary>
/// <param name="isRelaxed">If not, every integer of the form must be fixed.</param>
internal sealed class ContinuousRatio(RatioForm form, Subproblems solves, Budget budget, bool isRelaxed)
{
    /// <summary>Newton's method needs under ten, unless the optimum is only approached.</summary>
    private const int MostSteps = 40;

    /// <summary>The share of λ·D within which g counts as 0. It ends the steps, and is no part of the bound.</summary>
    private const double Precision = 1e-7;

    /// <summary>Where λ is near 0, this share of F's largest term stands in for λ·D.</summary>
    private const double LeastSize = 1e-3;

    // The perspective of a curved denominator can be read only from a variable that stands for it.
    private readonly RatioForm used = isRelaxed && !form.Denominator.IsLinear ? form.WithVariableDenominator() : form;
    private double bound = double.NegativeInfinity;

    /// <param name="start">A solution, if one is known.</param>
    public Findings Solve(Solution? start)
    {
        var level = start?.Cost - form.Offset ?? 0;
        var denominator = form.Range.Lower;
        for (var step = 0; step < MostSteps; step++)
        {
            level = form.Levels.Clamp(level);
            var found = Minimise(level, Precision * Math.Abs(level) * denominator);
            if (found.Bound == double.PositiveInfinity && step == 0)
                return Findings.Infeasible;
            if (found.Solution is not { } point || !((denominator = used.Denominator.Evaluate(point.Values).Value) > 0))
                break;
            var next = level + point.Cost / denominator;
            var size = Math.Max(Math.Abs(level) * denominator, LeastSize * used.Numerator.Evaluate(point.Values).LargestTerm);
            if (Math.Abs(point.Cost) <= Precision * size)
            {
                Prove(form.Offset + next, denominator);
                var duals = isRelaxed ? found.RelaxationDuals : found.FixedDuals;
                return solves.Optimum(form.Offset + next, used.ToUser(point.Values), duals, 1 / denominator, isRelaxed) with { Bound = bound };
            }

            if (form.Levels.Clamp(next) == level || (step > 0 && next >= level && found.Unresolved > 0))
                break;
            level = next;
        }

        return new Findings { Bound = bound };
    }

    /// <summary>Where D can be far smaller than at the optimum, only a level at which g is positive gives a bound within the gap.</summary>
    private void Prove(double cost, double denominator)
    {
        var margin = (cost - solves.Run.GapRule.Cutoff(cost)) / 2;
        if (bound < cost - margin)
            Minimise(form.Levels.Clamp(cost - margin - form.Offset), margin * denominator / 2);
    }

    private Findings Minimise(double level, double absoluteGap)
    {
        var problem = used.Minimising(1, -level);
        var found = isRelaxed ? solves.Relax(problem, budget) : solves.Complete(problem, absoluteGap, budget);
        if (found.Bound < double.PositiveInfinity)
            bound = Math.Max(bound, form.BoundAt(level, found.Bound));
        return found;
    }
}
