using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Modeling;

/// <summary>The slopes of a model's functions at a point. At a kink or a pole they are NaN or infinite.</summary>
internal static class Gradients
{
    /// <summary>∇f − Σ dual·∇row. It is NaN for the variables of a nonlinear row that has no dual.</summary>
    public static double[] ReducedCosts(this Model model, IReadOnlyDictionary<string, double> duals, double[] values)
    {
        var (rows, reducedCosts) = (model.Constraints, new double[values.Length]);
        model.Objective.AddGradient(1, values, reducedCosts);
        for (var row = 0; row < rows.Count; row++)
        {
            if (duals.GetValueOrDefault(rows.Names[row], rows.NonlinearParts.ContainsKey(row) ? double.NaN : 0) is not 0 and var dual)
                rows.BodyOf(row).AddGradient(-dual, values, reducedCosts);
        }

        return reducedCosts;
    }

    /// <summary>slopes += weight·∇function.</summary>
    public static void AddGradient(this Function function, double weight, double[] values, double[] slopes)
    {
        foreach (var (variable, coefficient) in function.LinearTerms())
            slopes[variable] += weight * coefficient;
        foreach (var (first, second, coefficient) in function.Products())
        {
            slopes[first] += weight * coefficient * values[second];
            slopes[second] += weight * coefficient * values[first];
        }

        foreach (var (affine, own) in function.Squares())
            affine.AddGradient(2 * weight * own * affine.Evaluate(values).Value, values, slopes);
        foreach (var expression in function.Expressions)
            AddGradient(expression, weight, values, slopes);
    }

    /// <summary>The chain rule, from the root of the expression back to its leaves.</summary>
    private static void AddGradient(Expression expression, double weight, double[] values, double[] slopes)
    {
        var tree = new ExpressionTree(expression);
        var (results, adjoints) = (new double[tree.Root + 1], new double[tree.Root + 1]);
        for (var node = 0; node <= tree.Root; node++)
        {
            results[node] = tree[node].Operation switch
            {
                Operation.Number => tree[node].Number,
                Operation.Variable => values[tree[node].Variable],
                var operation when operation.IsBinary() => operation.Apply(results[tree.Left(node)], results[ExpressionTree.Last(node)]),
                var operation => operation.Apply(results[ExpressionTree.Last(node)]),
            };
        }

        adjoints[tree.Root] = weight;
        for (var node = tree.Root; node >= 0; node--)
        {
            var operation = tree[node].Operation;
            if (operation == Operation.Variable)
                slopes[tree[node].Variable] += adjoints[node];
            if (operation is Operation.Number or Operation.Variable)
                continue;
            var (left, last) = (operation.IsBinary() ? tree.Left(node) : -1, ExpressionTree.Last(node));
            var (byLeft, byLast) = Partials(operation, left < 0 ? 0 : results[left], results[last], results[node]);
            adjoints[last] = operation == Operation.Abs && adjoints[node] == 0 ? 0 : adjoints[node] * byLast; // |x|^p is smooth at 0 for p > 1.
            if (left >= 0)
                adjoints[left] = adjoints[node] * byLeft;
        }
    }

    private static (double ByLeft, double ByLast) Partials(Operation operation, double left, double last, double result) => operation switch
    {
        Operation.Add => (1, 1),
        Operation.Subtract => (1, -1),
        Operation.Multiply => (last, left),
        Operation.Divide => (1 / last, -result / last),
        Operation.Power => (last * Math.Pow(left, last - 1), result * Math.Log(left)),
        Operation.Negate => (0, -1),
        Operation.Exp => (0, result),
        Operation.Log => (0, 1 / last),
        Operation.Log2 => (0, 1 / (last * Math.Log(2))),
        Operation.Log10 => (0, 1 / (last * Math.Log(10))),
        Operation.Sqrt => (0, 0.5 / result),
        Operation.Abs => (0, last / result),
        Operation.Sin => (0, Math.Cos(last)),
        Operation.Cos => (0, -Math.Sin(last)),
        Operation.Asinh => (0, 1 / double.Hypot(last, 1)),
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };
}
