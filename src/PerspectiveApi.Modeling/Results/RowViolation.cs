using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Modeling.Results;

/// <summary>
/// How far a point breaks a row. The terms of integers alone are first added to the row's side, so that a big M which has cancelled counts
/// for nothing. The excess is then divided by the largest of that side, the other terms, and the row's least size.
/// </summary>
internal static class RowViolation
{
    /// <summary>The share of its largest term by which rounding can move a sum.</summary>
    private const double Rounding = 1e-15;

    /// <summary>An expression's value is noise below the first share of what a step changes it by. Above it, it sets a size by the second.</summary>
    private const double Noise = 1e-12;
    private const double Headroom = 1e4;

    /// <summary>
    /// Where an argument is over this many times its least size, noise is held that much tighter. Otherwise a demand of 1e-11 would pass for
    /// exp(−price) at a price of 1e21, and earn a fortune.
    /// </summary>
    private const double Far = 1e3;

    /// <summary>A violation this small is not worth measuring more exactly.</summary>
    private const double Slight = 1e-13;

    public static double Of(Model model, int row, ReadOnlySpan<double> values)
    {
        var rows = model.Constraints;
        if (!rows.IsEnforcedAt(row, values))
            return 0;
        var nonlinear = rows.NonlinearParts.GetValueOrDefault(row);
        var sum = nonlinear?.Evaluate(values) ?? default;
        var variables = rows.Linear.VariablesOf(row);
        var coefficients = rows.Linear.CoefficientsOf(row);
        for (var term = 0; term < variables.Length; term++)
            sum.Add(coefficients[term] * values[variables[term]]);
        if (!double.IsFinite(sum.Value))
            return double.PositiveInfinity;
        if (sum.Value >= rows.Lower[row] && sum.Value <= rows.Upper[row])
            return 0;

        var body = rows.BodyOf(row);
        var side = sum.Value < rows.Lower[row] ? rows.Lower[row] : rows.Upper[row];
        var (whole, rest) = Split(body, model.Variables, values);
        whole.Add(-side);
        sum.Add(-side);
        var excess = Math.Abs(sum.Value) - (rest is null ? Rounding * whole.LargestTerm : 0);
        var size = Math.Max(Math.Abs(whole.Value), rest?.LargestTerm ?? 0);
        if (excess <= Slight * size)
            return excess > 0 ? excess / size : 0;

        // A tiny side is meant, as in h·oh = 1e-14. Integers alone carry no noise, so large weights must not hide a miss by 1.
        var least = LeastSizes.Least(LeastSize(model, body, values), Math.Abs(side));
        return excess / Math.Max(size, rest is null ? Math.Min(least, 1) : least);
    }

    /// <summary>The terms of integers alone, and the others if there are any.</summary>
    private static (TermSum Whole, TermSum? Others) Split(Function body, VariableTable variables, ReadOnlySpan<double> values)
    {
        var (whole, others, hasOthers) = (new TermSum(), new TermSum(), false);
        void Add(double term, bool isWhole)
        {
            (isWhole ? ref whole : ref others).Add(term);
            hasOthers |= !isWhole;
        }

        foreach (var (variable, coefficient) in body.LinearTerms())
            Add(coefficient * values[variable], variables.IsIntegral(variable));
        foreach (var (first, second, coefficient) in body.Products())
            Add(coefficient * values[first] * values[second], variables.IsIntegral(first) && variables.IsIntegral(second));
        foreach (var (affine, weight) in body.Squares())
            Add(weight * Math.Pow(affine.Evaluate(values).Value, 2), affine.Variables.All(variables.IsIntegral));
        foreach (var expression in body.Expressions)
            Add(expression.Evaluate(values), expression.Variables().All(variables.IsIntegral));
        return (whole, hasOthers ? others : null);
    }

    /// <summary>Where every term is 0 but for noise, the yardstick is the least term at its variables' least sizes, or at 1 if less.</summary>
    private static double LeastSize(Model model, Function body, ReadOnlySpan<double> values)
    {
        var sizes = LeastSizes.Of(model);
        var least = sizes.LeastTerm(body, largest: 1);
        var moved = body.Expressions.IsEmpty ? [] : values.ToArray();
        var farthest = 0.0;
        foreach (var variable in body.Expressions.SelectMany(expression => expression.Variables()))
        {
            moved[variable] = values[variable] + Math.Min(sizes[variable], 1);
            farthest = Math.Max(farthest, Math.Abs(values[variable]) / Math.Max(sizes[variable], 1));
        }

        foreach (var expression in body.Expressions)
        {
            var value = expression.Evaluate(values);
            var change = Math.Abs(expression.Evaluate(moved) - value);
            least = LeastSizes.Least(least, Math.Abs(value) < Noise * change ? change : LeastSizes.Least(change, Headroom * Math.Abs(value)));
        }

        return (double.IsFinite(least) ? least : 1) / Math.Max(1, farthest / Far);
    }
}
