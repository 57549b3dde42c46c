using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving;

/// <summary>
/// Where a tight row repeats a variable's own bound, any split of the price between the two is optimal. A bound has no dual in the result,
/// so the row gets all of it. The row may hold other variables, if they are fixed or at the bounds that leave it most room.
/// </summary>
internal sealed class RepeatedBounds(Model model, double[] values)
{
    /// <summary>A value is at a bound, or a row at its side, within this share of their sizes.</summary>
    private const double Tight = 1e-8;

    /// <summary>A reduced cost below this share of the row's dual, or of the cost's own slope, is noise.</summary>
    private const double Noise = 1e-8;

    private readonly ConstraintTable rows = model.Constraints;
    private readonly int sign = model.Sense == Sense.Maximize ? -1 : 1;

    public Dictionary<string, double> GiveToRows(Dictionary<string, double> fixedDuals)
    {
        var repeats = Enumerable.Range(0, rows.Count).Select(Find).OfType<Repeat>()
            .Where(repeat => fixedDuals.ContainsKey(rows.Names[repeat.Row])).ToList();
        if (repeats.Count == 0)
            return fixedDuals;
        var duals = new Dictionary<string, double>(fixedDuals);
        var slopes = new double[values.Length];
        model.Objective.AddGradient(1, values, slopes);
        double[] reducedCosts = [.. slopes];
        for (var row = 0; row < rows.Count; row++)
            Price(row, duals.GetValueOrDefault(rows.Names[row], rows.NonlinearParts.ContainsKey(row) ? double.NaN : 0), reducedCosts);
        foreach (var (row, variable, coefficient, direction) in repeats)
        {
            var (name, gain) = (rows.Names[row], reducedCosts[variable] / coefficient);
            if (-sign * direction * gain > Noise * Math.Max(Math.Abs(duals[name]), Math.Abs(slopes[variable] / coefficient)) && double.IsFinite(gain))
            {
                duals[name] += gain;
                Price(row, gain, reducedCosts);
            }
        }

        return duals;
    }

    private void Price(int row, double dual, double[] reducedCosts)
    {
        if (dual == 0)
            return;
        rows.BodyOf(row).AddGradient(-dual, values, reducedCosts);
    }

    private bool IsFixed(int variable) => model.Variables.IsIntegral(variable)
        || (model.Variables.Indicators[variable] is >= 0 and var indicator && values[indicator] == 0)
        || (model.Variables.IsSemi(variable) && values[variable] == 0
            && (model.Variables.Lower[variable] > 0 || model.Variables.Upper[variable] < 0));

    private bool IsAtBound(int variable, double direction) =>
        Math.Abs(values[variable] - (direction > 0 ? model.Variables.Upper : model.Variables.Lower)[variable]) <= Tight * Math.Abs(values[variable]);

    private Repeat? Find(int row)
    {
        if (rows.Lower[row] == rows.Upper[row] || rows.NonlinearParts.ContainsKey(row)
            || (rows.Conditions[row] is { } when && values[when.Variable] != (when.IsOn ? 1 : 0)))
        {
            return null;
        }

        var activity = rows.Linear.Evaluate(row, values);
        var direction = rows.Upper[row] - activity < activity - rows.Lower[row] ? 1 : -1;
        Repeat? found = null;
        for (var entry = rows.Linear.Starts[row]; entry < rows.Linear.Starts[row + 1]; entry++)
        {
            var (variable, coefficient) = (rows.Linear.Variables[entry], rows.Linear.Coefficients[entry]);
            if (IsFixed(variable) || IsAtBound(variable, -direction * coefficient))
                continue;
            if (found is not null || !IsAtBound(variable, direction * coefficient))
                return null;
            found = new Repeat(row, variable, coefficient, direction);
        }

        var side = direction > 0 ? rows.Upper[row] : rows.Lower[row];
        return found is { } only && Math.Abs(activity - side) <= Tight * Math.Abs(only.Coefficient * values[only.Variable]) ? found : null;
    }

    /// <param name="Direction">1 at the row's upper side, and −1 at its lower.</param>
    private sealed record Repeat(int Row, int Variable, double Coefficient, int Direction);
}
