using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Solving.Planning;

/// <summary>A cost that is a constant plus squares is at least that constant. Unlike an engine's bound, it loses nothing to rounding.</summary>
internal static class SquaresBound
{
    /// <summary>−∞ for any other cost.</summary>
    public static double Of(Model model)
    {
        var (cost, sign) = (model.Objective, model.Sense == Sense.Maximize ? -1 : 1);
        bool IsSquares(Quadratic quadratic) => quadratic switch
        {
            SumOfSquares squares => squares.Weights.All(weight => sign * weight >= 0),
            SparseQuadratic sparse => sparse.First.SequenceEqual(sparse.Second) && sparse.Coefficients.All(weight => sign * weight >= 0),
            _ => false,
        };
        return cost is { Variables: [], Expressions: [] } && cost.Quadratics.All(IsSquares) ? sign * cost.Constant : double.NegativeInfinity;
    }
}
