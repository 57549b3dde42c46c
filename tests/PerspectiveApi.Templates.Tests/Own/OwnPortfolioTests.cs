using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using static PerspectiveApi.Templates.Tests.Own.OwnSamples;

namespace PerspectiveApi.Templates.Tests.Own;

public class OwnPortfolioTests
{
    private const string Type = "portfolio";

    [Theory]
    [InlineData(""" "frontier": 4 """)]
    [InlineData(""" "frontier": 4, "objective": "max-sharpe" """)]
    [InlineData(""" "frontier": 3, "groups": {"soft": {"assets": ["A"], "maxWeight": 0.2, "penalty": 0.01}} """)]
    public void A_rule_gives_the_frontier_of_the_same_rule_in_the_templates_words(string fields)
    {
        var own = Solve(Type, $$"""{{fields}}, "variables": [{"name": "x", "upper": 0.1}], {{Rows("weight[C] - weight[B] <= x")}}""");
        var twin = Solve(Type, $$"""{{fields}}, "rules": {"r": {"weights": {"C": 1, "B": -1}, "upper": 0.1} }""");

        Assert.Equal(twin.Result.Objective!.Value, own.Result.Objective!.Value, 1e-6);
        Assert.Equal(twin.Result.Violations?.Select(row => row.Name), own.Result.Violations?.Select(row => row.Name));
        foreach (var (expected, point) in twin.Report!["frontier"]!.AsArray().Zip(own.Report!["frontier"]!.AsArray()))
            Assert.Equal((double)expected!["variance"]!, (double)point!["variance"]!, 1e-5);
        Assert.Equal(0.0865, (double)own.Report["frontier"]!.AsArray()[^1]!["expectedReturn"]!, 1e-6);
    }

    [Theory]
    [InlineData(""" "constraints": [{"name": "return", "expression": "weight[A] <= 1"}] """, "$.constraints[0].name")]
    [InlineData(""" "objective": "max-sharpe", "constraints": [{"expression": "variance <= 1"}] """, "$.constraints")]
    public void A_rule_that_a_frontier_cannot_keep_is_refused(string fields, string place) =>
        Assert.Equal(place, Assert.Throws<InvalidInputException>(() => Read(Json(Type, $"\"frontier\": 3, {fields}"))).Errors[0].Place);

    [Fact]
    public void A_holding_that_a_rule_counts_may_close()
    {
        const string Rebalance = """ "buyIn": 0, "holdings": [0.4, 0.3, 0.3], "maxTurnover": 1 """;

        var own = Solve(Type, $"{Rebalance}, {Rows("held[A] + held[B] + held[C] <= 2", "weight[A]^2 + (weight[B] - 1)^2 + exp(weight[C]) <= 9")}");

        Assert.Equal(Solve(Type, $"{Rebalance}, \"maxAssets\": 2").Result.Objective!.Value, own.Result.Objective!.Value, 1e-7);
    }

    [Fact]
    public void A_rule_that_an_empty_position_would_meet_gets_a_warning()
    {
        var rules = Rows("held[A] + held[B] <= 1", "held[A] <= held[C]");

        var warning = Assert.Single(Read(Json(Type, $"\"buyIn\": 0, {rules}")).Warnings);

        Assert.Equal(("empty-position", "$.constraints[1]"), (warning.Code, warning.Path));
        Assert.Empty(Read(Json(Type, rules)).Warnings);
    }

    [Fact]
    public void A_clash_names_own_constraints_and_bounds_beside_the_templates_rules()
    {
        var result = Solve(Type, $$"""
            "groups": {"g": {"assets": ["A"], "minWeight": 0.5} }, "variables": [{"name": "x", "lower": 0, "upper": 0.2}],
            {{Rows("weight[A] <= x + 0.1", "weight[B] <= 0.9")}}
            """).Result;

        Assert.Equal(
            [new("constraints.r0", 0.1, 0.3, true), new("variables.x.upper", 0.2, 0.4, true), new ConflictRule("groups.g.minWeight", 0.5, 0.3, true)],
            result.Conflict!.Rules);
        Assert.Equal(["group[g]", "r0"], result.Conflict.Constraints);
        Assert.Equal([new ConflictBound("x", null, 0.2)], result.Conflict.Bounds);
        Assert.Equal("rules-clash", Assert.Single(result.Warnings).Code);
    }

    [Fact]
    public void A_rule_on_trades_has_a_conflict_of_rows()
    {
        var result = Solve(Type, $""" "lotSize": 0.1, {Rows("buy[A] + buy[B] + buy[C] <= 5")} """).Result;

        Assert.Null(result.Conflict!.Rules);
        Assert.Contains("r0", result.Conflict.Constraints);
        Assert.Equal("own-rules", result.Warnings[^1].Code);
    }
}
