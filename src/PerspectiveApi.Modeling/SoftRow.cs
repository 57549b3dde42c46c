using System.Collections.Immutable;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Modeling;

/// <summary>
/// A row that may be broken at a price: lower ≤ body + under − over ≤ upper, with penalty·(under + over) charged in the objective. The two
/// are ordinary variables of the model, after all others, so no engine or writer needs to know of soft rows.
/// </summary>
/// <param name="Under">The variable <c>under[row]</c>, or <see cref="None"/> when the row has no lower bound.</param>
/// <param name="Over">The variable <c>over[row]</c>, or <see cref="None"/> when the row has no upper bound.</param>
public readonly record struct SoftRow(int Row, double Penalty, int Under, int Over)
{
    public const int None = -1;

    /// <summary>The model with a penalty on each of the given rows, none of which has one yet.</summary>
    internal static Model Soften(Model model, IReadOnlyDictionary<int, double> penalties)
    {
        if (penalties.Count == 0)
            return model;
        var (variables, rows) = (model.Variables, model.Constraints);
        var (unique, linear) = (new UniqueNames(variables.Names), new SparseRowsBuilder());
        List<(string Name, double Cost)> added = [];
        List<SoftRow> softRows = [];
        for (var row = 0; row < rows.Count; row++)
        {
            var body = Function.Zero with { Variables = [.. rows.Linear.VariablesOf(row)], Coefficients = [.. rows.Linear.CoefficientsOf(row)] };
            if (penalties.TryGetValue(row, out var penalty))
                softRows.Add(new SoftRow(row, penalty, Add("under", rows.Lower[row], 1), Add("over", rows.Upper[row], -1)));
            linear.Add(body);

            int Add(string side, double bound, double coefficient)
            {
                if (double.IsInfinity(bound))
                    return None;
                var variable = variables.Count + added.Count;
                added.Add((unique.Take($"{side}[{rows.Names[row]}]"), model.Sense == Sense.Minimize ? penalty : -penalty));
                body = body with { Variables = body.Variables.Add(variable), Coefficients = body.Coefficients.Add(coefficient) };
                return variable;
            }
        }

        ImmutableArray<T> Extend<T>(ImmutableArray<T> list, T entry) => list.AddRange(Enumerable.Repeat(entry, added.Count));
        return model with
        {
            Variables = variables with
            {
                Names = variables.Names.AddRange(added.Select(variable => variable.Name)),
                Types = Extend(variables.Types, VariableType.Continuous),
                Lower = Extend(variables.Lower, 0),
                Upper = Extend(variables.Upper, double.PositiveInfinity),
                Indicators = Extend(variables.Indicators, VariableTable.NoIndicator),
            },
            Objective = model.Objective with
            {
                Variables = model.Objective.Variables.AddRange(Enumerable.Range(variables.Count, added.Count)),
                Coefficients = model.Objective.Coefficients.AddRange(added.Select(variable => variable.Cost)),
            },
            Constraints = rows with { Linear = linear.Build() },
            SoftRows = model.SoftRows.AddRange(softRows),
        };
    }
}
