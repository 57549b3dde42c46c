using System.Runtime.InteropServices;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>
/// Minimise x'Qx, or maximise the Sharpe ratio, subject to Σx = budget, μ'x ≥ minReturn and Σy ≤ maxAssets, where each weight x is 0 or, while its
/// binary y is 1, between the buy-in and the largest weight.
/// </summary>
internal static class PortfolioFormulation
{
    /// <summary>The weights are the model's first variables, in the order of the assets.</summary>
    public static Model Build(PortfolioInput input)
    {
        var model = new ModelBuilder(input.Name);
        var count = input.Assets.Length;
        var weights = new int[count];
        var held = new int[count];
        for (var asset = 0; asset < count; asset++)
            weights[asset] = model.AddVariable($"weight[{input.Assets[asset]}]", lower: input.BuyIn[asset], upper: input.MaxWeight[asset]);
        for (var asset = 0; asset < count; asset++)
        {
            held[asset] = model.AddVariable($"held[{input.Assets[asset]}]", VariableType.Binary);
            model.SetIndicator(weights[asset], held[asset]);
        }

        var variance = new DenseQuadratic([.. weights], ImmutableCollectionsMarshal.AsImmutableArray(input.Covariance));
        var risk = new FunctionBuilder().AddQuadratic(variance);
        if (input.Objective == PortfolioObjective.MaxSharpe)
            SharpeObjective.Set(model, weights, input.ExpectedReturns!, input.RiskFreeRate ?? 0, risk);
        else
            model.SetObjective(Sense.Minimize, risk.Build());
        model.AddConstraint("budget", Sum(weights), input.Budget, input.Budget);
        if (input.MinReturn is { } minReturn)
            model.AddConstraint("return", Sum(weights, input.ExpectedReturns), minReturn, double.PositiveInfinity);
        if (input.MaxAssets is { } maxAssets)
            model.AddConstraint("maxAssets", Sum(held), double.NegativeInfinity, maxAssets);
        return model.Build();
    }

    private static Function Sum(int[] variables, double[]? coefficients = null)
    {
        var sum = new FunctionBuilder();
        for (var term = 0; term < variables.Length; term++)
            sum.AddLinear(variables[term], coefficients?[term] ?? 1);
        return sum.Build();
    }
}
