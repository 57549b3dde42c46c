using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Solving.Expressions.Curves;

namespace PerspectiveApi.Solving.Expressions;

/// <summary>Puts a model's functions into a graph.</summary>
/// <param name="nodeOf">The node that stands for each variable.</param>
internal sealed class Import(Graph graph, Func<int, Node> nodeOf)
{
    public Node Of(Function function, ReadOnlySpan<int> moreVariables = default, ReadOnlySpan<double> moreCoefficients = default)
    {
        var terms = Linear(function.Variables.AsSpan(), function.Coefficients.AsSpan());
        terms.AddRange(Linear(moreVariables, moreCoefficients));
        foreach (var quadratic in function.Quadratics)
            AddQuadratic(quadratic, terms);
        terms.AddRange(function.Expressions.Select(expression => (1.0, Of(expression))));
        return graph.Sum(function.Constant, terms);
    }

    private List<(double, Node)> Linear(ReadOnlySpan<int> variables, ReadOnlySpan<double> coefficients)
    {
        var terms = new List<(double, Node)>(variables.Length);
        for (var term = 0; term < variables.Length; term++)
            terms.Add((coefficients[term], nodeOf(variables[term])));
        return terms;
    }

    private void AddQuadratic(Quadratic quadratic, List<(double, Node)> terms)
    {
        void AddProduct(double coefficient, int first, int second)
        {
            if (coefficient != 0)
                terms.Add((coefficient, graph.Product([(nodeOf(first), 1), (nodeOf(second), 1)])));
        }

        switch (quadratic)
        {
            case SparseQuadratic sparse:
                for (var term = 0; term < sparse.First.Length; term++)
                    AddProduct(sparse.Coefficients[term], sparse.First[term], sparse.Second[term]);
                break;
            case DenseQuadratic dense:
                for (var i = 0; i < dense.Variables.Length; i++)
                {
                    for (var j = 0; j <= i; j++)
                        AddProduct((i == j ? 1 : 2) * dense.Row(i)[j], dense.Variables[i], dense.Variables[j]);
                }

                break;
            case SumOfSquares(var rows, var constants, var weights):
                for (var square = 0; square < rows.Count; square++)
                    terms.Add((weights[square],
                        graph.Power(graph.Sum(constants[square], Linear(rows.VariablesOf(square), rows.CoefficientsOf(square))), 2)));
                break;
        }
    }

    /// <summary>Runs the postfix program. A sum stays an open list of terms until something else uses it, so a long one takes linear time.</summary>
    private Node Of(Expression expression)
    {
        var stack = new Stack<List<(double Weight, Node Node)>>();
        Node Pop() => graph.Sum(0, stack.Pop());
        foreach (var (operation, variable, number) in expression.Program)
        {
            if (operation is Operation.Add or Operation.Subtract)
            {
                var right = operation == Operation.Add ? stack.Pop() : [(-1, Pop())];
                var left = stack.Pop();
                var (longer, shorter) = left.Count >= right.Count ? (left, right) : (right, left);
                longer.AddRange(shorter);
                stack.Push(longer);
                continue;
            }

            stack.Push([(1, operation switch
            {
                Operation.Number => graph.Constant(number),
                Operation.Variable => nodeOf(variable),
                _ when operation.IsBinary() => Combine(operation, right: Pop(), left: Pop()),
                _ => Apply(operation, Pop()),
            })]);
        }

        return Pop();
    }

    private Node Combine(Operation operation, Node left, Node right) => operation switch
    {
        Operation.Multiply => graph.Product([(left, 1), (right, 1)]),
        Operation.Divide => graph.Product([(left, 1), (right, -1)]),
        _ when right.IsConstant => graph.Power(left, right.Constant),
        _ when left.Range.Lower < 0 => throw new UnsupportedException(
            UnsupportedException.Model,
            "A power a^b with a variable exponent has a base that may be negative. Bound the base below by 0, or write exp(b*log(a))."),
        _ => graph.Apply(ExpCurve.Instance, graph.Product([(right, 1), (graph.Apply(LogCurve.Instance, left), 1)])),
    };

    private Node Apply(Operation operation, Node argument) => operation switch
    {
        Operation.Negate => graph.Scale(-1, argument),
        Operation.Exp => graph.Apply(ExpCurve.Instance, argument),
        Operation.Log => graph.Apply(LogCurve.Instance, argument),
        Operation.Log2 => graph.Scale(1 / Math.Log(2), graph.Apply(LogCurve.Instance, argument)),
        Operation.Log10 => graph.Scale(1 / Math.Log(10), graph.Apply(LogCurve.Instance, argument)),
        Operation.Sqrt => graph.Power(argument, 0.5),
        Operation.Abs => graph.Apply(AbsCurve.Instance, argument),
        Operation.Sin => graph.Apply(WaveCurve.Sin, argument),
        _ => graph.Apply(WaveCurve.Cos, argument),
    };
}
