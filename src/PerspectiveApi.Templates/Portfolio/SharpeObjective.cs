using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>Maximise the excess return over √v, where the row <c>variance</c> defines v, so that the covariance keeps its shape.</summary>
internal static class SharpeObjective
{
    /// <param name="excess">The return above the risk-free rate: linear, with no constant.</param>
    /// <param name="variance">Holds the portfolio's variance, and is used up.</param>
    public static void Set(ModelBuilder model, Function excess, FunctionBuilder variance)
    {
        var defined = model.AddVariable("variance", lower: 0);
        List<Instruction> program = [new(Operation.Number, Number: 0)];
        foreach (var (variable, coefficient) in excess.Variables.Zip(excess.Coefficients))
            program.AddRange(
                new(Operation.Number, Number: coefficient), new(Operation.Variable, variable), new(Operation.Multiply), new(Operation.Add));
        program.AddRange(new(Operation.Variable, defined), new(Operation.Sqrt), new(Operation.Divide));
        model.SetObjective(Sense.Maximize, new FunctionBuilder().AddExpression(new Expression([.. program])).Build());
        model.AddConstraint("variance", variance.AddLinear(defined, -1).Build(), 0, 0);
    }
}
