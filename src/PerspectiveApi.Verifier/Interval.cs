using static PerspectiveApi.Verifying.Outward;

namespace PerspectiveApi.Verifying;

/// <summary>The numbers from one end to the other. The result of each operation holds every true result.</summary>
internal readonly record struct Interval(double Lower, double Upper)
{
    private const double Slight = 1e-13;

    public static Interval Empty => new(double.PositiveInfinity, double.NegativeInfinity);

    public bool IsEmpty => Lower > Upper;

    public static implicit operator Interval(double point) => new(point, point);

    public static Interval operator -(Interval a) => new(-a.Upper, -a.Lower);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval operator +(Interval a, Interval b) => new(SumDown(a.Lower, b.Lower), -SumDown(-a.Upper, -b.Upper));

    public static Interval operator -(Interval a, Interval b) => a + -b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval operator *(Interval a, double factor) =>
        new(ProductDown(factor < 0 ? a.Upper : a.Lower, factor), -ProductDown(factor < 0 ? a.Lower : a.Upper, -factor));

    public static Interval operator /(Interval a, double divisor) =>
        new(QuotientDown(divisor < 0 ? a.Upper : a.Lower, divisor), -QuotientDown(divisor < 0 ? a.Lower : a.Upper, -divisor));

    public static Interval AtMost(double upper) => new(double.NegativeInfinity, upper);

    public static Interval AtLeast(double lower) => new(lower, double.PositiveInfinity);

    public bool Has(double value) => Lower <= value && value <= Upper;

    /// <summary>An end of the other that is NaN narrows nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Interval Within(Interval other) => new(other.Lower > Lower ? other.Lower : Lower, other.Upper < Upper ? other.Upper : Upper);

    /// <summary>Each end moves out by a small share of itself.</summary>
    public Interval Widened() => new(Lower * (Lower > 0 ? 1 - Slight : 1 + Slight), Upper * (Upper > 0 ? 1 + Slight : 1 - Slight));

    public Interval WithZero() => IsEmpty ? 0 : new Interval(Math.Min(Lower, 0), Math.Max(Upper, 0));
}
