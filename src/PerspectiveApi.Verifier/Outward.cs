namespace PerspectiveApi.Verifying;

/// <summary>
/// Arithmetic whose result is never above the true one. An exact result stays as it is, and any other moves one step down. A lower bound of +∞
/// stands for an empty set. One of NaN says nothing: it passes through every sum and minimum, and loses every comparison.
/// </summary>
internal static class Outward
{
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
            : Math.BitDecrement(sum);
    }

    /// <summary>An infinite end is never reached, so 0 times it is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ProductDown(double a, double b)
    {
        var product = a * b;
        return a == 0 || b == 0 ? 0
            : Math.FusedMultiplyAdd(a, b, -product) == 0 && Math.Abs(product) > Tiny ? product
            : Math.BitDecrement(product);
    }

    public static double QuotientDown(double a, double divisor)
    {
        var quotient = a / divisor;
        return a == 0 || (Math.FusedMultiplyAdd(quotient, divisor, -a) == 0 && Math.Abs(a) > Tiny) ? quotient : Math.BitDecrement(quotient);
    }
}
