using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Assignment;

/// <summary>Reads the user's values and duals from a Lagrangian at its optimum.</summary>
internal static class AssignmentResults
{
    /// <param name="isFixed">Then a binary that is on for nothing goes off, if its group lets it.</param>
    public static double[] Values(AssignmentForm form, GroupLagrangian lagrangian, bool isFixed)
    {
        var values = new double[form.Model.Variables.Count];
        for (var group = 0; group < form.GroupCount; group++)
        {
            var mayBeOff = isFixed && form.IsAllowed[form.GroupStarts[group + 1] - 1];
            foreach (var index in form.ChoicesOf(group).Where(index => lagrangian.Shares[index] > 0 && form.Choices[index].Binary >= 0))
            {
                var (choice, share) = (form.Choices[index], lagrangian.Shares[index]);
                var isIdle = mayBeOff && lagrangian.Powers[index] == 0
                    && Array.TrueForAll(form.EntriesOf(index).ToArray(), entry => entry.Constant == 0 || entry.Row >= form.FirstCount);
                values[choice.Binary] = isIdle ? 0 : share;
                if (choice.Variable >= 0)
                    values[choice.Variable] = share * lagrangian.Powers[index];
            }
        }

        return values;
    }

    /// <summary>The multipliers are those of F − λ·D, so the ratio's are theirs over D.</summary>
    /// <param name="isFixed">Leaves out the rows of integers alone.</param>
    public static Dictionary<string, double> Duals(AssignmentForm form, GroupLagrangian lagrangian, bool isFixed)
    {
        var (model, rows) = (form.Model, form.Model.Constraints);
        var duals = new double[rows.Count];
        foreach (var (index, row) in form.ModelRows.Index())
            duals[row] = -lagrangian.Multipliers[AssignmentForm.FirstRow + index];
        foreach (var (group, row) in form.GroupRows.Index().Where(entry => entry.Item >= 0 && !isFixed))
            duals[row] = form.ChoicesOf(group).Where(choice => form.IsAllowed[choice]).Min(choice => lagrangian.Worths[choice])
                / rows.Linear.CoefficientsOf(row)[0];
        var boundRows = form.Structure.BoundRows.ToLookup(bound => bound.Variable);
        var values = Values(form, lagrangian, isFixed);
        foreach (var (index, choice) in form.Choices.Index().Where(entry => boundRows.Contains(entry.Item.Variable)))
        {
            var isOff = isFixed && values[choice.Binary] == 0;
            if (isOff && model.Variables.Indicators[choice.Variable] != VariableTable.NoIndicator)
                continue;
            if (isOff)
                lagrangian.Powers[index] = 0;
            var (slope, p) = (0.0, lagrangian.Powers[index]);
            foreach (var entry in form.EntriesOf(index))
                slope += lagrangian.Multipliers[entry.Row] * lagrangian.SlopeOf(index, entry);
            bool Holds(BoundRow bound) => (isOff ? bound.Off : bound.On) is var range && (slope < 0 ? range.Upper : range.Lower) == p;
            foreach (var bound in boundRows[choice.Variable].Where(Holds).Take(1))
                duals[bound.Row] = slope / bound.Coefficient * (isFixed || bound.Binary != OnOffStructure.NoSwitch ? 1 : lagrangian.Shares[index]);
        }

        var factor = (model.Sense == Sense.Maximize ? -1 : 1) / lagrangian.Activities[AssignmentForm.Denominator];
        bool HasDual(int row) =>
            !isFixed || rows.NonlinearParts.ContainsKey(row) || !Array.TrueForAll(rows.Linear.VariablesOf(row).ToArray(), model.Variables.IsIntegral);
        return Enumerable.Range(0, rows.Count).Where(HasDual).ToDictionary(row => rows.Names[row], row => factor * duals[row] + 0.0);
    }
}
