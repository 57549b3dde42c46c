namespace PerspectiveApi.Numerics.LinearProgramming;

/// <summary>
/// HiGHS gives no proof of a MILP's bound, and its tolerances are absolute. So its bound counts only where they are far below the scaled data
/// and the gap that is asked for, and then less a margin.
/// </summary>
internal sealed class MipTrust
{
    /// <summary>HiGHS takes a reduced cost, or a row's violation, below this for 0.</summary>
    public const double Tolerance = 1e-7;

    /// <summary>The gap, and every cost that matters, must be this many times the tolerance.</summary>
    private const double Headroom = 100;

    /// <summary>No coefficient, cost or least value of a column may be larger: an error of the tolerance in one term would move another.</summary>
    private const double Largest = 1e6;

    private readonly bool hasPlainRows;
    private readonly double margin;

    public MipTrust(double[] cost, (double[] Lower, double[] Upper) bounds, IEnumerable<LinearRow> rows)
    {
        // A number too small for HiGHS to see is harmless if it can hardly move its sum.
        double Unseen(double value, int column, double least) => value != 0 && Math.Abs(value) < least
            ? Math.Min(Math.Abs(value), Tolerance) * (bounds.Upper[column] - bounds.Lower[column]) : 0;
        bool IsPlain(LinearRow row) => Vectors.MaxMagnitude(row.Values) <= Largest
            && row.Values.Zip(row.Columns, (value, column) => Unseen(value, column, Tolerance / Headroom)).Sum() <= Tolerance;
        hasPlainRows = rows.All(IsPlain) && bounds.Lower.All(lower => lower <= Largest) && bounds.Upper.All(upper => upper >= -Largest);
        margin = Vectors.MaxMagnitude(cost) > Largest ? double.PositiveInfinity
            : Tolerance + cost.Select((entry, column) => Unseen(entry, column, Headroom * Tolerance)).Sum();
    }

    /// <summary>What HiGHS's bound proves; −∞ when it does not count.</summary>
    /// <param name="gap">How far the bound may stay below the optimum, and still be of use.</param>
    public double Proved(double bound, double gap) => !hasPlainRows ? double.NegativeInfinity
        : bound == double.PositiveInfinity ? bound
        : gap >= Headroom * Tolerance && margin <= gap / 10 ? bound - margin
        : double.NegativeInfinity;
}
