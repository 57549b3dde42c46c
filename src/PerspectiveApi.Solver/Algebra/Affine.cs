using System.Runtime.InteropServices;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>Constant + Σ Values[k]·x[Columns[k]], with the columns ascending.</summary>
internal sealed record Affine(int[] Columns, double[] Values, double Constant)
{
    public static Affine Of(Operand operand) => operand.IsConstant ? new([], [], operand.Offset)
        : new([operand.Column], [operand.Scale], operand.Offset);

    /// <summary>The same function, when it has at most one column.</summary>
    public Operand? AsOperand => Columns.Length switch
    {
        0 => Operand.Constant(Constant),
        1 => new Operand(Columns[0], Values[0], Constant),
        _ => null,
    };

    public double ValueAt(ReadOnlySpan<double> point)
    {
        var sum = Constant;
        for (var k = 0; k < Columns.Length; k++)
            sum += Values[k] * point[Columns[k]];
        return sum;
    }

    public bool Equals(Affine? other) =>
        Constant == other?.Constant && Columns.AsSpan().SequenceEqual(other.Columns) && Values.AsSpan().SequenceEqual(other.Values);

    public override int GetHashCode() => Columns.Zip(Values).Aggregate(0, (hash, term) => HashCode.Combine(hash, term));

    /// <summary>The row lower ≤ this ≤ upper.</summary>
    public Row Within(double lower, double upper, Literal? when = null) => new(Columns, Values, lower - Constant, upper - Constant) { When = when };

    public Row AtMost(double upper) => Within(double.NegativeInfinity, upper);

    public Row AtLeast(double lower) => Within(lower, double.PositiveInfinity);
}

/// <summary>Collects the terms of an <see cref="Affine"/>. Repeats add up, and what cancels to rounding is dropped.</summary>
internal sealed class AffineBuilder
{
    private readonly List<int> columns = [];
    private readonly List<double> values = [];
    private double constant;

    public AffineBuilder Add(double value)
    {
        constant += value;
        return this;
    }

    public AffineBuilder Add(double weight, int column)
    {
        columns.Add(column);
        values.Add(weight);
        return this;
    }

    public AffineBuilder Add(double weight, Operand operand) =>
        weight == 0 ? this : (operand.IsConstant ? this : Add(weight * operand.Scale, operand.Column)).Add(weight * operand.Offset);

    public AffineBuilder Add(double weight, Affine affine) => Add(weight, affine.Columns, affine.Values).Add(weight * affine.Constant);

    public AffineBuilder Add(double weight, ReadOnlySpan<int> terms, ReadOnlySpan<double> coefficients)
    {
        for (var k = 0; k < terms.Length; k++)
            Add(weight * coefficients[k], terms[k]);
        return this;
    }

    /// <summary>Returns the sum, and starts a new one.</summary>
    public Affine Build()
    {
        var keys = CollectionsMarshal.AsSpan(columns);
        var numbers = CollectionsMarshal.AsSpan(values);
        keys.Sort(numbers);
        var count = 0;
        for (var next = 0; next < keys.Length;)
        {
            var (column, sum, size) = (keys[next], 0.0, 0.0);
            for (; next < keys.Length && keys[next] == column; next++)
                (sum, size) = (sum + numbers[next], size + Math.Abs(numbers[next]));
            if (!(Math.Abs(sum) <= 1e-14 * size) || double.IsInfinity(sum))
                (keys[count], numbers[count++]) = (column, sum);
        }

        var affine = new Affine([.. keys[..count]], [.. numbers[..count]], constant);
        columns.Clear();
        values.Clear();
        constant = 0;
        return affine;
    }
}
