using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Modeling.Tests;

public class GradientsTests
{
    public static TheoryData<Operation> Steps => [.. Enum.GetValues<Operation>().Except([Operation.Number, Operation.Variable])];

    [Theory]
    [MemberData(nameof(Steps))]
    public void The_slopes_of_each_operation_agree_with_differences(Operation operation)
    {
        const double X = 0.7, Y = 1.9, Step = 1e-6;
        Instruction x = new(Operation.Variable, 0), y = new(Operation.Variable, 1);
        var expression = new Expression(operation.IsBinary() ? [x, y, new(operation)] : [x, new(operation)]);
        var slopes = new double[2];

        new FunctionBuilder().AddExpression(expression).Build().AddGradient(1, [X, Y], slopes);

        Assert.Equal((expression.Evaluate([X + Step, Y]) - expression.Evaluate([X - Step, Y])) / (2 * Step), slopes[0], 1e-8);
        Assert.Equal((expression.Evaluate([X, Y + Step]) - expression.Evaluate([X, Y - Step])) / (2 * Step), slopes[1], 1e-8);
    }
}
