using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Turns the multipliers of a solved root problem into d(objective)/d(right side) of each of the user's rows. A row that became a
/// bound gets the reduced cost of its variable, if it is the bound that holds the variable back.
/// </summary>
internal sealed class DualMap(DenseForm form, ActiveSetSolver solver)
{
    private readonly double noise = 10 * solver.Lagrangian.SlopeNoise;
    private readonly Model model = form.Model;
    private readonly BlockLayout layout = form.Layout;
    private readonly Iterate iterate = solver.Iterate;
    private readonly double[] slopes = solver.Lagrangian.Slopes;
    private readonly double costUnit = form.Model.Sense == Sense.Maximize ? -form.Units.Cost : form.Units.Cost;

    /// <param name="isFixed">Whether the integers were fixed, so that a row of integers alone has no dual.</param>
    public Dictionary<string, double> Read(bool isFixed)
    {
        var duals = new double[model.Constraints.Count];
        foreach (var (index, row) in layout.Rows.Index().Where(pair => pair.Item.ModelRow != BlockLayout.Hidden))
        {
            if (Math.Abs(iterate.Multipliers[index]) > noise)
                duals[row.ModelRow] = -iterate.Multipliers[index] * costUnit / form.Units.Rows[index];
        }

        foreach (var rows in form.Structure.BoundRows.GroupBy(row => row.Variable))
        {
            if (!(isFixed && model.Variables.IsIntegral(rows.Key)))
                PriceBounds(rows.Key, rows, isFixed, duals);
        }

        return Enumerable.Range(0, duals.Length)
            .Where(row => !(isFixed && HasOnlyIntegers(row)))
            .ToDictionary(row => model.Constraints.Names[row], row => duals[row] + 0.0);
    }

    private bool HasOnlyIntegers(int row)
    {
        foreach (var variable in model.Constraints.Linear.VariablesOf(row))
        {
            if (!model.Variables.IsIntegral(variable))
                return false;
        }

        return true;
    }

    private void PriceBounds(int variable, IEnumerable<BoundRow> rows, bool isFixed, double[] duals)
    {
        var index = layout.LinearOf(variable).Index;
        var unit = form.Units.Variables[index];
        var y = model.Variables.IsBinary(variable) ? 1 : iterate.Point[layout.BlockOf[variable].Index];
        var isOff = iterate.Upper[layout.BlockOf[variable].Index] == 0 && !model.Variables.IsBinary(variable);
        if (isOff && (model.Variables.Indicators[variable] != VariableTable.NoIndicator || model.Variables.IsSemi(variable)))
            return; // The declaration holds it at 0, whatever the rows say.

        // The slope of the cost at the best value, which is 0 unless a bound is in the way.
        var slope = model.Variables.IsBinary(variable) ? solver.Lagrangian.Worth[index - iterate.Problem.ColumnCount]
            : isOff ? slopes[index]
            : slopes[index] + 2 * iterate.Problem.Diagonal.Values[index] * solver.Lagrangian.BestRatios[index];
        if (Math.Abs(slope) <= noise)
            return;
        double End(Interval range) => slope > 0 ? range.Lower : range.Upper;
        var active = isOff ? 0 : End(form.Structure.Ranges[variable]);
        foreach (var row in rows.Where(
            row => double.IsFinite(active) && Math.Abs(End(isOff ? row.Off : row.On) - active) <= 1e-12 * Math.Abs(active)).Take(1))
        {
            // A bound that scales with y, like l·y, is felt in full; one that holds only while on is felt y times.
            var share = isFixed || End(row.Off) == 0 ? 1 : y;
            duals[row.Row] = share * slope * costUnit / (unit * row.Coefficient);
        }
    }
}
