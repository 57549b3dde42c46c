using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>u^p. A fractional power needs u ≥ 0.</summary>
internal sealed class PowerCurve : Curve
{
    private PowerCurve(double exponent)
        : base(exponent switch { 2 => "the square", 0.5 => "sqrt", -1 => "a quotient", _ => "a power" }) => Exponent = exponent;

    public static PowerCurve Square { get; } = new(2);

    public double Exponent { get; }

    public override Interval Domain => double.IsInteger(Exponent) ? Interval.All : Interval.Nonnegative;

    public static PowerCurve Of(double exponent) => exponent == 2 ? Square : new PowerCurve(exponent);

    public override Instruction[] Write(Instruction[] u) =>
        Exponent == 1 ? u : Exponent == 0.5 ? [.. u, new(Operation.Sqrt)] : [.. u, new(Operation.Number, Number: Exponent), new(Operation.Power)];

    public override Jet At(double u) => Exponent == 2 ? new Jet(u * u, 2 * u, 2)
        : Exponent == 1 ? new Jet(u, 1, 0)
        : new Jet(Math.Pow(u, Exponent), Exponent * Math.Pow(u, Exponent - 1), Exponent * (Exponent - 1) * Math.Pow(u, Exponent - 2));

    public override Interval Enclose(Interval range) => Power(range, Exponent);

    public override JetRange EncloseJet(Interval range) => Exponent < 0 && range.Lower < 0 && range.Upper > 0
        ? new JetRange(Enclose(range), Interval.All, Interval.All)
        : new JetRange(Enclose(range), Power(range, Exponent - 1).Scaled(Exponent), Power(range, Exponent - 2).Scaled(Exponent * (Exponent - 1)));

    public override Interval Preimage(Interval values, Interval range)
    {
        Interval Root(Interval magnitudes) => magnitudes.IsEmpty ? Interval.Empty : Widen(Rising(magnitudes, 1 / Exponent));
        var positive = Root(values.Intersect(Interval.Nonnegative)).Intersect(range);
        if (!double.IsInteger(Exponent))
            return positive;
        var negative = Root(values.Times(double.IsEvenInteger(Exponent) ? 1 : -1).Intersect(Interval.Nonnegative)).Times(-1).Intersect(range);
        return positive.Hull(negative);

        static Interval Widen(Interval root) => new(root.Lower * (1 - 1e-13), root.Upper * (1 + 1e-13)); // 1/p is itself rounded.
    }

    public override double Recession(int direction) => direction < 0 && !double.IsInteger(Exponent) ? double.NaN
        : Exponent < 1 ? 0
        : direction < 0 && double.IsOddInteger(Exponent) ? double.NegativeInfinity
        : double.PositiveInfinity;

    public override bool Equals(object? obj) => obj is PowerCurve other && other.Exponent == Exponent;

    public override int GetHashCode() => Exponent.GetHashCode();

    private static Interval Power(Interval range, double exponent)
    {
        if (exponent is 0 or 1)
            return exponent == 0 ? Interval.At(1) : range;
        if (exponent == 2 && !range.IsEmpty && AbsCurve.Instance.Enclose(range) is var magnitudes)
            return magnitudes.Times(magnitudes);
        var positive = range.Upper > 0 || range.Lower == 0 || (range.Upper == 0 && !double.IsInteger(exponent))
            ? Rising(range.Intersect(Interval.Nonnegative), exponent) : Interval.Empty;
        if (range.Lower >= 0 || !double.IsInteger(exponent))
            return positive.Outward();
        var negative = Rising(range.Times(-1).Intersect(Interval.Nonnegative), exponent).Times(double.IsEvenInteger(exponent) ? 1 : -1);
        return positive.Hull(negative).Outward();
    }

    /// <summary>The power over a range of numbers that are not negative, where it is monotone.</summary>
    private static Interval Rising(Interval range, double exponent)
    {
        var (a, b) = (Math.Abs(range.Lower), Math.Abs(range.Upper));
        return range.IsEmpty ? Interval.Empty
            : exponent == 2 ? new Interval(a * a, b * b)
            : exponent == 0.5 ? new Interval(Math.Sqrt(a), Math.Sqrt(b))
            : Interval.Between(Math.Pow(a, exponent), Math.Pow(b, exponent));
    }
}
