namespace PerspectiveApi.Solving.Core;

/// <summary>Where a model lets its variables and rows lie.</summary>
internal static class ModelRanges
{
    /// <summary>A variable's bounds, which hold while it is on.</summary>
    public static Interval RangeOf(this VariableTable variables, int variable) => new(variables.Lower[variable], variables.Upper[variable]);

    /// <summary>Its bounds, moved out to 0 if it may be off.</summary>
    public static Interval HullOf(this VariableTable variables, int variable) => variables.MayBeOff(variable)
        ? new Interval(Math.Min(variables.Lower[variable], 0), Math.Max(variables.Upper[variable], 0)) : variables.RangeOf(variable);

    public static Interval SidesOf(this ConstraintTable rows, int row) => new(rows.Lower[row], rows.Upper[row]);

    /// <summary>Whether a rough point has a variable off: by its indicator, or, if it is semicontinuous, by lying nearer 0 than its bounds.</summary>
    public static bool IsOffAt(this VariableTable variables, int variable, double[] values) =>
        (variables.HasIndicator(variable) && Math.Round(values[variables.Indicators[variable]]) == 0)
        || (variables.IsSemi(variable) && variables.RangeOf(variable) is { HasZero: false } range
            && Math.Abs(values[variable]) <= Math.Abs(range.Clamp(0)) / 2);
}
