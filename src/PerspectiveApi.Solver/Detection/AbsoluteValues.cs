using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Detection;

/// <summary>A row that keeps a variable up, with that variable's coefficient in it.</summary>
internal readonly record struct Support(int Row, double Coefficient);

/// <summary>Two rows that say Variable ≥ |Form| + Least, where nothing else keeps the variable up and its cost does not pull it up.</summary>
/// <param name="Rising">The row that says Variable ≥ Form + Least.</param>
/// <param name="IsUsed">Whether the variable has a cost, or stands in another row that is no bound.</param>
internal sealed record AbsoluteValue(int Variable, Function Form, double Least, Support Rising, Support Falling, bool IsUsed);

/// <summary>Finds |x| where it is written as t ≥ x and t ≥ −x, however those rows are scaled, negated or shifted.</summary>
internal static class AbsoluteValues
{
    /// <summary>Two numbers that agree to this share are the same.</summary>
    private const double Same = 1e-14;

    /// <summary>No variable of one's form is the variable of another.</summary>
    public static List<AbsoluteValue> Find(Model model)
    {
        var (rows, count, structure) = (model.Constraints, model.Variables.Count, SwitchDetector.Detect(model));
        var (supports, supportCounts, uses, isBound) = (new Support[2 * count], new int[count], new int[count], new bool[rows.Count]);
        foreach (var bound in structure.BoundRows)
            isBound[bound.Row] = true;
        for (var row = 0; row < rows.Count; row++)
        {
            var isOneSided = rows.IsPlain(row) && double.IsFinite(rows.Lower[row]) != double.IsFinite(rows.Upper[row]);
            for (var entry = rows.Linear.Starts[row]; !isBound[row] && entry < rows.Linear.Starts[row + 1]; entry++)
            {
                var (variable, coefficient) = (rows.Linear.Variables[entry], rows.Linear.Coefficients[entry]);
                uses[variable]++;
                if (double.IsInfinity(coefficient > 0 ? rows.Lower[row] : rows.Upper[row]))
                    continue;
                if (supportCounts[variable] < 2)
                    supports[2 * variable + supportCounts[variable]] = new Support(row, coefficient);
                supportCounts[variable] += isOneSided ? 1 : 3;
            }
        }

        var found = new List<AbsoluteValue>();
        var costs = new double[count];
        foreach (var (variable, coefficient) in model.Objective.LinearTerms())
            costs[variable] = model.Sign * coefficient;
        for (var variable = 0; variable < count; variable++)
        {
            if (supportCounts[variable] == 2 && costs[variable] >= 0 && model.Variables.Types[variable] == VariableType.Continuous
                && Read(rows, variable, supports[2 * variable], supports[2 * variable + 1], uses[variable] > 2 || costs[variable] > 0) is { } size)
            {
                found.Add(size);
            }
        }

        if (found.Count == 0)
            return found;
        HashSet<int> barred = [.. model.CurvedVariables(), .. found.SelectMany(size => size.Form.Variables)];
        return found.FindAll(size => !barred.Contains(size.Variable));
    }

    private static AbsoluteValue? Read(ConstraintTable rows, int variable, Support rising, Support falling, bool isUsed)
    {
        var variables = rows.Linear.VariablesOf(rising.Row);
        if (variables.Length < 2 || !variables.SequenceEqual(rows.Linear.VariablesOf(falling.Row)))
            return null;
        var form = new FunctionBuilder();
        for (var k = 0; k < variables.Length; k++)
        {
            if (variables[k] == variable)
                continue;
            var slope = -rows.Linear.CoefficientsOf(rising.Row)[k] / rising.Coefficient;
            if (!(Math.Abs(slope - rows.Linear.CoefficientsOf(falling.Row)[k] / falling.Coefficient) <= Same * Math.Abs(slope)))
                return null;
            form.AddLinear(variables[k], slope);
        }

        double ConstantOf(Support support) => (support.Coefficient > 0 ? rows.Lower : rows.Upper)[support.Row] / support.Coefficient;
        var (up, down) = (ConstantOf(rising), ConstantOf(falling));
        var least = Math.Abs(up + down) <= Same * Math.Abs(up) ? 0 : (up + down) / 2;
        return new AbsoluteValue(variable, form.AddConstant(up - least).Build(), least, rising, falling, isUsed);
    }
}
