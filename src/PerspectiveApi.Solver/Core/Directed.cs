using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Core;

/// <summary>
/// Arithmetic that rounds down or up. The error of each operation is recovered exactly, so a result that needs no rounding gets none:
/// 1 − 1 is 0, and not a little less.
/// </summary>
internal static class Directed
{
    /// <summary>The error of a smaller product may itself underflow.</summary>
    private const double Tiny = 1e-290;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double SumDown(double a, double b)
    {
        var sum = a + b;
        if (!double.IsFinite(sum))
            return AfterOverflow(sum, a, b);
        var share = sum - a;
        return (a - (sum - share)) + (b - share) < 0 ? Math.BitDecrement(sum) : sum;
    }

    public static double SumUp(double a, double b) => 0 - SumDown(-a, -b);

    /// <summary>An infinite end is never reached, so 0 times it is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ProductDown(double a, double b)
    {
        if (a == 0 || b == 0)
            return 0;
        var product = a * b;
        return !double.IsFinite(product) ? AfterOverflow(product, a, b)
            : Math.Abs(product) < Tiny ? AfterUnderflow(product)
            : Math.FusedMultiplyAdd(a, b, -product) < 0 ? Math.BitDecrement(product) : product;
    }

    public static double ProductUp(double a, double b) => 0 - ProductDown(-a, b);

    /// <summary>For a divisor that is not negative. One of 0 or infinity stands for its limit.</summary>
    public static double QuotientDown(double a, double divisor)
    {
        if (a == 0 || double.IsInfinity(divisor))
            return 0;
        var quotient = a / Math.Abs(divisor);
        return !double.IsFinite(quotient) ? AfterOverflow(quotient, a, divisor)
            : Math.Abs(quotient) < Tiny || Math.Abs(a) < Tiny ? AfterUnderflow(quotient)
            : Math.FusedMultiplyAdd(-quotient, divisor, a) < 0 ? Math.BitDecrement(quotient) : quotient;
    }

    /// <inheritdoc cref="QuotientDown"/>
    public static double QuotientUp(double a, double divisor) => 0 - QuotientDown(-a, divisor);

    private static double AfterOverflow(double result, double a, double b) =>
        result > 0 && double.IsFinite(a) && double.IsFinite(b) ? double.MaxValue : result;

    private static double AfterUnderflow(double result) => double.IsNegative(result) || result > 0 ? Math.BitDecrement(result) : 0;
}
