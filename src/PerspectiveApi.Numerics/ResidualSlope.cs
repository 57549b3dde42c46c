using System.Runtime.CompilerServices;

namespace PerspectiveApi.Numerics;

/// <summary>Holds a column's value in every feasible point that costs at most the limit.</summary>
internal delegate (double Lower, double Upper) ImpliedRange(int column, double costLimit);

/// <summary>What is left of a column's slope once the rows are priced, and what that takes off a bound.</summary>
internal static class ResidualSlope
{
    /// <summary>A sum below this share of the terms that were added up to get it is rounding. The test does not depend on units.</summary>
    public const double Rounding = 2e-14;

    /// <summary>The error of one floating-point operation, with room for a few more.</summary>
    public const double Roundoff = 4e-16;

    /// <summary>An end further away than this many times the column's value, or its unit, would turn rounding into a loss.</summary>
    private const double Far = 1e3;

    /// <summary>min slope·(x − at) over lower ≤ x ≤ upper. Towards a far or absent end, a slope that is only rounding counts as 0.</summary>
    /// <param name="terms">The summed sizes of the terms of the slope.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Charge(double slope, double terms, double at, double lower, double upper)
    {
        if (slope == 0)
            return 0;
        var charge = slope * ((slope > 0 ? lower : upper) - at);
        return Math.Abs(slope) <= Rounding * terms && IsFar(charge, slope, at) ? 0 : charge;
    }

    /// <summary>Whether a charge is that of a move to a far or absent end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsFar(double charge, double slope, double at) => -charge > Far * Math.Abs(slope) * Math.Max(1, Math.Abs(at));

    /// <summary>The charge over a range that the rows imply. That range may miss the point, and must then give nothing back.</summary>
    public static double ChargeWithin(double slope, double at, (double Lower, double Upper) implied) =>
        Math.Min(slope * ((slope > 0 ? implied.Lower : implied.Upper) - at), 0);
}
