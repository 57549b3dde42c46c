using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>A lifted model as chains are read from it: with no rows of one column and no network, and in either set of units.</summary>
/// <param name="Lifted">Within the bounds that probing has found, as <paramref name="Unscaled"/> is.</param>
/// <param name="Unscaled">In the user's units, in which a ramp's two levels have opposite coefficients. A row keeps its scale.</param>
internal sealed record StatedForm(Formulation Lifted, Formulation Unscaled, ChainLayout Layout, Wires Wires, LiftedModel Model)
{
    public static StatedForm Of(LiftedModel model, Formulation probed)
    {
        var own = WithoutSingletons(model.Formulation);
        var wires = new Wires(own);
        var lifted = own with { Rows = wires.Rows, Lower = [.. probed.Lower], Upper = [.. probed.Upper] };
        foreach (var column in Enumerable.Range(0, own.ColumnCount))
            (lifted.Lower[column], lifted.Upper[column]) = Surroundings.Mended(lifted.RangeOf(column).Intersect(own.RangeOf(column)));
        BoundSlacks(lifted);
        double[] InUnits(double[] bounds) => [.. bounds.Select((bound, column) => bound * model.UnitOf(column))];
        var unscaled = new Formulation(InUnits(lifted.Lower), InUnits(lifted.Upper), own.IsInteger,
            [.. own.Cost.Select((cost, column) => cost * model.CostUnit / model.UnitOf(column))], own.Constant * model.CostUnit,
            Array.ConvertAll(lifted.Rows, row => InUsersUnits(row, model)), []);

        // The layout goes by the bounds as they are stated, since a column that probing has fixed still has its part to play.
        double[] lower = [.. own.Lower.Select((bound, column) => bound < 0 ? Math.Min(lifted.Lower[column], 0) : bound)];
        var layout = new ChainLayout(unscaled with { Lower = InUnits(lower), Upper = InUnits(own.Upper) });
        return new StatedForm(lifted, unscaled, layout, wires, model);
    }

    /// <summary>The units are powers of two, so nothing is rounded.</summary>
    public static Row InUsersUnits(LinearRow row, LiftedModel model)
    {
        var values = new double[row.Values.Length];
        for (var k = 0; k < values.Length; k++)
            values[k] = row.Values[k] / model.UnitOf(row.Columns[k]);
        return new Row(row.Columns, values, row.Lower, row.Upper);
    }

    public double[] ToLifted(double[] point) => [.. point.Select((value, column) => value / Model.UnitOf(column))];

    /// <summary>Only continuous columns take their rows as bounds: a binary that is held on is a state all the same.</summary>
    private static Formulation WithoutSingletons(Formulation formulation)
    {
        var result = formulation with { Lower = [.. formulation.Lower], Upper = [.. formulation.Upper] };
        foreach (var row in formulation.Rows.Where(row => row.Columns is [var column] && !formulation.IsInteger[column]))
        {
            var range = result.RangeOf(row.Columns[0]).Intersect(new Interval(row.Lower, row.Upper).DividedBy(row.Values[0]));
            (result.Lower[row.Columns[0]], result.Upper[row.Columns[0]]) = Surroundings.Mended(range);
        }

        return result with { Rows = Array.FindAll(formulation.Rows, row => row.Columns.Length > 1) };
    }

    /// <summary>A surplus has no bound of its own, but once the network is gone, its balance gives it one.</summary>
    private static void BoundSlacks(Formulation formulation)
    {
        foreach (var row in formulation.Rows.Where(row => Array.Exists(row.Columns, column => double.IsInfinity(formulation.Upper[column]))))
        {
            var activity = row.RangeIn(formulation.Lower, formulation.Upper);
            foreach (var (column, value) in row.Columns.Zip(row.Values).Where(term => double.IsInfinity(formulation.Upper[term.First])))
            {
                var room = value > 0 ? row.Upper - activity.Lower : activity.Upper - row.Lower;
                if (double.IsFinite(room))
                    formulation.Upper[column] = formulation.Lower[column] + 2 * Math.Max(room, 0) / Math.Abs(value);
            }
        }
    }
}
