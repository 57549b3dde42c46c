namespace PerspectiveApi.Verifying;

/// <summary>
/// Arithmetic whose result is never above the true one. An exact result stays as it is, and any other moves down. A lower bound of +∞
/// stands for an empty set. One of NaN says nothing: it passes through every sum and minimum, and loses every comparison.
/// </summary>
internal static class Outward
{
    public const double Spacing = 1.0 / (1L << 52);

    /// <summary>The error of a smaller product may itself underflow.</summary>
    private const double Tiny = 1e-290;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double SumDown(double a, double b)
    {
        var sum = a + b;
        var share = sum - a;
        var error = (a - (sum - share)) + (b - share);
        return error == 0 ? sum
            : a == double.PositiveInfinity || b == double.PositiveInfinity ? double.PositiveInfinity
            : Below(sum);
    }

    /// <summary>An infinite end is never reached, so 0 times it is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ProductDown(double a, double b)
    {
        var product = a * b;
        return a == 0 || b == 0 ? 0
            : Math.FusedMultiplyAdd(a, b, -product) == 0 && Math.Abs(product) > Tiny ? product
            : Below(product);
    }

    public static double QuotientDown(double a, double divisor)
    {
        var quotient = a / divisor;
        return a == 0 || (Math.FusedMultiplyAdd(quotient, divisor, -a) == 0 && Math.Abs(a) > Tiny) ? quotient : Below(quotient);
    }

    /// <summary>At most the next double below. The step from x to its neighbours is at most 2⁻⁵²·|x|, or is tiny.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Below(double x) => x > double.MaxValue ? double.MaxValue : x - (Math.Abs(x) * Spacing + Tiny);
}
