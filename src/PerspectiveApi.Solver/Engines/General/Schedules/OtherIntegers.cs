using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Rounds the integers that are no states, such as a battery's modes. A linear block leaves them between their bounds wherever that is of
/// no consequence, so one is worth a branching only if the other columns' values leave it no whole value.
/// </summary>
internal sealed class OtherIntegers(Decomposition parts)
{
    /// <summary>The first pass finds what the other columns force, and the second chooses.</summary>
    private const int Passes = 2;

    /// <summary>A row may be missed by this much, where a usual term is 1.</summary>
    private const double Tolerance = 1e-5;

    private readonly Formulation formulation = parts.Formulation;
    private readonly Dictionary<int, Interval> ranges = [];

    /// <summary>Rounds in place those that it can. The others keep their values.</summary>
    /// <param name="hasPrice">Whether rounding a column would change the bound.</param>
    public void Round(double[] point, Predicate<int> hasPrice)
    {
        ranges.Clear();
        foreach (var column in parts.OtherIntegers)
        {
            if (point[column] != Math.Round(point[column]) && !hasPrice(column))
                ranges[column] = new Interval(Math.Floor(point[column]), Math.Ceiling(point[column]));
        }

        for (var pass = 1; pass <= Passes; pass++)
        {
            foreach (var column in ranges.Keys.ToList())
            {
                var range = Narrowed(column, point);
                if (range.IsEmpty)
                    ranges.Remove(column);
                else
                    ranges[column] = pass < Passes ? range : Interval.At(point[column] = range.Clamp(Math.Round(point[column])));
            }
        }
    }

    private Interval Narrowed(int column, double[] point)
    {
        var range = ranges[column];
        foreach (var index in parts.Layout.Incidence[column])
        {
            var row = formulation.Rows[index];
            var rest = new Interval(-Tolerance, Tolerance);
            foreach (var (other, value) in row.Columns.Zip(row.Values).Where(term => term.First != column))
            {
                var known = parts.IsExposed(other) ? ranges.GetValueOrDefault(other, Interval.At(point[other])) : formulation.RangeOf(other);
                rest = rest.Plus(known.Times(value));
            }

            var room = new Interval(row.Lower - rest.Upper, row.Upper - rest.Lower);
            range = range.Intersect(room.DividedBy(Surroundings.CoefficientOf(column, row)).RoundInward());
        }

        return range;
    }
}
