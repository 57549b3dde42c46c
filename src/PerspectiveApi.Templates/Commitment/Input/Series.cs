using System.Text.Json;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>A number for each period, counted from 0. One that never changes is stored once. A yes is 1, and a no is 0.</summary>
internal readonly struct Series
{
    private readonly double constant;
    private readonly double[]? values;

    public Series(double[] values) => this.values = values;

    private Series(double constant) => this.constant = constant;

    public double Least => values?.Min() ?? constant;

    public double Most => values?.Max() ?? constant;

    /// <summary>The periods that tell all about it: one, if it is stored once.</summary>
    public int Length => values?.Length ?? 1;

    public double this[int period] => values?[period] ?? constant;

    public static implicit operator Series(double constant) => new(constant);

    public Series Times(Series other) => values is null && other.values is null ? constant * other.constant : Product(this, other);

    /// <summary>Reads one value, or a list with one for each period.</summary>
    public static Series Read(JsonInput field, int periods, Func<JsonInput, double> read)
    {
        if (field.Kind != JsonValueKind.Array)
            return read(field);
        return field.Length == periods
            ? new Series([.. field.Items().Select(read)])
            : throw field.Error($"Expected one value, or a list with one for each of the {periods} periods, but this list has {field.Length}.");
    }

    private static Series Product(Series one, Series other) =>
        new([.. Enumerable.Range(0, Math.Max(one.Length, other.Length)).Select(t => one[t] * other[t])]);
}

/// <summary>Reads the usual kinds of series.</summary>
internal static class SeriesFields
{
    public static Series Amounts(this JsonInput field, int periods) => Series.Read(field, periods, item => item.Amount());

    /// <param name="subject">What one number is, to begin a sentence with.</param>
    public static Series NotNegatives(this JsonInput field, int periods, string subject) =>
        Series.Read(field, periods, item => item.NotNegative(subject));

    public static Series Booleans(this JsonInput field, int periods) => Series.Read(field, periods, item => item.Boolean() ? 1 : 0);
}
