using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>
/// The variables of the objective that one nonlinear row defines, as in z == (x − 122)². Where that row's terms cancel, its tolerance can be
/// worth more than the gap. Such a variable then gets the value that meets its row.
/// </summary>
internal sealed class DefinedCosts(Model model)
{
    /// <summary>A correction matters when it is above this share of the cost, and above this share of its row's largest term.</summary>
    private const double CostShare = 1e-6;
    private const double Rounding = 1e-14;

    private readonly List<(int Variable, double Price, int Row, Function Body, double Coefficient)> definitions =
    [
        .. from own in OwnVariables(model)
           let term = model.Objective.Variables.AsSpan().BinarySearch(own.Variable)
           where term >= 0 && model.Constraints.Conditions[own.Row] is null
           select (own.Variable, model.Objective.Coefficients[term], own.Row, own.Body, own.Coefficient),
    ];

    /// <summary>The continuous variables that a nonlinear row has to itself: they stand in no other row, and in no nonlinear term.</summary>
    public static IEnumerable<(int Row, Function Body, int Variable, double Coefficient)> OwnVariables(Model model)
    {
        var rows = model.Constraints;
        var uses = new int[model.Variables.Count];
        foreach (var variable in rows.NonlinearParts.IsEmpty ? [] : rows.Linear.Variables.Concat(model.CurvedVariables()))
            uses[variable]++;
        return from row in rows.NonlinearParts.Keys
               let body = rows.BodyOf(row)
               from term in body.LinearTerms()
               where uses[term.Variable] == 1 && model.Variables.Types[term.Variable] == VariableType.Continuous
               select (row, body, term.Variable, term.Coefficient);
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
