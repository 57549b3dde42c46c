using static PerspectiveApi.Verifying.Outward;

namespace PerspectiveApi.Verifying;

/// <summary>Bounds min d·x² + g·x from below, for x in a range and g in an interval.</summary>
internal static class Parabola
{
    /// <summary>Within this distance of 0, a computed vertex is less than a half from the true one.</summary>
    private const double NearVertex = 1e14;

    /// <summary>Above 0 the least g is the worst. Below 0, x is mirrored.</summary>
    public static double Least(double d, Interval g, Interval range, bool isInteger)
    {
        var least = LeastAboveZero(d, g.Lower, range, isInteger);
        return range.Lower >= 0 ? least : Math.Min(least, LeastAboveZero(d, -g.Upper, -range, isInteger));
    }

    private static double LeastAboveZero(double d, double g, Interval range, bool isInteger)
    {
        var (lower, upper) = range.Within(Interval.AtLeast(0));
        if (lower > upper)
            return double.PositiveInfinity;
        if (d >= 0 && SumDown(ProductDown(2 * lower, d), g) >= 0 && 2 * lower < double.MaxValue)
            return At(d, g, lower);
        if (d <= 0)
            return upper == double.PositiveInfinity ? double.NegativeInfinity : Math.Min(At(d, g, lower), At(d, g, upper));
        if (SumDown(ProductDown(-2 * upper, d), -g) >= 0)
            return At(d, g, upper);
        if (isInteger && Math.Floor(-g / d / 2) is > -NearVertex and < NearVertex and var whole)
            return Math.Min(At(d, g, Math.Clamp(whole, lower, upper)), At(d, g, Math.Clamp(whole + 1, lower, upper)));
        return ProductDown(QuotientDown(ProductDown(-g, g), d), 0.25);
    }

    /// <summary>(d·x + g)·x, for x ≥ 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double At(double d, double g, double x) => ProductDown(SumDown(ProductDown(d, x), g), x);
}
