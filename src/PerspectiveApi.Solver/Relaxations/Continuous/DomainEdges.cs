using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>An optimum often lies where the argument of a root is 0, and rounding may leave the point just outside, where it has no value.</summary>
internal static class DomainEdges
{
    /// <summary>Each try evaluates the expression, so only its first variables are moved.</summary>
    private const int MostVariables = 8;

    /// <summary>Shares of a variable's size, from its last digit to what a solver's tolerance leaves.</summary>
    private static readonly double[] Steps = [2e-16, 4e-15, 1e-13, 1e-11, 1e-9];

    /// <summary>At an edge, the first share of a variable takes a value over it. The second gives room, for the third of the cost.</summary>
    private const double LastDigits = 4e-15;
    private const double Room = 1e-12;
    private const double Price = 1e-10;

    /// <summary>
    /// The solution, moved off any edge where that costs nothing. A logarithm of 3e-16 that is left of larger terms has a value in our order
    /// of evaluation, but perhaps not in the user's.
    /// </summary>
    public static Solution WithRoom(Solution solution, SolveRun run)
    {
        var (variables, values) = (run.Model.Variables, solution.Values.ToArray());
        foreach (var expression in Enforced(run.Model, values))
        {
            foreach (var variable in Movable(variables, expression, values).Take(MostVariables))
            {
                var (at, declared) = (values[variable], variables.RangeOf(variable));
                bool FallsOff(int direction)
                {
                    values[variable] = declared.Clamp(at + direction * LastDigits * Math.Abs(at));
                    return !double.IsFinite(expression.Evaluate(values));
                }

                var inwards = (FallsOff(-1) ? 1 : 0) - (FallsOff(1) ? 1 : 0);
                values[variable] = at == 0 ? at : declared.Clamp(at + inwards * Room * Math.Abs(at));
            }
        }

        return !values.AsSpan().SequenceEqual(solution.Values) && run.Incumbent.Check(values, solution.Point) is { } moved
            && moved.Cost <= solution.Cost + Price * Math.Abs(solution.Cost) ? moved : solution;
    }

    /// <summary>Moves one variable of each expression that has no value, by the least step that gives it one. False if it moves none.</summary>
    public static bool TryStepInside(LiftedModel lifted, Model model, double[] values)
    {
        var outside = Enforced(model, values).Where(expression => double.IsNaN(expression.Evaluate(values)));
        return outside.TakeWhile(expression => TryStepInside(lifted, model.Variables, expression, values)).ToList().Count > 0;
    }

    private static IEnumerable<Expression> Enforced(Model model, double[] values) => model.Constraints.NonlinearParts
        .Where(part => model.Constraints.IsEnforcedAt(part.Key, values))
        .Select(part => part.Value).Prepend(model.Objective).SelectMany(function => function.Expressions);

    private static IEnumerable<int> Movable(VariableTable variables, Expression expression, double[] values) =>
        expression.Variables().Distinct()
            .Where(variable => !variables.IsIntegral(variable) && (values[variable] != 0 || !variables.MayBeOff(variable)));

    private static bool TryStepInside(LiftedModel lifted, VariableTable variables, Expression expression, double[] values)
    {
        var movable = Movable(variables, expression, values);
        foreach (var (step, variable) in Steps.SelectMany(step => new[] { step, -step }).SelectMany(
            _ => movable.Take(MostVariables), (step, variable) => (step, variable)))
        {
            var at = values[variable];
            var declared = variables.RangeOf(variable);
            values[variable] = declared.Clamp(at + step * Math.Max(Math.Abs(at), lifted.UnitOf(variable)));
            if (!double.IsNaN(expression.Evaluate(values)))
                return true;
            values[variable] = at;
        }

        return false;
    }
}
