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

    /// <summary>With a coefficient below this, HiGHS's presolve can call a feasible programme infeasible.</summary>
    private const double Speck = 10 * Tolerance;

    private readonly bool hasPlainRows;
    private readonly double margin;

    public MipTrust(double[] cost, (double[] Lower, double[] Upper) bounds, IEnumerable<LinearRow> rows)
    {
        // A cost too small for HiGHS to see is harmless if it can hardly move the sum.
        double Unseen(double entry, int column) => entry != 0 && Math.Abs(entry) < Headroom * Tolerance
            ? Math.Min(Math.Abs(entry), Tolerance) * (bounds.Upper[column] - bounds.Lower[column]) : 0;
        bool IsPlain(LinearRow row) => Vectors.MaxMagnitude(row.Values) <= Largest && !WithoutSpecks(row, bounds).Values.Any(IsSpeck);
        hasPlainRows = rows.All(IsPlain) && bounds.Lower.All(lower => lower <= Largest) && bounds.Upper.All(upper => upper >= -Largest);
        margin = Vectors.MaxMagnitude(cost) > Largest ? double.PositiveInfinity
            : Tolerance + cost.Select(Unseen).Sum();
    }

    /// <summary>The row with its tiny terms moved into its sides, at their worst. It stays as it is if that would loosen it noticeably.</summary>
    public static LinearRow WithoutSpecks(LinearRow row, (double[] Lower, double[] Upper) bounds)
    {
        if (!Array.Exists(row.Values, IsSpeck))
            return row;
        var terms = row.Columns.Zip(row.Values, (column, value) => (Column: column, Value: value)).ToLookup(term => IsSpeck(term.Value));
        var least = terms[true].Sum(term => term.Value * (term.Value > 0 ? bounds.Lower : bounds.Upper)[term.Column]);
        var most = terms[true].Sum(term => term.Value * (term.Value > 0 ? bounds.Upper : bounds.Lower)[term.Column]);
        if (!(most - least <= Headroom * Speck))
            return row;
        var (columns, values) = (terms[false].Select(term => term.Column), terms[false].Select(term => term.Value));
        return new LinearRow([.. columns], [.. values], row.Lower - most, row.Upper - least);
    }

    /// <summary>A cut passes through integer points, but for rounding. HiGHS's presolve can lose those, so the cut is moved clear of them.</summary>
    public static LinearRow WithRoom(LinearRow cut) => new(cut.Columns, cut.Values, cut.Lower - Speck, cut.Upper + Speck);

    /// <summary>Beside a bound of 1e17, HiGHS's sums lose the rest of a row, and it cuts off solutions. So it is given no far bound.</summary>
    public static (double[] Lower, double[] Upper) WithoutFarBounds((double[] Lower, double[] Upper) bounds) => (
        Array.ConvertAll(bounds.Lower, lower => lower < -Largest ? double.NegativeInfinity : lower),
        Array.ConvertAll(bounds.Upper, upper => upper > Largest ? double.PositiveInfinity : upper));

    /// <summary>What HiGHS's bound proves; −∞ when it does not count.</summary>
    /// <param name="gap">How far the bound may stay below the optimum, and still be of use.</param>
    public double Proved(double bound, double gap) => !hasPlainRows ? double.NegativeInfinity
        : bound == double.PositiveInfinity ? bound
        : gap >= Headroom * Tolerance && margin <= gap / 10 ? bound - margin
        : double.NegativeInfinity;

    private static bool IsSpeck(double coefficient) => Math.Abs(coefficient) is > 0 and < Speck;
}
