namespace PerspectiveApi.Templates.Tables;

/// <summary>The times of a table's rows.</summary>
/// <param name="Times">For each row, a number that rises with time.</param>
/// <param name="IsInDays">False for periods that only count, or whose unit is not known.</param>
internal sealed record Timeline(double[] Times, bool IsInDays)
{
    /// <summary>The positions of the rows, oldest first.</summary>
    public int[] Order() => [.. Enumerable.Range(0, Times.Length).OrderBy(row => Times[row])];
}
