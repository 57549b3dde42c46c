using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Expressions.Curves;

namespace PerspectiveApi.Solving.Ratios;

/// <summary>Proves that a ratio's denominator stays above 0, or finds a solution at which it does not.</summary>
internal static class Denominators
{
    /// <summary>A sum below this share of its largest term is 0 but for rounding.</summary>
    private const double Rounding = 1e-9;
    private const int NamedVariables = 8;

    /// <summary>The ratio with a range that begins above 0, or at +∞ when the model has no solution. Null when neither can be proved.</summary>
    /// <exception cref="UnsupportedException">The denominator can reach 0.</exception>
    public static RatioForm? Bound(RatioForm form, Subproblems solves, bool mayNegate = true)
    {
        if (form.Range.Lower > 0)
            return form;
        var least = form.Shape == Shape.Concave ? null : solves.Relax(form.Minimising(0, 1), solves.Run.Budget);
        if (least is null || !IsPositive(form, least) || RestsOnNoise(form, least))
            least = solves.Search(form.Minimising(0, 1), gap: 0.01, absoluteGap: 0, isSearch: false);
        if (IsPositive(form, least))
            return form with { Range = new Interval(least.Bound, Math.Max(least.Bound, form.Range.Upper)) };
        solves.Run.Budget.ThrowIfSpent();
        var isNegative = least.IsUnbounded || least.Solution?.Cost < -Rounding * SizeAt(form, least.Solution!.Values);
        if (!isNegative || form.Shape != RatioForm.Affine)
            return least.Solution is { } point && (isNegative || IsZero(form, least)) ? throw Refusal(form, point.Values, point.Cost) : null;

        // An affine denominator that is negative somewhere may still never be 0: it may be negative throughout, or integers may skip the 0.
        var draft = new ModelDraft(form.Minimising(0, 0));
        draft.Add(new DraftRow("denominator", form.Denominator with { Constant = 0 }, -form.Denominator.Constant, -form.Denominator.Constant));
        return solves.Search(draft.Build(), gap: 1, absoluteGap: 0, isSearch: false).Solution is { } zero ? throw Refusal(form, zero.Values, 0)
            : mayNegate ? Bound(form.Negated(), solves, mayNegate: false) : null;
    }

    private static double SizeAt(RatioForm form, double[] values) => form.Denominator.Evaluate(values).LargestTerm;

    private static bool IsPositive(RatioForm form, Findings least) => least.Bound == double.PositiveInfinity
        || (least.Solution is { } point && least.Bound > Math.Max(Rounding * SizeAt(form, point.Values), point.Cost / 2));

    /// <summary>A relaxation ends near a zero and not on it. Values that small may also be real, so only a search can tell.</summary>
    private static bool RestsOnNoise(RatioForm form, Findings least) => least.Solution is { } point
        && form.Denominator.Evaluate(Array.ConvertAll(point.Values, value => Math.Abs(value) < 1e-6 ? 0 : value)).Value < point.Cost / 2;

    private static bool IsZero(RatioForm form, Findings least) =>
        least.Solution!.Cost <= Rounding * SizeAt(form, least.Solution.Values)
            || (least is { Unresolved: 0, Limit: null } && double.IsFinite(least.Bound));

    private static UnsupportedException Refusal(RatioForm form, double[] values, double value)
    {
        var names = form.Model.Variables.Names;
        var others = Enumerable.Range(0, names.Length).Where(variable => values[variable] != 0).ToList();
        var shown = string.Join(", ", others.Take(NamedVariables).Select(variable => $"'{names[variable]}' = {values[variable]:g9}"));
        var point = others.Count == 0 ? "every variable is 0"
            : others.Count > NamedVariables ? $"{shown}, and {others.Count - NamedVariables} more variables are not 0"
            : others.Count < names.Length ? $"{shown}, and every other variable is 0"
            : shown;
        var state = value == 0 ? "0" : $"{(form.IsRoot ? "the root of " : "")}{value:g3}";
        return new UnsupportedException(UnsupportedException.Model,
            $"The objective's denominator can reach zero. It is {state} at this point, which meets every constraint: {point}. "
            + "Add a constant to the denominator, or a constraint that keeps it above zero.");
    }
}
