namespace PerspectiveApi.Verifying;

/// <summary>Σ coefficient·variable lies within the sides, always or under a condition.</summary>
internal readonly record struct Row(ReadOnlyMemory<int> Variables, ReadOnlyMemory<double> Coefficients, Interval Sides, Condition? When = null)
{
    public static Row Of(SparseRows rows, int row, Interval sides, Condition? when = null)
    {
        var entries = rows.Starts[row]..rows.Starts[row + 1];
        return new Row(rows.Variables.AsMemory()[entries], rows.Coefficients.AsMemory()[entries], sides, when);
    }
}
