using System.Runtime.InteropServices;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>
/// Proves on the model as sent that x + t·d is a solution for all large t, and that its cost falls without end. Each function is expanded
/// in t, and its leading term decides. Integers stay whole: every entry of d is a binary fraction, so t need only be a multiple of a large
/// enough power of two.
/// </summary>
/// <param name="start">A checked solution x. A row that does not change along the ray goes on holding as it does there.</param>
/// <param name="ray">The direction d.</param>
internal sealed class RayProof(Model model, double[] start, double[] ray, Budget budget)
{
    /// <summary>The ray comes from factors of a singular Q, which leave this share of the terms of Qd.</summary>
    private const double Flat = 1e-9;

    /// <summary>The variables that leave the ray to follow a row.</summary>
    private readonly Dictionary<int, Expansion> followers = [];

    /// <summary>A variable that only stands for a nonlinear cost may follow that cost, where it cannot keep to a straight line.</summary>
    public bool Holds() => HoldsWithout([]) || (Follow() is { Count: > 0 } rows && HoldsWithout(rows));

    private bool HoldsWithout(HashSet<int> followedRows) =>
        Along(model.Objective).Leader is ({ Trend: > 0 }, var coefficient) && model.Sign * coefficient < 0
        && Enumerable.Range(0, start.Length).All(KeepsItsBounds)
        && model.OrderedSets.All(set => set.IsMet([.. start.Select((value, variable) => Moves(variable) ? 1 : value)]))
        && Enumerable.Range(0, model.Constraints.Count).All(row => followedRows.Contains(row) || !model.Constraints.IsEnforcedAt(row, start)
            || IsWithin(Along(model.Constraints.BodyOf(row)), model.Constraints.Lower[row], model.Constraints.Upper[row]));

    private static bool IsWithin(Expansion value, double lower, double upper) => (value.IsFinite && value.IsConstant)
        || (value.IsFinite && (double.IsInfinity(lower) || value.Plus(Expansion.Of(-lower)).Sign >= 0)
            && (double.IsInfinity(upper) || value.Plus(Expansion.Of(-upper)).Sign <= 0));

    private bool Moves(int variable) => ray[variable] != 0 || followers.ContainsKey(variable);

    private bool KeepsItsBounds(int variable) => !Moves(variable)
        || ((model.Variables.Indicators[variable] is var indicator && (indicator == VariableTable.NoIndicator || start[indicator] == 1))
            && IsWithin(Along(variable), model.Variables.Lower[variable], model.Variables.Upper[variable]));

    /// <summary>In each nonlinear row, lets a variable that stands in no other take up the change. Returns those rows.</summary>
    private HashSet<int> Follow()
    {
        var followed = new HashSet<int>();
        foreach (var (row, body, variable, coefficient) in DefinedCosts.OwnVariables(model))
        {
            if (ray[variable] == 0 || !model.Constraints.IsEnforcedAt(row, start) || !followed.Add(row))
                continue;
            var change = Along(body).Plus(Expansion.Of(-body.Evaluate(start).Value));
            followers[variable] = Along(variable).Plus(change.Times(-1 / coefficient));
        }

        return followed;
    }

    private Expansion Along(int variable) =>
        followers.GetValueOrDefault(variable) ?? Expansion.Of(start[variable]).Plus(Expansion.Of(ray[variable], Growth.Linear));

    private Expansion Along(Function function)
    {
        budget.ThrowIfSpent();
        List<Expansion> parts = [Expansion.Of(function.Constant), AlongProducts(function)];
        parts.AddRange(function.LinearTerms().Select(term => Along(term.Variable).Times(term.Coefficient)));
        foreach (var (affine, weight) in function.Squares())
        {
            var root = Along(affine);
            parts.Add(root.Times(root).Times(weight));
        }

        parts.AddRange(function.Expressions.Select(expression => Expansions.Of(expression.Program, Along)));
        return Expansion.Sum(parts);
    }

    /// <summary>
    /// x'Qx + 2t·x'Qd + t²·d'Qd. Small entries of Qd count as 0 if the curvature that they add up to is no more than the rounding of Q.
    /// </summary>
    private Expansion AlongProducts(Function function)
    {
        var gradient = new Dictionary<int, (double Sum, double Size)>();
        void Add(int variable, double term)
        {
            ref var entry = ref CollectionsMarshal.GetValueRefOrAddDefault(gradient, variable, out _);
            entry = (entry.Sum + term, entry.Size + Math.Abs(term));
        }

        var level = 0.0;
        foreach (var (first, second, coefficient) in function.Products())
        {
            level += coefficient * start[first] * start[second];
            Add(first, coefficient * ray[second]);
            Add(second, coefficient * ray[first]);
        }

        var flat = gradient.Where(entry => Math.Abs(entry.Value.Sum) <= Flat * entry.Value.Size).ToList();
        var curvature = flat.Sum(entry => entry.Value.Sum * ray[entry.Key]);
        if (Math.Abs(curvature) <= ResidualSlope.Roundoff * flat.Sum(entry => entry.Value.Size * Math.Abs(ray[entry.Key])))
            flat.ForEach(entry => gradient.Remove(entry.Key));
        var slopes = gradient.SelectMany(entry => new[]
        {
            Expansion.Of(entry.Value.Sum * start[entry.Key], Growth.Linear),
            Expansion.Of(entry.Value.Sum * ray[entry.Key] / 2, Growth.Linear.Raised(2)),
        });
        return Expansion.Sum([Expansion.Of(level), .. slopes]);
    }
}
