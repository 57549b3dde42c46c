using PerspectiveApi.Numerics;
using static PerspectiveApi.Solving.Core.Directed;

namespace PerspectiveApi.Solving.Core;

/// <summary>
/// A closed range of numbers, possibly unbounded or empty. An operation on two ranges, an image and a preimage round outwards, and so hold
/// every exact result. An operation with a plain number only moves the ends, so that a point stays a point.
/// </summary>
internal readonly record struct Interval(double Lower, double Upper)
{
    /// <summary>Covers the error of a library function and of a few operations around it.</summary>
    private const double FewRoundings = 4e-15;

    public static Interval All { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval Nonnegative { get; } = new(0, double.PositiveInfinity);

    public static Interval Empty { get; } = new(double.PositiveInfinity, double.NegativeInfinity);

    public double Width => Upper - Lower;

    public bool IsBounded => double.IsFinite(Width);

    /// <summary>The largest absolute value.</summary>
    public double Magnitude => Math.Max(Math.Abs(Lower), Math.Abs(Upper));

    public bool IsEmpty => Lower > Upper;

    public bool IsZero => Lower == 0 && Upper == 0;

    public bool HasZero => Lower <= 0 && Upper >= 0;

    public static Interval At(double value) => new(value, value);

    /// <summary>The range between two numbers in either order; everything when one is NaN.</summary>
    public static Interval Between(double first, double second) =>
        first <= second ? new(first, second) : second < first ? new(second, first) : All;

    public double Clamp(double value) => value < Lower ? Lower : value > Upper ? Upper : value;

    public Interval Hull(Interval other) => IsEmpty ? other : other.IsEmpty ? this : new(Math.Min(Lower, other.Lower), Math.Max(Upper, other.Upper));

    public Interval Intersect(Interval other) => new(Math.Max(Lower, other.Lower), Math.Min(Upper, other.Upper));

    /// <summary>The smallest interval that holds this one and 0.</summary>
    public Interval WithZero() => IsEmpty ? default : new(Math.Min(Lower, 0), Math.Max(Upper, 0));

    /// <summary>Reaches to 0 when all that keeps it from there may be what the rounding of terms this large has left.</summary>
    public Interval WithZeroBeside(double terms) => Math.Abs(Clamp(0)) <= ResidualSlope.Rounding * terms && !IsEmpty ? WithZero() : this;

    public Interval Plus(Interval other) => new(SumDown(Lower, other.Lower), SumUp(Upper, other.Upper));

    /// <summary>All products. An infinite end is never reached, so 0 times it is 0.</summary>
    public Interval Times(Interval other) => IsEmpty || other.IsEmpty ? Empty
        : Lower >= 0 && other.Lower >= 0 ? new(ProductDown(Lower, other.Lower), ProductUp(Upper, other.Upper))
        : Scaled(other.Lower).Hull(Scaled(other.Upper));

    /// <summary>All quotients by a divisor that is not 0.</summary>
    public Interval DividedBy(Interval divisor) => IsEmpty ? Empty
        : divisor.Lower >= 0 && divisor.Upper > 0
            ? new(QuotientDown(Lower, Lower < 0 ? divisor.Lower : divisor.Upper), QuotientUp(Upper, Upper > 0 ? divisor.Lower : divisor.Upper))
        : divisor.Upper <= 0 && divisor.Lower < 0 ? Times(-1).DividedBy(divisor.Times(-1))
        : Times(All);

    /// <summary>Holds factor·u for each u inside.</summary>
    public Interval Scaled(double factor) =>
        factor >= 0 ? new(ProductDown(Lower, factor), ProductUp(Upper, factor)) : new(ProductDown(Upper, factor), ProductUp(Lower, factor));

    /// <summary>Holds scale·u + offset for each u inside.</summary>
    public Interval Image(double scale, double offset) =>
        offset == 0 ? Scaled(scale) : Scaled(scale).Plus(At(offset)).WithZeroBeside(Math.Abs(offset));

    /// <summary>Holds each u for which scale·u + offset is inside.</summary>
    public Interval Preimage(double scale, double offset) => Image(1, -offset).DividedBy(At(scale));

    /// <summary>Widened to cover the rounding of a few operations. An end that overflowed comes back to the largest number.</summary>
    public Interval Outward() => Widened(FewRoundings);

    /// <summary>Moves each end outwards by a share of itself.</summary>
    public Interval Widened(double share) => IsEmpty ? this : new(
        Lower > 0 ? Math.Min(Lower, double.MaxValue) * (1 - share) : Lower * (1 + share),
        Upper < 0 ? Math.Max(Upper, double.MinValue) * (1 - share) : Upper * (1 + share));

    public Interval Shift(double amount) => new(Lower + amount, Upper + amount);

    public Interval Times(double factor) => factor > 0 ? new(Lower * factor, Upper * factor) : factor < 0
        ? new(Upper * factor, Lower * factor) : default;

    public Interval DividedBy(double divisor) => divisor > 0 ? new(Lower / divisor, Upper / divisor) : new(Upper / divisor, Lower / divisor);

    /// <summary>The whole numbers inside, allowing for ends that were computed with rounding.</summary>
    public Interval RoundInward()
    {
        static double Slack(double end) => Math.Clamp(FewRoundings * Math.Abs(end), 1e-9, 0.25);
        return new(Math.Ceiling(Lower - Slack(Lower)), Math.Floor(Upper + Slack(Upper)));
    }

    /// <summary>Closes the gap when rounding alone has put the lower end above the upper, as in x ≥ 0.3 with 3x ≤ 0.9.</summary>
    public Interval Mend() => IsEmpty && Lower - Upper <= 1e-12 * Math.Abs(Lower) ? new(Lower, Lower) : this;
}
