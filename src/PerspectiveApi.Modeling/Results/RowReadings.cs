namespace PerspectiveApi.Modeling.Results;

/// <summary>A soft row that a solution breaks.</summary>
/// <param name="Activity">The sum of the row's terms that have variables.</param>
/// <param name="Bound">The bound that it passes, with the row's constants moved over to it.</param>
/// <param name="Amount">How far it passes that bound: above 0.</param>
/// <param name="Cost">The amount times the penalty.</param>
public sealed record Violation(string Name, double Activity, double Bound, double Amount, double Cost);

/// <summary>Reads a model's rows at a solution, without the variables that soften them.</summary>
internal static class RowReadings
{
    /// <summary>A row that is passed by less than this share of its largest term is met.</summary>
    private const double Rounding = 1e-9;

    /// <summary>The activity of each row that was given a name, in the model's order; null when none was.</summary>
    public static Dictionary<string, double>? Activities(Model model, ReadOnlySpan<double> values)
    {
        var (activities, own) = (new Dictionary<string, double>(), OwnVariables(model));
        for (var row = 0; row < model.Constraints.Count; row++)
        {
            var name = model.Constraints.Names[row];
            if (!(name.StartsWith('#') && name == $"#{row}") && Sum(model.Constraints, row, values, own).Value is var sum && double.IsFinite(sum))
                activities[name] = sum + 0.0;
        }

        return activities.Count > 0 ? activities : null;
    }

    /// <summary>The soft rows that are broken, in the model's order; null when the model has no soft row.</summary>
    public static List<Violation>? Violations(Model model, ReadOnlySpan<double> values)
    {
        if (model.SoftRows.IsEmpty)
            return null;
        var (rows, own) = (model.Constraints, OwnVariables(model));
        List<Violation> violations = [];
        foreach (var soft in model.SoftRows)
        {
            if (!rows.IsEnforcedAt(soft.Row, values))
                continue;
            var sum = Sum(rows, soft.Row, values, own);
            var bound = Math.Clamp(sum.Value, rows.Lower[soft.Row], rows.Upper[soft.Row]);
            var amount = Math.Abs(sum.Value - bound);
            if (amount > Rounding * Math.Max(sum.LargestTerm, Math.Abs(bound)) && values[sum.Value < bound ? soft.Under : soft.Over] > 0)
                violations.Add(new Violation(rows.Names[soft.Row], sum.Value + 0.0, bound + 0.0, amount, amount * soft.Penalty));
        }

        return violations;
    }

    /// <summary>The number of variables before those that soften rows.</summary>
    public static int OwnVariables(Model model) =>
        model.Variables.Count - model.SoftRows.Sum(soft => (soft.Under == SoftRow.None ? 0 : 1) + (soft.Over == SoftRow.None ? 0 : 1));

    private static TermSum Sum(ConstraintTable rows, int row, ReadOnlySpan<double> values, int ownVariables)
    {
        var sum = rows.NonlinearParts.TryGetValue(row, out var nonlinear) ? nonlinear.Evaluate(values) : default;
        for (var entry = rows.Linear.Starts[row]; entry < rows.Linear.Starts[row + 1] && rows.Linear.Variables[entry] < ownVariables; entry++)
            sum.Add(rows.Linear.Coefficients[entry] * values[rows.Linear.Variables[entry]]);
        return sum;
    }
}
