using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Solving.Detection;

internal static class NonlinearVariables
{
    /// <summary>The variables in a function's quadratic and nonlinear terms, each once.</summary>
    public static IEnumerable<int> Of(Function function) => function.Quadratics
        .SelectMany(quadratic => quadratic switch
        {
            SparseQuadratic sparse => sparse.First.Concat(sparse.Second),
            DenseQuadratic dense => dense.Variables,
            _ => ((SumOfSquares)quadratic).Rows.Variables,
        })
        .Concat(function.Expressions.SelectMany(expression => expression.Variables()))
        .Distinct();
}
