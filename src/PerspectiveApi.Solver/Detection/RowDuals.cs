using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Detection;

/// <summary>The last steps from an engine's multipliers to d(objective)/d(right side) of each of the user's rows.</summary>
internal static class RowDuals
{
    /// <summary>A row sets a variable's bound if the two agree to this share.</summary>
    private const double SameBound = 1e-12;

    /// <summary>A row that became a bound gets the reduced cost of its variable, if it is the bound that holds the variable back.</summary>
    /// <param name="stateOf">For a variable: the slope of the priced cost at its best value, its switch y, and whether y is held at 0.</param>
    public static void PriceBounds(Model model, double[] duals, bool isFixed, Func<int, (double Slope, double Y, bool IsOff)> stateOf)
    {
        var structure = SwitchDetector.Detect(model);
        var isPriced = new bool[model.Variables.Count];
        foreach (var row in structure.BoundRows)
        {
            var (slope, y, isOff) = stateOf(row.Variable);
            if (isOff && model.Variables.MayBeOff(row.Variable))
                continue; // The declaration holds it at 0, whatever the rows say.
            double End(Interval range) => slope > 0 ? range.Lower : range.Upper;
            var active = isOff ? 0 : End(structure.Ranges[row.Variable]);
            var isActive = double.IsFinite(active) && Math.Abs(End(isOff ? row.Off : row.On) - active) <= SameBound * Math.Abs(active);
            if (slope == 0 || !isActive || isPriced[row.Variable])
                continue;

            // A bound that scales with y, like l·y, is felt in full; one that holds only while on is felt y times.
            duals[row.Row] = (isFixed || End(row.Off) == 0 ? 1 : y) * slope / row.Coefficient;
            isPriced[row.Variable] = true;
        }
    }

    /// <summary>The finite duals by name, each times a factor.</summary>
    /// <param name="isFixed">Whether the integers were fixed, so that a row of integers alone has no dual.</param>
    public static Dictionary<string, double> Named(Model model, double[] duals, double factor, bool isFixed)
    {
        var rows = model.Constraints;
        bool HasOnlyIntegers(int row) => rows.Linear.TermsOf(row).All(term => model.Variables.IsIntegral(term.Variable))
            && (!rows.NonlinearParts.TryGetValue(row, out var part) || part.CurvedVariables().All(model.Variables.IsIntegral));
        var named = new Dictionary<string, double>(duals.Length);
        for (var row = 0; row < duals.Length; row++)
        {
            if (double.IsFinite(duals[row]) && !(isFixed && HasOnlyIntegers(row)))
                named[rows.Names[row]] = factor * duals[row] + 0.0;
        }

        return named;
    }
}
