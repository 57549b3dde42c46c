using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>Makes a model's functions out of other functions and out of vertices.</summary>
internal static class FunctionSums
{
    /// <summary>Σ weight·function, in which each quadratic keeps its shape.</summary>
    public static Function Combine(params ReadOnlySpan<(double Weight, Function Function)> parts)
    {
        var sum = new FunctionBuilder();
        foreach (var (weight, function) in parts)
        {
            if (weight == 0)
                continue;
            sum.AddConstant(weight * function.Constant);
            foreach (var (variable, coefficient) in function.LinearTerms())
                sum.AddLinear(variable, weight * coefficient);
            foreach (var quadratic in function.Quadratics)
                sum.AddQuadratic(weight == 1 ? quadratic : Scale(weight, quadratic));
            foreach (var expression in function.Expressions)
                sum.AddExpression(weight == 1 ? expression : Postfix.Times(expression.Program.AsSpan(), weight));
        }

        return sum.Build();
    }

    public static Function Square(Function affine) => new FunctionBuilder().AddSquare(affine, 1).Build();

    /// <summary>The linear function whose coefficients are a function's slopes at a point.</summary>
    public static Function Gradient(Function function, double[] point) =>
        Slopes(function, point).Index().Aggregate(new FunctionBuilder(), (sum, slope) => sum.AddLinear(slope.Index, slope.Item)).Build();

    public static double[] Slopes(Function function, double[] point)
    {
        var slopes = new double[point.Length];
        function.AddGradient(1, point, slopes);
        return slopes;
    }

    /// <summary>Adds the row that keeps a function within a range.</summary>
    public static void Keep(this ModelDraft draft, string name, Function function, Interval range) =>
        draft.Add(new DraftRow(name, function with { Constant = 0 }, range.Lower - function.Constant, range.Upper - function.Constant));

    /// <summary>The function that a vertex stands for, where each leaf's column is a variable.</summary>
    public static Function Of(Vertex vertex)
    {
        var sum = new FunctionBuilder().AddConstant(vertex.Kind == VertexKind.Sum ? vertex.Constant : 0);
        foreach (var (weight, term) in vertex.Terms)
        {
            if (term.Kind == VertexKind.Leaf)
                sum.AddLinear(term.Column, weight);
            else if (term.IsQuadraticTerm && Array.TrueForAll(term.Children, child => child.Kind == VertexKind.Leaf))
                sum.AddProduct(term.Children[0].Column, term.Children[^1].Column, weight);
            else if (term is { IsQuadraticTerm: true, Children: [var root] })
                sum.AddSquare(Of(root), weight);
            else
                sum.AddExpression(Postfix.Times(Postfix.Of(term), weight));
        }

        return sum.Build();
    }

    private static Quadratic Scale(double weight, Quadratic quadratic) => quadratic switch
    {
        SparseQuadratic sparse => sparse with { Coefficients = [.. sparse.Coefficients.Select(entry => weight * entry)] },
        DenseQuadratic dense => dense with { Matrix = [.. dense.Matrix.Select(entry => weight * entry)] },
        _ => (SumOfSquares)quadratic with { Weights = [.. ((SumOfSquares)quadratic).Weights.Select(entry => weight * entry)] },
    };
}
