using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Solving.Detection;

/// <summary>Counts the products of different variables in an objective.</summary>
internal static class CrossTerms
{
    public static long Of(Model model) => model.Objective.Quadratics.Sum(Of);

    public static long Of(Quadratic quadratic) => quadratic switch
    {
        SparseQuadratic sparse => sparse.First.Zip(sparse.Second).LongCount(pair => pair.First != pair.Second),
        DenseQuadratic dense => dense.Matrix.Length / 2,
        _ => ((SumOfSquares)quadratic).Rows.Variables.Length - ((SumOfSquares)quadratic).Rows.Count,
    };
}
