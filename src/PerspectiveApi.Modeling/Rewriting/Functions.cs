using System.Collections.Immutable;
using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Modeling.Rewriting;

/// <summary>The terms of a function one by one, whatever shape its quadratics have.</summary>
internal static class Functions
{
    /// <summary>A row's linear and nonlinear terms as one function.</summary>
    public static Function BodyOf(this ConstraintTable rows, int row) => rows.NonlinearParts.GetValueOrDefault(row, Function.Zero) with
    {
        Variables = [.. rows.Linear.VariablesOf(row)],
        Coefficients = [.. rows.Linear.CoefficientsOf(row)],
    };

    /// <summary>The function with one more linear term.</summary>
    public static Function Plus(this Function function, int variable, double coefficient)
    {
        var sum = new FunctionBuilder();
        foreach (var (known, factor) in function.LinearTerms())
            sum.AddLinear(known, factor);
        var linear = sum.AddLinear(variable, coefficient).Build();
        return function with { Variables = linear.Variables, Coefficients = linear.Coefficients };
    }

    /// <summary>The function without the linear terms of this variable and of all later ones.</summary>
    public static Function Before(this Function function, int variable)
    {
        var position = function.Variables.BinarySearch(variable);
        var count = position < 0 ? ~position : position;
        return function with { Variables = function.Variables[..count], Coefficients = function.Coefficients[..count] };
    }

    public static IEnumerable<(int Variable, double Coefficient)> LinearTerms(this Function function) =>
        function.Variables.Zip(function.Coefficients);

    /// <summary>The terms coefficient·first·second of the sparse and dense quadratics. Two quadratics may have the same pair.</summary>
    public static IEnumerable<(int First, int Second, double Coefficient)> Products(this Function function) =>
        function.Quadratics.SelectMany(quadratic => quadratic switch
        {
            SparseQuadratic sparse => sparse.First.Zip(sparse.Second, sparse.Coefficients),
            DenseQuadratic dense => UpperTriangle(dense),
            _ => [],
        });

    /// <summary>The terms weight·affine².</summary>
    public static IEnumerable<(Function Affine, double Weight)> Squares(this Function function) =>
        function.Quadratics.OfType<SumOfSquares>().SelectMany(squares => squares.Weights.Select((weight, row) =>
            (new Function(squares.Constants[row], [.. squares.Rows.VariablesOf(row)], [.. squares.Rows.CoefficientsOf(row)], [], []), weight)));

    /// <summary>The variables in the quadratics and expressions, with repeats.</summary>
    public static IEnumerable<int> NonlinearVariables(this Function function) =>
        NonlinearVariables(function, dense => dense.Variables.Where((_, position) => dense.Row(position).ContainsAnyExcept(0.0)));

    /// <summary>The variables that the quadratics and expressions list, each once, even where a dense matrix has only zeros for one.</summary>
    public static IEnumerable<int> CurvedVariables(this Function function) => NonlinearVariables(function, dense => dense.Variables).Distinct();

    /// <summary>Those of each row, and then those of the objective.</summary>
    public static IEnumerable<int> CurvedVariables(this Model model) =>
        model.Constraints.NonlinearParts.Values.Append(model.Objective).SelectMany(CurvedVariables);

    /// <summary>Counts the products of different variables.</summary>
    public static long CrossTerms(this Function function) => function.Quadratics.Sum(CrossTerms);

    public static long CrossTerms(this Quadratic quadratic) => quadratic switch
    {
        SparseQuadratic sparse => sparse.First.Zip(sparse.Second).LongCount(pair => pair.First != pair.Second),
        DenseQuadratic dense => dense.Matrix.Length / 2,
        _ => ((SumOfSquares)quadratic).Rows.Variables.Length - ((SumOfSquares)quadratic).Rows.Count,
    };

    private static IEnumerable<int> NonlinearVariables(Function function, Func<DenseQuadratic, IEnumerable<int>> ofDense) => function.Quadratics
        .SelectMany(quadratic => quadratic switch
        {
            SparseQuadratic sparse => sparse.First.Concat(sparse.Second),
            DenseQuadratic dense => ofDense(dense),
            _ => ((SumOfSquares)quadratic).Rows.Variables,
        })
        .Concat(function.Expressions.SelectMany(expression => expression.Variables()));

    private static IEnumerable<(int, int, double)> UpperTriangle(DenseQuadratic dense)
    {
        var (variables, size) = (dense.Variables, dense.Variables.Length);
        for (var i = 0; i < size; i++)
        {
            for (var j = i; j < size; j++)
            {
                if (dense.Matrix[i * size + j] is not 0 and var entry)
                    yield return (variables[i], variables[j], i == j ? entry : 2 * entry);
            }
        }
    }
}
