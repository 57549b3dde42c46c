using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>Proves that a ratio's denominator stays above 0, or finds a solution at which it does not.</summary>
internal static class Denominators
{
    /// <summary>A denominator that a search has brought below this share of its largest term is refused as reaching 0.</summary>
    private const double Negligible = 1e-9;

    /// <summary>Any positive bound will do, so the search for the least denominator stops at this gap.</summary>
    private const double Gap = 0.01;
    private const int NamedVariables = 8;

    /// <summary>The ratio with a range that begins above 0, or at +∞ when the model has no solution. Null when neither can be proved.</summary>
    /// <exception cref="UnsupportedException">The denominator can reach 0.</exception>
    public static RatioForm? Bound(RatioForm form, Subproblems solves, bool mayNegate = true)
    {
        if (form.Range.Lower > 0)
            return form;
        var least = Least(form, solves);

        // That the model has no solution does not say that its relaxation has none.
        if (solves.Run.Options.Relax && least.Bound == double.PositiveInfinity)
            return solves.Relax(form.Minimising(0, 0), solves.Run.Budget).Bound == double.PositiveInfinity ? WithLeast(form, least) : null;
        if (IsPositive(least))
            return WithLeast(form, least);
        solves.Run.Budget.ThrowIfSpent();
        var isNegative = least.IsUnbounded || least.Solution?.Cost < -Negligible * SizeAt(form, least.Solution!.Values);
        if (isNegative && form.Shape != RatioForm.Affine && IsPositive(solves.Search(form.Minimising(0, -1), Gap, absoluteGap: 0, isSearch: false)))
            return null; // It is negative throughout.
        if (!isNegative || form.Shape != RatioForm.Affine)
            return least.Solution is { } point && (isNegative || IsZero(form, least)) ? throw Refusal(form, point.Values, point.Cost) : null;

        // An affine denominator that is negative somewhere may still never be 0: it may be negative throughout, or integers may skip the 0.
        if (solves.Search(form.Minimising(0, 0).Keeping(form.Denominator, default), gap: 1, absoluteGap: 0, isSearch: false).Solution is { } zero)
            throw Refusal(form, zero.Values, 0);
        return mayNegate && form.Numerator.IsLinear ? Bound(form.Negated(), solves, mayNegate: false) : null;
    }

    /// <summary>min D, over the relaxation if that shows it to be positive, and else by a search.</summary>
    public static Findings Least(RatioForm form, Subproblems solves)
    {
        var relaxed = form.Shape == Shape.Concave ? null : solves.Relax(form.Minimising(0, 1), solves.Run.Budget);
        return relaxed is not null && (IsPositive(relaxed) || solves.IsRelaxed) ? relaxed
            : solves.Search(form.Minimising(0, 1), Gap, absoluteGap: 0, isSearch: false);
    }

    /// <summary>A bound far below its own solution is no use: it stands near a zero that the solver stopped short of.</summary>
    public static bool IsPositive(Findings least) =>
        least.Bound == double.PositiveInfinity || (least.Solution is { } point && least.Bound > Math.Max(0, point.Cost / 2));

    public static RatioForm WithLeast(RatioForm form, Findings least) =>
        form with { Range = new Interval(least.Bound, Math.Max(least.Bound, form.Range.Upper)) };

    /// <summary>A point in words, by its variables that are not 0.</summary>
    public static string Describe(RatioForm form, double[] values)
    {
        var names = form.Model.Variables.Names;
        var others = Enumerable.Range(0, names.Length).Where(variable => values[variable] != 0).ToList();
        var shown = string.Join(", ", others.Take(NamedVariables).Select(variable => $"'{names[variable]}' = {values[variable]:g9}"));
        return others.Count == 0 ? "every variable is 0"
            : others.Count > NamedVariables ? $"{shown}, and {others.Count - NamedVariables} more variables are not 0"
            : others.Count < names.Length ? $"{shown}, and every other variable is 0"
            : shown;
    }

    private static double SizeAt(RatioForm form, double[] values) => form.Denominator.Evaluate(values).LargestTerm;

    private static bool IsZero(RatioForm form, Findings least) =>
        least.Solution!.Cost <= Negligible * SizeAt(form, least.Solution.Values)
            || (least is { Unresolved: 0, Limit: null } && double.IsFinite(least.Bound));

    private static UnsupportedException Refusal(RatioForm form, double[] values, double value)
    {
        var state = value == 0 ? "0" : $"{(form.IsRoot ? "the root of " : "")}{value:g3}";
        return new UnsupportedException(UnsupportedException.Model,
            $"The objective's denominator can reach zero. It is {state} at this point, which meets every constraint: {Describe(form, values)}. "
            + "Add a constant to the denominator, or a constraint that keeps it above zero.");
    }
}
