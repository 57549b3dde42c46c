using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

public sealed class SoftRuleTests
{
    /// <summary>x² + penalty·(4 − x) is least at x = penalty / 2, until that meets the rule.</summary>
    [Theory]
    [InlineData("minimize", "x^2", 6, 3, 15)]
    [InlineData("maximize", "-x^2", 6, 3, -15)]
    [InlineData("minimize", "x^2", 10, 4, 16)]
    public void A_rule_is_broken_as_far_as_that_pays(string sense, string expression, double penalty, double x, double objective)
    {
        var result = Json($$"""
            {"variables": [{"name": "x"}], "objective": {"sense": "{{sense}}", "expression": "{{expression}}"},
             "constraints": [{"name": "floor", "expression": "x + 1 == 5", "penalty": {{penalty}}}, {"expression": "x <= 9"}]}
            """).Solve();

        AssertClose(objective, result.Objective);
        Assert.Equal(["floor"], result.Activities!.Keys);
        AssertClose(x, result.Activities["floor"]);
        AssertClose(Math.Min(penalty, 8), Math.Abs(result.Duals!.Fixed!["floor"]));
        Assert.Equal(x < 4 ? [new Violation("floor", 3, 4, 1, 6)] : [], result.Violations!.Select(Rounded));
    }

    [Theory]
    [InlineData(1, 5, 1)]
    [InlineData(20, 10, 0)]
    public void A_rule_under_a_condition_costs_only_while_that_holds(double penalty, double objective, int broken)
    {
        var result = Json($$"""
            {"variables": [{"name": "x", "lower": 7, "upper": 9}, {"name": "y", "type": "binary"}], "objective": {"expression": "10 - 10*y"},
             "constraints": [{"name": "band", "linear": {"x": 1}, "lower": 1, "upper": 2, "when": "y", "penalty": {{penalty}}}]}
            """).Solve();

        AssertClose(objective, result.Objective);
        Assert.Equal(broken, result.Violations!.Count);
    }

    [Fact]
    public void A_nonlinear_rule_may_be_soft()
    {
        var result = Json("""
            {"variables": [{"name": "x"}, {"name": "over[disc]", "lower": 1, "upper": 1}], "objective": {"sense": "maximize", "expression": "4*x"},
             "constraints": [{"name": "disc", "expression": "x^2 <= 1", "penalty": 1}]}
            """).Solve();

        AssertClose(5, result.Objective, 1e-6);
        AssertClose(3, result.Violations!.Single().Amount, 1e-4);
    }

    /// <summary>The same model with the excess written out by hand, on the other engine.</summary>
    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e3)]
    public void A_portfolio_with_soft_limits_stays_on_the_dense_engine(double penalty)
    {
        const int Count = 12;
        var (covariance, assets) = (Covariance(Count, 60, seed: 3), Enumerable.Range(0, Count).ToList());
        Model Build(bool isSoft) => Json(JsonSerializer.Serialize(new
        {
            variables = assets.SelectMany(i => new object[]
            {
                new { name = $"x{i}", lower = 0.1, upper = 0.3, indicator = $"y{i}" }, new { name = $"y{i}", type = "binary" },
            }).Append(new { name = "e", lower = 0 }),
            objective = new
            {
                quadratic = assets.SelectMany(i => assets.Select(j => new object[] { $"x{i}", $"x{j}", covariance[i][j] })),
                linear = new { e = penalty },
            },
            constraints = new object[]
            {
                new { expression = $"{string.Join('+', assets.Select(i => $"x{i}"))} == 1" },
                new { expression = $"{string.Join('+', assets.Select(i => $"y{i}"))} <= 5" },
                new
                {
                    name = "sector",
                    expression = $"{string.Join('+', assets.Skip(2).Select(i => $"x{i}"))} {(isSoft ? "" : "- e")} <= 0.25",
                    penalty = isSoft ? penalty : (double?)null,
                },
            },
        }));

        var (soft, written) = (Build(true).Solve(), Build(false).Solve(new SolveOptions { Method = Method.Cuts, Gap = 1e-8 }));

        Assert.Equal((Status.Optimal, "dense"), (soft.Status, soft.Statistics.Engine));
        AssertClose(written.Objective!.Value, soft.Objective, 1e-6);
        AssertClose(written.Values!["e"], soft.Violations!.Single().Amount, 1e-4);
    }

    [Theory]
    [InlineData("0")]
    [InlineData("-1")]
    [InlineData("\"high\"")]
    public void A_penalty_is_a_positive_number(string penalty) => Assert.Equal(
        "$.constraints[0].penalty",
        Assert.Throws<InvalidInputException>(
            () => Json($$"""{"variables": [{"name": "x"}], "constraints": [{"expression": "x <= 1", "penalty": {{penalty}}}]}""")).Errors[0].Place);

    private static Violation Rounded(Violation found) =>
        found with { Activity = Math.Round(found.Activity, 6), Amount = Math.Round(found.Amount, 6), Cost = Math.Round(found.Cost, 6) };
}
