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
            worst = Math.Max(worst, RowViolation.Of(model, row, values));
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

    private static double Excess(double value, double lower, double upper, double size) =>
        value < lower ? (lower - value) / Math.Max(size, Math.Abs(lower))
        : value > upper ? (value - upper) / Math.Max(size, Math.Abs(upper))
        : 0;
}
