using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>Maximise Σ(μ − riskFreeRate)·x / √v, where the row <c>variance</c> defines v, so that the covariance keeps its shape.</summary>
internal static class SharpeObjective
{
    /// <param name="variance">Holds the portfolio's variance, and is used up.</param>
    public static void Set(ModelBuilder model, int[] weights, double[] expectedReturns, double riskFreeRate, FunctionBuilder variance)
    {
        var defined = model.AddVariable("variance", lower: 0);
        List<Instruction> program = [];
        for (var asset = 0; asset < weights.Length; asset++)
        {
            var excess = expectedReturns[asset] - riskFreeRate;
            program.AddRange(new(Operation.Number, Number: excess), new(Operation.Variable, weights[asset]), new(Operation.Multiply));
            if (asset > 0)
                program.Add(new(Operation.Add));
        }

        program.AddRange(new(Operation.Variable, defined), new(Operation.Sqrt), new(Operation.Divide));
        model.SetObjective(Sense.Maximize, new FunctionBuilder().AddExpression(new Expression([.. program])).Build());
        model.AddConstraint("variance", variance.AddLinear(defined, -1).Build(), 0, 0);
    }
}
