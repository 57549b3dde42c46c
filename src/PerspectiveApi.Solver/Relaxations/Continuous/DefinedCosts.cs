using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>
/// The variables of the objective that one nonlinear row defines, as in z == (x − 122)². Where that row's terms cancel, its tolerance can be
/// worth more than the gap. Such a variable then gets the value that meets its row.
/// </summary>
internal sealed class DefinedCosts
{
    /// <summary>A correction matters when it is above this share of the cost, and above this share of its row's largest term.</summary>
    private const double CostShare = 1e-6;
    private const double Rounding = 1e-14;

    private readonly Model model;
    private readonly List<(int Variable, double Price, int Row, Function Body, double Coefficient)> definitions = [];

    public DefinedCosts(Model model)
    {
        this.model = model;
        var (variables, rows) = (model.Variables, model.Constraints);
        if (rows.NonlinearParts.Count == 0)
            return;
        var uses = new int[variables.Count];
        foreach (var variable in rows.Linear.Variables.Concat(rows.NonlinearParts.Values.Append(model.Objective).SelectMany(NonlinearVariables.Of)))
            uses[variable]++;
        foreach (var row in rows.NonlinearParts.Keys.Where(row => rows.Conditions[row] is null).Order())
        {
            var body = rows.BodyOf(row);
            foreach (var (variable, coefficient) in body.Variables.Zip(body.Coefficients))
            {
                var term = model.Objective.Variables.AsSpan().BinarySearch(variable);
                if (term >= 0 && uses[variable] == 1 && variables.Types[variable] == VariableType.Continuous)
                    definitions.Add((variable, model.Objective.Coefficients[term], row, body, coefficient));
            }
        }
    }

    /// <summary>The values with each such row met; null when no correction matters. A variable on a bound, such as an unused slack, stays.</summary>
    public double[]? Corrected(double[] values, double cost)
    {
        double[]? corrected = null;
        foreach (var (variable, price, row, body, coefficient) in definitions)
        {
            var sum = body.Evaluate(corrected ?? values);
            var miss = Math.Clamp(sum.Value, model.Constraints.Lower[row], model.Constraints.Upper[row]) - sum.Value;
            var isInside = values[variable] > model.Variables.Lower[variable] && values[variable] < model.Variables.Upper[variable];
            if (isInside && Math.Abs(miss) > Rounding * sum.LargestTerm && Math.Abs(price * miss / coefficient) > CostShare * Math.Abs(cost))
                (corrected ??= [.. values])[variable] += miss / coefficient;
        }

        return corrected;
    }
}
