using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Expressions.Curves;

namespace PerspectiveApi.Solving.Ratios;

/// <summary>
/// Minimises F/D through g(λ) = min F − λ·D. A bound b on g(λ) proves F/D ≥ λ + min(b, 0)/(least D), and a solution below 0 has a ratio
/// below λ. Each step takes the incumbent's cut-off as λ, so the last one only has to show that g is not negative.
/// </summary>
internal static class Dinkelbach
{
    private const int MostSteps = 60;

    /// <summary>Where g has no minimum, each step lets the denominator grow by this factor.</summary>
    private const double Growth = 1000;
    private const int MostGrowths = 4;

    public static Findings Search(RatioForm form, Subproblems solves)
    {
        var (run, incumbent) = (solves.Run, solves.Run.Incumbent);
        var (bound, rootBound, unresolved, growths) = (double.NegativeInfinity, double.NegativeInfinity, 0L, 0);
        var (denominator, cap) = (form.Range.Lower, 0.0);
        for (var step = 0; step < MostSteps && bound < incumbent.Cutoff && solves.Limit is null; step++)
        {
            var cost = incumbent.Cost;
            var level = form.Levels.Clamp(double.IsFinite(cost) ? incumbent.Cutoff - form.Offset : 0);
            var (gap, absoluteGap) = double.IsFinite(cost) ? (0.0, (cost - incumbent.Cutoff) * denominator) : (0.01, 0.0);
            var model = form.Minimising(1, -level);
            var found = solves.Search(model, gap, absoluteGap);
            if (found.IsUnbounded && form.Shape != Shape.Concave && growths++ < MostGrowths)
            {
                cap = Growth * Math.Max(cap, denominator);
                found = solves.Search(WithDenominatorAtMost(model, form, cap), 0.01, absoluteGap);
                if (found.IsUnbounded)
                    return new Findings { IsUnbounded = true, Nodes = solves.Nodes };
                denominator = found.Solution is null ? denominator : form.Denominator.Evaluate(found.Solution.Values).Value;
                continue;
            }

            if (found.Bound == double.PositiveInfinity && incumbent.Best is null)
                return new Findings { Bound = double.PositiveInfinity, Nodes = solves.Nodes };
            double Proved(double least) => (double.IsFinite(cost) && level == cost - form.Offset ? cost : form.Offset + level)
                + Math.Min(least, 0) / form.Range.Lower;
            (bound, rootBound) = (Math.Max(bound, Proved(found.Bound)), Math.Max(rootBound, Proved(found.RootBound)));
            unresolved = found.Unresolved;
            run.Report(bound, solves.Nodes, $"Finished step {step + 1} of Dinkelbach's iteration.");
            var used = denominator;
            denominator = found.Solution is null ? denominator : form.Denominator.Evaluate(found.Solution.Values).Value;
            if (incumbent.Cost < cost)
                continue;
            if (found.Bound >= 0 || found.IsUnbounded || unresolved > 0 || used < 1e-3 * form.Range.Lower)
                break;
            denominator = Math.Min(denominator, used) / 4; // The step's gap was too wide to settle the sign of g.
        }

        return new Findings { Bound = bound, RootBound = rootBound, Nodes = solves.Nodes, Limit = solves.Limit, Unresolved = unresolved };
    }

    private static Model WithDenominatorAtMost(Model model, RatioForm form, double most)
    {
        var draft = new ModelDraft(model);
        draft.Add(new DraftRow("denominator", form.Denominator with { Constant = 0 }, double.NegativeInfinity, most - form.Denominator.Constant));
        return draft.Build();
    }
}
