namespace PerspectiveApi.Solving.Algebra;

internal static class Bisection
{
    /// <summary>Where a rising function passes 0 in a bounded range, or the end that comes nearest.</summary>
    public static double Root(Func<double, double> rising, Interval range)
    {
        var (low, high) = range;
        if (rising(low) >= 0)
            return low;
        for (var halving = 0; halving < 100 && high - low > 1e-16 * Math.Abs(high); halving++)
            (low, high) = (low + high) / 2 is var middle && rising(middle) < 0 ? (middle, high) : (low, middle);
        return high;
    }
}
