namespace PerspectiveApi.Solving.Algebra;

internal static class Bisection
{
    private const int RootHalvings = 100;
    private const double LastDigit = 1e-16;

    /// <summary>Where a rising function passes 0 in a bounded range, or the end that comes nearest.</summary>
    public static double Root(Func<double, double> rising, Interval range) => rising(range.Lower) >= 0 ? range.Lower
        : Narrow(range, u => rising(u) < 0, RootHalvings, part => part.Width > LastDigit * Math.Abs(part.Upper)).Upper;

    /// <summary>Halves a range while it is wide, and keeps the half in which a test stops holding.</summary>
    public static Interval Narrow(Interval range, Func<double, bool> holds, int mostHalvings, Func<Interval, bool> isWide)
    {
        for (var halving = 0; halving < mostHalvings && isWide(range); halving++)
            range = (range.Lower + range.Upper) / 2 is var middle && holds(middle) ? range with { Lower = middle } : range with { Upper = middle };
        return range;
    }
}
