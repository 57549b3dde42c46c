using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>Finds the sign of a ratio's least numerator, on which the way to solve it depends.</summary>
internal static class Numerators
{
    /// <summary>The sign and the rough size are all that is needed.</summary>
    private const double Gap = 0.01;

    /// <summary>Rows hold to 1e-8 of their terms, so a sum must pass this share of its own to have a sign.</summary>
    private const double Doubtful = 1e-7;

    /// <summary>min F. Where F has no minimum, the solution is one at which it is well below 0.</summary>
    public static Findings Least(RatioForm form, Subproblems solves)
    {
        var least = solves.Search(form.Minimising(1, 0), Gap, absoluteGap: 0, isSearch: false);
        if (!least.IsUnbounded || form.Shape != Shape.Convex)
            return least;
        var size = form.Numerator.Coefficients.Append(form.Numerator.Constant).Max(Math.Abs) is > 0 and var largest ? largest : 1;
        var below = form.Minimising(0, 1).Keeping(form.Numerator, new Interval(double.NegativeInfinity, -size));
        return least with { Solution = solves.Search(below, gap: 0.5, absoluteGap: 0, isSearch: false).Solution };
    }

    public static bool IsNegative(RatioForm form, Findings found) => found.Solution is { } point && SignAt(form, point.Values) < 0;

    /// <summary>The sign of F, or 0 where it is small beside its own terms.</summary>
    public static int SignAt(RatioForm form, double[] values) =>
        form.Numerator.Evaluate(values) is var sum && Math.Abs(sum.Value) > Doubtful * sum.LargestTerm ? Math.Sign(sum.Value) : 0;

    public static void WarnNotNegative(SolveRun run, double least, string more = "")
    {
        var isMaximum = run.Model.Sense == Sense.Maximize;
        run.Warnings.Add(new Warning("no-positive-ratio",
            $"No solution has a {(isMaximum ? "positive" : "negative")} numerator: the best is {(isMaximum ? -least : least) + 0.0:g6}. "
            + $"For a Sharpe ratio, that means that no portfolio has a positive excess return.{more}"));
    }
}
