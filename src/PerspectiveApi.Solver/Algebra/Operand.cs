using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>Scale·x[Column] + Offset, or the constant Offset.</summary>
internal readonly record struct Operand(int Column, double Scale = 1, double Offset = 0)
{
    public static Operand One { get; } = Constant(1);

    public bool IsConstant => Column < 0;

    public static Operand Constant(double value) => new(-1, 0, value);

    public double ValueAt(ReadOnlySpan<double> point) => IsConstant ? Offset : Scale * point[Column] + Offset;

    /// <summary>A point where the column is fixed.</summary>
    public Interval RangeIn(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper) => IsConstant ? Interval.At(Offset)
        : lower[Column] == upper[Column] ? Interval.At(Plus(Scale * lower[Column]))
        : new Interval(lower[Column], upper[Column]).Image(Scale, Offset);

    /// <summary>The operand after its column has been replaced.</summary>
    public Operand Through(Operand replacement) => IsConstant ? this
        : replacement.IsConstant ? Constant(Plus(Scale * replacement.Offset))
        : new Operand(replacement.Column, Scale * replacement.Scale, Plus(Scale * replacement.Offset));

    /// <summary>What cancellation leaves of the sum is 0, so that nothing is divided by it.</summary>
    private double Plus(double term) => Math.Abs(term + Offset) <= ResidualSlope.Rounding * Math.Abs(Offset) ? 0 : term + Offset;
}

/// <summary>A binary column, or its complement.</summary>
internal readonly record struct Literal(int Column, bool IsOn)
{
    public Literal Negated => this with { IsOn = !IsOn };

    /// <summary>The value of the column at which the literal is true.</summary>
    public double TrueValue => IsOn ? 1 : 0;

    public Operand AsOperand => IsOn ? new Operand(Column) : new Operand(Column, -1, 1);

    /// <summary>Numbers the literals from 0.</summary>
    public int Index => 2 * Column + (IsOn ? 1 : 0);

    public double ValueAt(ReadOnlySpan<double> point) => IsOn ? point[Column] : 1 - point[Column];

    public override string ToString() => $"{(IsOn ? "" : "!")}{Column}"; // The record's own would follow Negated for ever.
}
