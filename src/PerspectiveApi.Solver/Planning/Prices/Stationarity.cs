using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// Checks the fixed duals on the user's own model, because an engine gives them only to a tolerance in its own units. The reduced cost
/// r = ∇f − Σ λᵢ∇gᵢ of a variable must be 0, or hold it against a bound. Where it does neither, the duals of the active rows are moved by
/// <code>  min Σⱼ sⱼ·|error of rⱼ − Σᵢ δᵢ∇ⱼgᵢ| + ε·Σᵢ|δᵢ|  with each λᵢ + δᵢ of its right sign,  </code>
/// where sⱼ is the size of variable j. A variable at a kink has no one gradient, and is left out. Where rows hold one at the edge of a
/// domain against an infinite slope, as for −√x at 0, they have no dual.
/// </summary>
internal sealed class Stationarity(FixedProblem problem, Dictionary<string, double> duals)
{
    /// <summary>An error counts when, over its variable's size, it changes the cost by this share of the cost's largest term.</summary>
    private const double Significant = 1e-4;

    /// <summary>A value is at a bound, or a row at its side, within this share of their sizes.</summary>
    private const double Active = 1e-6;

    /// <summary>A kink is looked for within this share of each variable's size.</summary>
    private const double KinkReach = 1e-6;

    /// <summary>There is one when the reduced cost jumps there by this share of an error that counts, or of its own error.</summary>
    private const double KinkJump = 0.5;

    /// <summary>The ε above. It only picks the nearest of the duals that fit.</summary>
    private const double MoveCost = 1e-6;

    /// <summary>The duals move only if that leaves at most this share of the largest error.</summary>
    private const double Cured = 0.01;

    private readonly double[] sizes = SizesAt(problem.Values, LeastSizes.Of(problem.Model));
    private readonly double[] reducedCosts = problem.Model.ReducedCosts(duals, problem.Values);
    private readonly double tolerance = Significant * problem.Model.Objective.Evaluate(problem.Values).LargestTerm;

    /// <summary>The duals as they are when they pass, or when no others would.</summary>
    public static Dictionary<string, double> Restore(FixedProblem problem, Dictionary<string, double> duals, Budget budget)
    {
        if (duals.Count == 0)
            return duals;
        var check = new Stationarity(problem, duals);
        var free = Enumerable.Range(0, problem.Values.Length).Where(variable => !problem.IsFixed(variable)).ToList();
        if (!free.Exists(variable => check.IsWrong(variable) || !double.IsFinite(check.reducedCosts[variable])))
            return duals;
        var (before, after) = (check.ReducedCostsAfter(free, -KinkReach), check.ReducedCostsAfter(free, KinkReach));
        var smooth = free.FindAll(variable => check.IsSmooth(variable, before[variable], after[variable]));
        var repaired = smooth.Exists(check.IsWrong) ? check.Repair(smooth, budget) ?? duals : duals;
        return check.WithoutRowsOf([.. free.Where(variable => check.IsHeldAtEdge(variable, before[variable], after[variable]))], repaired);
    }

    private static double[] SizesAt(double[] values, LeastSizes least) =>
        [.. values.Select((value, variable) => Math.Max(Math.Abs(value), least[variable]))];

    private bool IsWrong(int variable) => tolerance > 0 && ErrorOf(variable) > tolerance;

    private double ErrorOf(int variable) => Math.Abs(reducedCosts[variable] - Allowed(variable).Clamp(reducedCosts[variable])) * sizes[variable];

    /// <summary>The reduced costs that a variable's bounds can take up.</summary>
    private Interval Allowed(int variable)
    {
        double Room(int direction) => problem.DistanceToBound(variable, direction) <= Active * sizes[variable] ? double.PositiveInfinity : 0;
        return new Interval(-Room(1), Room(-1)).Times(problem.Model.Sign);
    }

    /// <summary>The steps have a fixed pattern of lengths, so that they cancel in no sum or difference of variables.</summary>
    private double[] ReducedCostsAfter(List<int> free, double share)
    {
        var (moved, pattern) = (problem.Values.ToArray(), new Random(0));
        free.ForEach(variable => moved[variable] += share * sizes[variable] * (0.5 + pattern.NextDouble()));
        return problem.Model.ReducedCosts(duals, moved);
    }

    private bool IsSmooth(int variable, double before, double after) => double.IsFinite(reducedCosts[variable])
        && Math.Abs(after - before) * sizes[variable] <= KinkJump * Math.Max(tolerance, ErrorOf(variable));

    /// <summary>Whether there is no slope on one side of the variable, and on the other the cost falls away from it, steeper still nearby.</summary>
    private bool IsHeldAtEdge(int variable, double before, double after)
    {
        var (inside, inwards) = double.IsFinite(before) ? (before, -1) : (after, 1);
        return double.IsFinite(before) != double.IsFinite(after) && -problem.Model.Sign * inwards * inside * sizes[variable] > tolerance
            && problem.DistanceToBound(variable, inwards) > Active * sizes[variable]
            && !(Math.Abs(reducedCosts[variable]) <= 2 * Math.Abs(inside));
    }

    private Dictionary<string, double> WithoutRowsOf(HashSet<int> held, Dictionary<string, double> all)
    {
        if (held.Count == 0)
            return all;
        var holding = Enumerable.Range(0, problem.Rows.Count).Where(row => !RangeOfDual(row).IsZero && MembersOf(row).Any(held.Contains));
        return all.ExceptBy(holding.Select(row => problem.Rows.Names[row]), dual => dual.Key).ToDictionary();
    }

    private IEnumerable<int> MembersOf(int row) => problem.Rows.BodyOf(row) is var body ? body.Variables.Union(body.NonlinearVariables()) : [];

    /// <summary>The LP has a rise and a fall for each move, and then for each variable's error. Its unit is the largest error.</summary>
    private Dictionary<string, double>? Repair(List<int> smooth, Budget budget)
    {
        var unit = smooth.Max(ErrorOf);
        var terms = smooth.ToDictionary(variable => variable, _ => new List<(int Column, double Value)>());
        var moves = new List<(string Row, double Unit)>();
        var room = new List<double>();
        var slopes = new double[sizes.Length];
        foreach (var row in Enumerable.Range(0, problem.Rows.Count).Where(row => duals.ContainsKey(problem.Rows.Names[row])))
        {
            if (RangeOfDual(row) is not { IsZero: false } range)
                continue;
            var effects = EffectsOf(row, slopes).FindAll(effect => terms.ContainsKey(effect.Variable));
            var largest = effects.Select(effect => Math.Abs(effect.Value)).DefaultIfEmpty().Max();
            if (!(largest is > 0 and < double.PositiveInfinity))
                continue;
            foreach (var (variable, value) in effects)
                terms[variable].AddRange((room.Count, -value / largest), (room.Count + 1, value / largest));
            var (name, own) = (problem.Rows.Names[row], unit / largest);
            moves.Add((name, own));
            room.AddRange(Math.Max(range.Upper - duals[name], 0) / own, Math.Max(duals[name] - range.Lower, 0) / own);
        }

        var rows = smooth.Select((variable, position) =>
        {
            var allowed = IsWrong(variable) ? Allowed(variable) : Allowed(variable).Hull(Interval.At(reducedCosts[variable]));
            var (lower, upper) = allowed.Shift(-reducedCosts[variable]).Times(sizes[variable] / unit);
            terms[variable].AddRange((room.Count + 2 * position, 1), (room.Count + 2 * position + 1, -1));
            return new LinearRow([.. terms[variable].Select(term => term.Column)], [.. terms[variable].Select(term => term.Value)], lower, upper);
        }).ToArray();
        if (LeastMoves(room, rows, budget) is not { } steps)
            return null;
        var repaired = new Dictionary<string, double>(duals);
        foreach (var (position, (name, own)) in moves.Index())
            repaired[name] += own * (steps[2 * position] - steps[2 * position + 1]);
        return repaired;
    }

    /// <summary>Null when too much error is left.</summary>
    private static double[]? LeastMoves(List<double> room, LinearRow[] rows, Budget budget)
    {
        double[] cost = [.. room.Select(_ => MoveCost), .. Enumerable.Repeat(1.0, 2 * rows.Length)];
        double[] upper = [.. room, .. Enumerable.Repeat(double.PositiveInfinity, 2 * rows.Length)];
        return LeastChange.Cheapest(cost, upper, rows, budget) is { } steps && steps.Skip(room.Count).Max() <= Cured ? steps : null;
    }

    /// <summary>The duals that a row may have: of one sign at one side, any at both, and 0 at neither.</summary>
    private Interval RangeOfDual(int row)
    {
        if (!problem.Rows.IsEnforcedAt(row, problem.Values))
            return default;
        var activity = problem.Rows.BodyOf(row).Evaluate(problem.Values);
        double Room(double side) => Math.Abs(activity.Value - side) <= Active * activity.LargestTerm ? double.PositiveInfinity : 0;
        var (lower, upper) = (problem.Rows.Lower[row], problem.Rows.Upper[row]);
        return lower == upper ? Interval.All : new Interval(-Room(upper), Room(lower)).Times(problem.Model.Sign);
    }

    /// <summary>The row's slope in each of its variables, times that variable's size.</summary>
    /// <param name="slopes">Work space, which is all 0 before and after.</param>
    private List<(int Variable, double Value)> EffectsOf(int row, double[] slopes)
    {
        problem.Rows.BodyOf(row).AddGradient(1, problem.Values, slopes);
        var effects = MembersOf(row).Select(variable => (variable, slopes[variable] * sizes[variable])).ToList();
        effects.ForEach(effect => slopes[effect.variable] = 0);
        return effects;
    }
}
