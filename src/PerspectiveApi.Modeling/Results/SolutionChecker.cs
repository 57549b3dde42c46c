namespace PerspectiveApi.Modeling.Results;

/// <summary>Judges a point on the model as the user sent it.</summary>
public static class SolutionChecker
{
    /// <summary>No solution with a larger violation is ever returned.</summary>
    public const double Tolerance = 1e-6;

    /// <summary>
    /// The largest relative violation of any bound or row. It is infinite when an integer is not exact,
    /// a variable that is off is not exactly 0, a special ordered set is broken, or a row cannot be evaluated.
    /// </summary>
    public static double MaxViolation(Model model, ReadOnlySpan<double> values)
    {
        var worst = 0.0;
        for (var variable = 0; variable < model.Variables.Count; variable++)
            worst = Math.Max(worst, VariableViolation(model.Variables, variable, values));
        for (var row = 0; row < model.Constraints.Count; row++)
            worst = Math.Max(worst, RowViolation(model.Constraints, row, values));
        foreach (var set in model.OrderedSets)
            worst = set.IsMet(values) ? worst : double.PositiveInfinity;
        return double.IsNaN(worst) ? double.PositiveInfinity : worst;
    }

    private static double VariableViolation(VariableTable variables, int variable, ReadOnlySpan<double> values)
    {
        var value = values[variable];
        if (!double.IsFinite(value) || (variables.IsIntegral(variable) && !double.IsInteger(value)))
            return double.PositiveInfinity;
        var indicator = variables.Indicators[variable];
        if (indicator != VariableTable.NoIndicator && values[indicator] == 0)
            return value == 0 ? 0 : double.PositiveInfinity;
        return variables.IsSemi(variable) && value == 0 ? 0 : Excess(value, variables.Lower[variable], variables.Upper[variable], Math.Abs(value));
    }

    /// <summary>The excess over a bound, divided by the largest of the row's terms, that bound and its lower-median coefficient.</summary>
    private static double RowViolation(ConstraintTable rows, int row, ReadOnlySpan<double> values)
    {
        if (rows.Conditions[row] is { } condition && values[condition.Variable] != (condition.IsOn ? 1 : 0))
            return 0;
        var sum = rows.NonlinearParts.TryGetValue(row, out var nonlinear) ? nonlinear.Evaluate(values) : default;
        var variables = rows.Linear.VariablesOf(row);
        var coefficients = rows.Linear.CoefficientsOf(row);
        for (var term = 0; term < variables.Length; term++)
            sum.Add(coefficients[term] * values[variables[term]]);
        if (!double.IsFinite(sum.Value))
            return double.PositiveInfinity;
        if (sum.Value >= rows.Lower[row] && sum.Value <= rows.Upper[row])
            return 0;
        var typical = coefficients.IsEmpty ? 1 : Magnitudes.LowerMedian(coefficients.ToArray());
        return Excess(sum.Value, rows.Lower[row], rows.Upper[row], Math.Max(sum.LargestTerm, typical));
    }

    private static double Excess(double value, double lower, double upper, double size) =>
        value < lower ? (lower - value) / Math.Max(size, Math.Abs(lower))
        : value > upper ? (value - upper) / Math.Max(size, Math.Abs(upper))
        : 0;
}
