using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// Where a tight row repeats a variable's own bound, any split of the price between the two is optimal. A bound has no dual in the result,
/// so the row gets all of it. The row may hold other variables, if they are fixed or at the bounds that leave it most room.
/// </summary>
internal sealed class RepeatedBounds(FixedProblem problem)
{
    /// <summary>A value is at a bound, or a row at its side, within this share of their sizes.</summary>
    private const double Tight = 1e-8;

    /// <summary>A reduced cost below this share of the row's dual, or of the cost's own slope, is noise.</summary>
    private const double Noise = 1e-8;

    private readonly ConstraintTable rows = problem.Rows;
    private readonly double[] values = problem.Values;

    public Dictionary<string, double> GiveToRows(Dictionary<string, double> fixedDuals)
    {
        var repeats = Enumerable.Range(0, rows.Count).Select(Find).OfType<Repeat>()
            .Where(repeat => fixedDuals.ContainsKey(rows.Names[repeat.Row])).ToList();
        if (repeats.Count == 0)
            return fixedDuals;
        var duals = new Dictionary<string, double>(fixedDuals);
        var slopes = FunctionSums.Slopes(problem.Model.Objective, values);
        var reducedCosts = problem.Model.ReducedCosts(duals, values);
        foreach (var (row, variable, coefficient, direction) in repeats)
        {
            var (name, gain) = (rows.Names[row], reducedCosts[variable] / coefficient);
            var noise = Noise * Math.Max(Math.Abs(duals[name]), Math.Abs(slopes[variable] / coefficient));
            if (-problem.Model.Sign * direction * gain > noise && double.IsFinite(gain))
            {
                duals[name] += gain;
                rows.BodyOf(row).AddGradient(-gain, values, reducedCosts);
            }
        }

        return duals;
    }

    private bool IsAtBound(int variable, double direction) => problem.DistanceToBound(variable, direction) <= Tight * Math.Abs(values[variable]);

    private Repeat? Find(int row)
    {
        if (rows.Lower[row] == rows.Upper[row] || rows.NonlinearParts.ContainsKey(row) || !rows.IsEnforcedAt(row, values))
            return null;
        var activity = rows.Linear.Evaluate(row, values);
        var direction = rows.Upper[row] - activity < activity - rows.Lower[row] ? 1 : -1;
        Repeat? found = null;
        for (var entry = rows.Linear.Starts[row]; entry < rows.Linear.Starts[row + 1]; entry++)
        {
            var (variable, coefficient) = (rows.Linear.Variables[entry], rows.Linear.Coefficients[entry]);
            if (problem.IsFixed(variable) || IsAtBound(variable, -direction * coefficient))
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
