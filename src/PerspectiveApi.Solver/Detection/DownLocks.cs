using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Detection;

/// <summary>Counts, for each binary, the parts of a model that could suffer when it goes from 1 to 0.</summary>
internal static class DownLocks
{
    public static int[] Count(Model model)
    {
        var (variables, rows) = (model.Variables, model.Constraints);
        var locks = new int[variables.Count];
        for (var variable = 0; variable < variables.Count; variable++)
        {
            if (variables.Lower[variable] > 0)
                locks[variable]++;
            if (variables.HasIndicator(variable))
                locks[variables.Indicators[variable]]++;
        }

        for (var term = 0; term < model.Objective.Variables.Length; term++)
        {
            if (model.Objective.Coefficients[term] > 0 == (model.Sense == Sense.Maximize))
                locks[model.Objective.Variables[term]]++;
        }

        foreach (var variable in model.CurvedVariables())
            locks[variable]++;

        for (var row = 0; row < rows.Count; row++)
        {
            if (rows.Conditions[row] is { IsOn: false } condition)
                locks[condition.Variable]++;
            var terms = rows.Linear.VariablesOf(row);
            for (var term = 0; term < terms.Length; term++)
                locks[terms[term]] += LocksTerm(rows, row, term) ? 1 : 0;
        }

        return locks;
    }

    /// <summary>Whether <see cref="Count"/> counts this row for this binary.</summary>
    public static bool Locks(ConstraintTable rows, int row, int binary) =>
        rows.Conditions[row] == new Condition(binary, IsOn: false)
        || (rows.Linear.VariablesOf(row).IndexOf(binary) is >= 0 and var term && LocksTerm(rows, row, term));

    private static bool LocksTerm(ConstraintTable rows, int row, int term) =>
        double.IsFinite(rows.Linear.CoefficientsOf(row)[term] > 0 ? rows.Lower[row] : rows.Upper[row]);
}
