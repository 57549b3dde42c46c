using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>Puts a model's functions into a graph.</summary>
/// <param name="nodeOf">The vertex that stands for each variable.</param>
internal sealed class Import(Graph graph, Func<int, Vertex> nodeOf)
{
    /// <summary>A product of more factors stays an open list until something else uses it, so that a long one takes linear time.</summary>
    private const int LongProduct = 16;

    /// <summary>0^b is 0, but log(0) has no value. Adding the first number to the base changes no power from the second on.</summary>
    private const double LeastRadix = 1e-300;
    private const double LeastExponent = 0.05;

    /// <summary>The sign of a base may follow from the domains within it, which are the last that were met.</summary>
    private const int MostConditions = 4;

    /// <summary>What the function in hand takes a logarithm or a root of.</summary>
    private readonly List<Vertex> restricted = [];

    /// <summary>Adds to the graph's lost domains those that the function has as written, and no longer shows.</summary>
    public Vertex Of(Function function)
    {
        var terms = Linear(function.Variables.AsSpan(), function.Coefficients.AsSpan());
        foreach (var quadratic in function.Quadratics)
            AddQuadratic(quadratic, terms);
        terms.AddRange(function.Expressions.Select(expression => (1.0, Of(expression))));
        var sum = graph.Sum(function.Constant, terms);
        if (restricted.Count > 0)
            graph.LostDomains.AddRange(restricted.Except(sum.Parts().SelectMany(part => part.Restricted)));
        restricted.Clear();
        return sum;
    }

    private List<(double, Vertex)> Linear(ReadOnlySpan<int> variables, ReadOnlySpan<double> coefficients)
    {
        var terms = new List<(double, Vertex)>(variables.Length);
        for (var term = 0; term < variables.Length; term++)
            terms.Add((coefficients[term], nodeOf(variables[term])));
        return terms;
    }

    private void AddQuadratic(Quadratic quadratic, List<(double, Vertex)> terms)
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

    private Vertex Of(Expression expression) => Close(Postfix.Run(
        expression.Program, number => Chain.Of(graph.Constant(number)), variable => Chain.Of(nodeOf(variable)),
        (operation, argument) => Chain.Of(Apply(operation, Close(argument))), Combine));

    private Vertex Close(Chain chain) => chain.Links is [(1, var only)] ? only
        : chain.IsProduct ? graph.Product(chain.Links.Select(link => (link.Vertex, link.Number))) : graph.Sum(0, chain.Links);

    private Chain Combine(Operation operation, Chain left, Chain right)
    {
        if (operation == Operation.Power)
            return Chain.Of(Power(Close(left), Close(right)));
        var isProduct = operation is Operation.Multiply or Operation.Divide;
        List<(double, Vertex)> LinksOf(Chain chain) => chain.IsProduct == isProduct ? chain.Links : [(1, Close(chain))];
        var first = LinksOf(left);
        var second = operation is Operation.Add or Operation.Multiply ? LinksOf(right) : [(-1, Close(right))];
        var (longer, shorter) = first.Count >= second.Count ? (first, second) : (second, first);
        longer.AddRange(shorter);
        var chain = new Chain(longer, isProduct);
        return isProduct && longer.Count == 2 && !longer.Exists(link => IsLongProduct(link.Item2)) ? Chain.Of(Close(chain)) : chain;
    }

    private static bool IsLongProduct(Vertex vertex) =>
        (vertex is { Kind: VertexKind.Sum, Children: [var only] } ? only : vertex) is { Kind: VertexKind.Product, Children.Length: > LongProduct };

    private Vertex Power(Vertex radix, Vertex exponent)
    {
        if (exponent.IsConstant)
            return Restrict(graph.Power(radix, exponent.Constant));
        if (radix.Range.Lower < 0 && Signs.MayBeNegative(graph, radix, [.. restricted.Distinct().TakeLast(MostConditions)]))
        {
            throw new UnsupportedException(
                UnsupportedException.Model,
                "A power a^b with a variable exponent has a base that may be negative. Bound the base below by 0, or write exp(b*log(a)).");
        }

        var positive = radix.Range.Lower == 0 && exponent.Range.Lower >= LeastExponent ? graph.Sum(LeastRadix, [(1, radix)]) : radix;
        return graph.Apply(ExpCurve.Instance, graph.Product([(exponent, 1), (Log(positive), 1)]));
    }

    private Vertex Log(Vertex argument) => Restrict(graph.Apply(LogCurve.Instance, argument));

    private Vertex Restrict(Vertex result)
    {
        restricted.AddRange(result.Terms.SelectMany(term => term.Vertex.Restricted));
        return result;
    }

    private Vertex Apply(Operation operation, Vertex argument) => operation switch
    {
        Operation.Negate => graph.Scale(-1, argument),
        Operation.Exp => graph.Apply(ExpCurve.Instance, argument),
        Operation.Log => Log(argument),
        Operation.Log2 => graph.Scale(1 / Math.Log(2), Log(argument)),
        Operation.Log10 => graph.Scale(1 / Math.Log(10), Log(argument)),
        Operation.Sqrt => Restrict(graph.Power(argument, 0.5)),
        Operation.Abs => graph.Apply(AbsCurve.Instance, argument),
        Operation.Sin => graph.Apply(WaveCurve.Sin, argument),
        Operation.Cos => graph.Apply(WaveCurve.Cos, argument),
        _ => graph.Apply(AsinhCurve.Instance, argument),
    };

    /// <summary>A sum with its weights, or a product with its exponents, that may still grow.</summary>
    private readonly record struct Chain(List<(double Number, Vertex Vertex)> Links, bool IsProduct)
    {
        public static Chain Of(Vertex vertex) => new([(1, vertex)], IsProduct: false);
    }
}
