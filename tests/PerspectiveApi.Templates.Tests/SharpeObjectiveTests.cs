using PerspectiveApi.Modeling;

namespace PerspectiveApi.Templates.Tests;

public class SharpeObjectiveTests
{
    private const string TwoAssets = """ "covariance": [[4, 1], [1, 9]] """;

    [Fact]
    public void The_objective_is_the_excess_return_over_the_root_of_a_defined_variance()
    {
        var model = Portfolios.Read(TwoAssets + """, "expectedReturns": [3, 5], "riskFreeRate": 1, "objective": "max-sharpe" """).Model;
        double[] point = [0.5, 0.5, 1, 1, 3.75];

        Assert.Equal(Sense.Maximize, model.Sense);
        Assert.Equal(3 / Math.Sqrt(3.75), model.Objective.Evaluate(point).Value, 12);
        Assert.Equal(0, Modeling.Results.SolutionChecker.MaxViolation(model, point));
    }

    [Theory]
    [InlineData(""" "objective": "max-sharpe" """, "objective", "needs 'expectedReturns'")]
    [InlineData(""" "objective": "sharpe" """, "objective", "max-sharpe")]
    [InlineData(""" "riskFreeRate": 0.01 """, "riskFreeRate", "needs 'expectedReturns'")]
    public void What_the_ratio_lacks_is_named(string fields, string path, string cause) =>
        Portfolios.AssertRefused(() => Portfolios.Read($"{TwoAssets}, {fields}"), path, cause);
}
