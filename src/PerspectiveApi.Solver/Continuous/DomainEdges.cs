using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Solving.Lifting;

namespace PerspectiveApi.Solving.Continuous;

/// <summary>An optimum often lies where the argument of a root is 0, and rounding may leave the point just outside, where it has no value.</summary>
internal static class DomainEdges
{
    /// <summary>Each try evaluates the expression, so only its first variables are moved.</summary>
    private const int MostVariables = 8;

    /// <summary>Shares of a variable's size, from its last digit to what a solver's tolerance leaves.</summary>
    private static readonly double[] Steps = [2e-16, 4e-15, 1e-13, 1e-11, 1e-9];

    /// <summary>Moves one variable of each expression that has no value, by the least step that gives it one. False if it moves none.</summary>
    public static bool TryStepInside(LiftedModel lifted, Model model, double[] values)
    {
        var rows = model.Constraints;
        var outside = rows.NonlinearParts
            .Where(part => rows.Conditions[part.Key] is not { } when || values[when.Variable] == (when.IsOn ? 1 : 0))
            .Select(part => part.Value).Prepend(model.Objective).SelectMany(function => function.Expressions)
            .Where(expression => double.IsNaN(expression.Evaluate(values)));
        return outside.TakeWhile(expression => TryStepInside(lifted, model.Variables, expression, values)).ToList().Count > 0;
    }

    private static bool TryStepInside(LiftedModel lifted, VariableTable variables, Expression expression, double[] values)
    {
        var movable = expression.Variables().Distinct().Where(variable => !variables.IsIntegral(variable)
            && (values[variable] != 0 || (!variables.IsSemi(variable) && variables.Indicators[variable] == VariableTable.NoIndicator)));
        foreach (var (step, variable) in Steps.SelectMany(step => new[] { step, -step }).SelectMany(
            _ => movable.Take(MostVariables), (step, variable) => (step, variable)))
        {
            var at = values[variable];
            var declared = new Interval(variables.Lower[variable], variables.Upper[variable]);
            values[variable] = declared.Clamp(at + step * Math.Max(Math.Abs(at), lifted.UnitOf(variable)));
            if (!double.IsNaN(expression.Evaluate(values)))
                return true;
            values[variable] = at;
        }

        return false;
    }
}
