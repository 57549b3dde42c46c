namespace PerspectiveApi.Verifying;

/// <summary>Σ coefficient·variable lies within the sides, always or under a condition.</summary>
internal readonly record struct Row(ReadOnlyMemory<int> Variables, ReadOnlyMemory<double> Coefficients, Interval Sides, Condition? When = null)
{
    public static Row Of(SparseRows rows, int row, Interval sides, Condition? when = null)
    {
        var entries = rows.Starts[row]..rows.Starts[row + 1];
        return new Row(rows.Variables.AsMemory()[entries], rows.Coefficients.AsMemory()[entries], sides, when);
    }

    /// <summary>slopes += weight·coefficients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<Interval> slopes, Interval weight)
    {
        var variables = Variables.Span;
        var coefficients = Coefficients.Span;
        for (var term = 0; term < variables.Length; term++)
            slopes[variables[term]] += weight * coefficients[term];
    }
}
