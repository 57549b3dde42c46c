using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Portfolio;

namespace PerspectiveApi.Templates.Tests;

public class PortfolioTests
{
    private const string TwoAssets = """ "covariance": [[4, 1], [1, 9]] """;

    private const string ThreeAssets = """
        "covariance": [[4, 1, 0], [1, 9, 0], [0, 0, 1]], "assets": ["BRK.B", "7203 JP", "cash"], "expectedReturns": [1, 2, 0],
        "minReturn": 3, "buyIn": 0.25, "maxWeight": [2, 1.5, 1], "maxAssets": 2.0, "budget": 2, "riskFreeRate": 0.5
        """;

    [Fact]
    public void A_portfolio_compiles_to_switched_weights_and_three_rows()
    {
        var (type, model, warnings) = Portfolios.Read(ThreeAssets);
        var (variables, rows) = (model.Variables, model.Constraints);

        Assert.Equal(("portfolio", Sense.Minimize), (type, model.Sense));
        Assert.Equal(["weight[BRK.B]", "weight[7203 JP]", "weight[cash]", "held[BRK.B]", "held[7203 JP]", "held[cash]"], variables.Names);
        Assert.Equal([3, 4, 5, -1, -1, -1], variables.Indicators);
        Assert.Equal([0.25, 0.25, 0.25, 0, 0, 0], variables.Lower);
        Assert.Equal([2, 1.5, 1, 1, 1, 1], variables.Upper);
        Assert.Equal(["budget", "return", "maxAssets"], rows.Names);
        Assert.Equal([2, 3, double.NegativeInfinity], rows.Lower);
        Assert.Equal([2, double.PositiveInfinity, 2], rows.Upper);
        double[] point = [1, 10, 100, 1000, 2000, 4000];
        Assert.Equal([111.0, 21, 7000], Enumerable.Range(0, 3).Select(row => rows.Linear.Evaluate(row, point)));
        Assert.Equal(4 + 20 + 900 + 10000, model.Objective.Evaluate(point).Value);
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("")]
    [InlineData(""", "name": null, "assets": null, "expectedReturns": null, "minReturn": null""")]
    [InlineData(""", "buyIn": null, "maxWeight": null, "maxAssets": null, "budget": null""")]
    public void Only_the_covariance_is_required(string nulls)
    {
        var model = Portfolios.Read(TwoAssets + nulls).Model;

        Assert.Equal(["weight[1]", "weight[2]", "held[1]", "held[2]"], model.Variables.Names);
        Assert.Equal((0.0, 1.0), (model.Variables.Lower[0], model.Variables.Upper[0]));
        Assert.Equal(("budget", 1.0), (Assert.Single(model.Constraints.Names), model.Constraints.Lower[0]));
    }

    [Fact]
    public void The_report_has_the_weights_that_are_not_0_largest_first()
    {
        var problem = Portfolios.Read(ThreeAssets);
        var json = problem.Report(ResultAt(problem, [0.5, 1.5, 0, 1, 1, 1]))!;
        var expected = new
        {
            Holdings = new Holding[] { new("7203 JP", 1.5), new("BRK.B", 0.5) },
            Count = 2,
            Variance = 22.75,
            Volatility = Math.Sqrt(22.75),
            ExpectedReturn = 3.5,
            SharpeRatio = 2.5 / Math.Sqrt(22.75),
        };

        Assert.Equal(JsonSerializer.Serialize(expected, JsonSerializerOptions.Web), json.ToJsonString());
    }

    [Fact]
    public void What_is_not_known_is_not_reported()
    {
        var problem = Portfolios.Read(TwoAssets);
        var result = ResultAt(problem, [1, 0, 1, 0]);

        Assert.False(problem.Report(result)!.ContainsKey("expectedReturn"));
        Assert.Null(problem.Report(result with { Relaxed = true }));
        Assert.Null(problem.Report(result with { Values = null }));
    }

    [Theory]
    [InlineData(""" "buyIn": [0.1, 0.6], "maxWeight": 0.5 """, "forced-off", "buyIn[1]")]
    [InlineData(""" "budget": 100 """, "default-max-weight", "budget")]
    [InlineData(""" "holdings": [60, 39.5] """, "percent-weights", "holdings")]
    [InlineData(""" "benchmark": [50, 50] """, "percent-weights", "benchmark")]
    public void Doubtful_limits_get_a_warning(string fields, string code, string path)
    {
        var warning = Assert.Single(Portfolios.Read($"{TwoAssets}, {fields}").Warnings);

        Assert.Equal((code, $"$.problem.{path}"), (warning.Code, warning.Path));
    }

    [Fact]
    public void A_large_lot_warns_of_the_cash_that_it_allows()
    {
        var warning = Assert.Single(Portfolios.Read($"{TwoAssets}, \"lotSize\": [0.01, 0.4]").Warnings);

        Assert.Equal("default-max-cash", warning.Code);
        Assert.Contains("Up to 0.4", warning.Message);
    }

    [Theory]
    [InlineData(""" "lotSize": 0.01, "holdings": [0.6, 0.4] """)]
    [InlineData(""" "lotSize": 0.4, "maxCash": 0.4 """)]
    [InlineData(""" "budget": 100, "maxWeight": 100, "benchmark": [50, 50] """)]
    [InlineData(""" "rules": {"r": {"held": 1, "lower": 0, "upper": 1}} """)]
    [InlineData(""" "rules": {"r": {"held": {"1": 1}, "lower": 1}}, "buyIn": {"1": 0.1} """)]
    public void Sound_limits_get_no_warning(string fields) => Assert.Empty(Portfolios.Read($"{TwoAssets}, {fields}").Warnings);

    [Theory]
    [InlineData(""" "rules": {"r": {"held": 1, "lower": 2}} """, "rules.r.lower", "'1' has neither")]
    [InlineData(""" "rules": {"r": {"held": -1, "upper": -2}}, "buyIn": [0.1, 0] """, "rules.r.upper", "'2' has neither")]
    [InlineData(""" "rules": {"r": {"weights": [1, 0], "held": [0, -1], "upper": 0}} """, "rules.r.upper", "'2' has neither")]
    [InlineData(""" "maxAsset": 1 """, "maxAsset", "Did you mean 'maxAssets'")]
    [InlineData(""" "maxAssets": 1.5 """, "maxAssets", "whole number")]
    [InlineData(""" "maxAssets": -1 """, "maxAssets", "from 0")]
    [InlineData(""" "assets": ["A"] """, "assets", "Expected 2 entries")]
    [InlineData(""" "assets": ["A", "A"] """, "assets[1]", "twice")]
    [InlineData(""" "assets": ["A", 7203] """, "assets[1]", "Expected a string")]
    [InlineData(""" "expectedReturns": [1, null] """, "expectedReturns[1]", "found null")]
    [InlineData(""" "minReturn": 0.1 """, "minReturn", "expectedReturns")]
    [InlineData(""" "buyIn": [0.1] """, "buyIn", "Expected 2 entries")]
    [InlineData(""" "maxWeight": [1, -1] """, "maxWeight[1]", "0 or more")]
    [InlineData(""" "budget": 0 """, "budget", "above 0")]
    public void A_faulty_field_is_refused_at_its_path(string fields, string path, string cause) =>
        Portfolios.AssertRefused(() => Portfolios.Read($"{TwoAssets}, {fields}"), path, cause);

    private static Result ResultAt(Problem problem, double[] values) => new()
    {
        Status = Status.Optimal,
        Values = problem.Model.Variables.Names.Zip(values).ToDictionary(),
        Statistics = new Statistics(Method.Auto, "dense", 0, null, 1, 0),
        SolverVersion = "1",
    };
}
