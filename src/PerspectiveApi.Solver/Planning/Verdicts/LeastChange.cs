using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// Turns a point that nearly meets a model into one that passes the check, by Newton steps on the continuous variables:
/// <code>  min Σ|δ|  with  lower − w ≤ g(x) + ∇g(x)'δ ≤ upper + w  for each row, where w is a share of its largest term.  </code>
/// Each step is measured in the largest shortfall, so that the LP's own tolerance is far below it.
/// </summary>
internal static class LeastChange
{
    private const int Steps = 3;

    /// <summary>Leaves the check some room.</summary>
    private const double Widening = 0.5 * SolutionChecker.Tolerance;

    /// <summary>A slope is taken over this share of its variable's value.</summary>
    private const double Probe = 1e-4;

    /// <summary>Null when the rows cannot take up the error.</summary>
    public static Solution? Repair(Model model, double[] near, Budget budget)
    {
        Interval[] ranges = [.. near.Select((value, variable) =>
            model.Variables.IsPlain(variable) ? model.Variables.RangeOf(variable) : Interval.At(value))];
        double[] values = [.. near.Zip(ranges, (value, range) => range.Clamp(value))];
        for (var step = 0; step < Steps && TryStep(model, values, ranges, budget); step++)
        {
            var cost = model.Objective.Evaluate(values).Value * model.Sign;
            if (double.IsFinite(cost) && SolutionChecker.MaxViolation(model, values) <= SolutionChecker.Tolerance)
                return new Solution(cost, values, []);
        }

        return null;
    }

    /// <summary>The cheapest moves, each from 0 to its upper bound, that meet the rows; null when none are found.</summary>
    public static double[]? Cheapest(double[] cost, double[] upper, LinearRow[] rows, Budget budget)
    {
        using var simplex = new Simplex(cost, new double[cost.Length], upper, () => budget.IsSpent);
        simplex.AddRows<LinearRow>(rows);
        if (simplex.Solve() != LpStatus.Optimal)
            return null;
        var moves = new double[cost.Length];
        simplex.ReadSolution(moves, new double[rows.Length], new double[rows.Length]);
        return moves;
    }

    /// <summary>Variable j rises by column 2j of the LP, and falls by column 2j + 1.</summary>
    private static bool TryStep(Model model, double[] values, Interval[] ranges, Budget budget)
    {
        var rows = Enumerable.Range(0, model.Constraints.Count).Where(row => model.Constraints.IsEnforcedAt(row, values))
            .Select(row => Linearise(model.Constraints, row, values)).ToList();
        var unit = rows.Select(row => Math.Max(row.Lower, -row.Upper)).DefaultIfEmpty().Max();
        if (rows.Exists(row => !(row.Lower <= row.Upper)))
            return false;
        if (unit <= 0)
            return true;
        double[] room = [.. values.Zip(ranges).SelectMany(own => new[] { own.Second.Upper - own.First, own.First - own.Second.Lower })];
        LinearRow[] scaled = [.. rows.Select(row => new LinearRow(row.Columns, row.Values, row.Lower / unit, row.Upper / unit))];
        if (Cheapest(Array.ConvertAll(room, _ => 1.0), Array.ConvertAll(room, most => most / unit), scaled, budget) is not { } moves)
            return false;
        for (var variable = 0; variable < values.Length; variable++)
            values[variable] = ranges[variable].Clamp(values[variable] + unit * (moves[2 * variable] - moves[2 * variable + 1]));
        return true;
    }

    private static LinearRow Linearise(ConstraintTable rows, int row, double[] values)
    {
        var body = rows.BodyOf(row);
        var sum = body.Evaluate(values);
        var slopes = new SortedDictionary<int, double>(body.Variables.Zip(body.Coefficients).ToDictionary());
        foreach (var variable in body.CurvedVariables())
        {
            var at = values[variable];
            values[variable] += Probe * (at == 0 ? Probe : at);
            slopes[variable] = (body.Evaluate(values).Value - sum.Value) / (values[variable] - at);
            values[variable] = at;
        }

        var margin = Widening * sum.LargestTerm;
        return new LinearRow(
            [.. slopes.Keys.SelectMany(variable => new[] { 2 * variable, 2 * variable + 1 })],
            [.. slopes.Values.SelectMany(slope => double.IsFinite(slope) ? new[] { slope, -slope } : [0, 0])],
            rows.Lower[row] - margin - sum.Value, rows.Upper[row] + margin - sum.Value);
    }
}
