using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>A linear row of a <see cref="Formulation"/>, with its columns ascending.</summary>
internal sealed class Row(int[] columns, double[] values, double lower, double upper) : LinearRow(columns, values, lower, upper)
{
    /// <summary>The row holds only while this is true; null means always.</summary>
    public Literal? When { get; init; }

    public Affine Body => new(Columns, Values, 0);

    public Row WithSides(double lower, double upper) => new(Columns, Values, lower, upper) { When = When };

    public Row WithTerms(int[] columns, double[] values) => new(columns, values, Lower, Upper) { When = When };

    /// <summary>Both sides times a positive number.</summary>
    public Row Times(double factor) =>
        new(Columns, Array.ConvertAll(Values, value => value * factor), Lower * factor, Upper * factor) { When = When };

    /// <summary>Takes the row's coefficients, at the price of its dual, from the reduced costs.</summary>
    public void Price(double dual, double[] reducedCosts)
    {
        for (var k = 0; k < Columns.Length; k++)
            reducedCosts[Columns[k]] -= dual * Values[k];
    }

    /// <summary>The least and greatest activity within the bounds.</summary>
    public Interval RangeIn(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        var (least, most) = (0.0, 0.0);
        for (var k = 0; k < Columns.Length; k++)
        {
            var (value, column) = (Values[k], Columns[k]);
            least += value * (value > 0 ? lower[column] : upper[column]);
            most += value * (value > 0 ? upper[column] : lower[column]);
        }

        return new Interval(least, most);
    }
}
