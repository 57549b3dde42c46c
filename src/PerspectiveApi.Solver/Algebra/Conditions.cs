using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Algebra;

internal static class Conditions
{
    /// <summary>A larger M than this, in scaled units, would leak through an integer tolerance. Such a row stays conditional.</summary>
    private const double LargestM = 1e6;

    /// <summary>The formulation with its conditional rows linearised, and for each of its rows the row that it comes from.</summary>
    /// <param name="keepsRest">Whether the rows that stay conditional are kept.</param>
    public static (Formulation Formulation, int[] Sources) Linearise(Formulation formulation, bool keepsRest)
    {
        var rows = formulation.Rows.SelectMany(
            (row, source) => Linearise(row, formulation.Lower, formulation.Upper).Select(linear => (linear, source)))
            .Where(row => keepsRest || row.linear.When is null).ToList();
        return (formulation with { Rows = [.. rows.Select(row => row.linear)] }, [.. rows.Select(row => row.source)]);
    }

    /// <summary>Requires a sum to be 0 while the literal is false, and within the range while it is true.</summary>
    public static Row[] Switched(Affine sum, Literal on, Interval range)
    {
        Affine Less(double end) => new AffineBuilder().Add(1, sum).Add(-end, on.AsOperand).Build();
        return [
            double.IsFinite(range.Lower) ? Less(range.Lower).AtLeast(0) : sum.Within(0, double.PositiveInfinity, on.Negated),
            double.IsFinite(range.Upper) ? Less(range.Upper).AtMost(0) : sum.Within(double.NegativeInfinity, 0, on.Negated)];
    }

    /// <summary>
    /// A row whose binary has too large an M, as a conditional row for each of its values; otherwise the row itself.
    /// An LP could meet it with a binary that is 0 but for its tolerance.
    /// </summary>
    public static IEnumerable<Row> WithoutHugeM(Row row, Formulation formulation)
    {
        var largest = Vectors.MaxMagnitude(row.Values);
        var own = largest > LargestM ? Array.FindIndex(row.Values, value => Math.Abs(value) == largest) : -1;
        if (own < 0 || row.When is not null || row.Columns.Length < 2 || !formulation.IsBinary(row.Columns[own]))
            return [row];
        var rest = row.WithTerms([.. row.Columns.Where((_, k) => k != own)], [.. row.Values.Where((_, k) => k != own)]);
        if (Math.Abs(row.Values[own]) <= LargestM * Vectors.MaxMagnitude(rest.Values))
            return [row];
        var on = new Literal(row.Columns[own], IsOn: true);
        var (whileOff, whileOn) = (new Interval(row.Lower, row.Upper), new Interval(row.Lower, row.Upper).Shift(-row.Values[own]));
        return [rest.Body.Within(whileOff.Lower, whileOff.Upper, on.Negated), rest.Body.Within(whileOn.Lower, whileOn.Upper, on)];
    }

    /// <summary>Each finite side of a row as a row of its own. A conditional side becomes a big-M row where the bounds allow.</summary>
    public static IEnumerable<Row> Linearise(Row row, double[] lower, double[] upper)
    {
        if (row.When is not { } when)
            return [row];
        var (range, rows) = (row.RangeIn(lower, upper), new List<Row>());
        Affine Relaxed(double m) => new AffineBuilder().Add(1, row.Body).Add(-m, when.Negated.AsOperand).Build();
        if (range.Upper > row.Upper)
            rows.Add(range.Upper - row.Upper is <= LargestM and var m ? Relaxed(m).AtMost(row.Upper)
                : row.WithSides(double.NegativeInfinity, row.Upper));
        if (range.Lower < row.Lower)
            rows.Add(row.Lower - range.Lower is <= LargestM and var m ? Relaxed(-m).AtLeast(row.Lower)
                : row.WithSides(row.Lower, double.PositiveInfinity));
        return rows;
    }
}
