using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>Σ Values·x ≤ Upper: an inequality that every solution satisfies.</summary>
internal sealed class Cut(int[] columns, double[] values, double upper) : LinearRow(columns, values, double.NegativeInfinity, upper)
{
    /// <summary>The cut sum ≤ 0, divided by <paramref name="unit"/>. Tiny terms give way to their bounds. Null when it is unfit for an LP.</summary>
    public static Cut? From(Affine sum, double unit, Formulation formulation, double smallest = 1e-9)
    {
        var (count, upper) = (0, -sum.Constant / unit);
        var (columns, values) = (sum.Columns, sum.Values);
        for (var k = 0; k < columns.Length; k++)
        {
            var (column, value) = (columns[k], values[k] / unit);
            var worst = value * (value > 0 ? formulation.Lower[column] : formulation.Upper[column]);
            if (Math.Abs(value) < smallest && Math.Abs(worst) < 1e3 * smallest)
                upper -= worst;
            else if (Math.Abs(value) is > 1e-11 and < 1e11)
                (columns[count], values[count++]) = (column, value);
            else
                return null;
        }

        return count > 0 && Math.Abs(upper) < 1e15
            ? new Cut(count == columns.Length ? columns : columns[..count], count == columns.Length ? values : values[..count], upper) : null;
    }

    /// <summary>The distance by which it cuts off a point.</summary>
    public static double Depth(LinearRow row, ReadOnlySpan<double> point) =>
        row.Violation(point) / Math.Sqrt(Numerics.Vectors.Dot(row.Values, row.Values));
}
