using System.Text;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using static PerspectiveApi.Templates.Tests.Portfolio.Solves;

namespace PerspectiveApi.Templates.Tests.Portfolio;

public class ClashTests
{
    private const string Four = """
        "type": "portfolio", "assets": ["A", "B", "C", "D"], "covariance": [[0.04, 0, 0, 0], [0, 0.04, 0, 0], [0, 0, 0.04, 0], [0, 0, 0, 0.04]]
        """;

    /// <summary>A and B hold 80%. Getting them down to 50% trades 30% away and 30% in.</summary>
    [Fact]
    public void A_rebalance_names_the_rules_that_clash_and_how_far_each_must_give()
    {
        var (result, _) = Solve($$$"""
            {{{{Four}}}, "holdings": [0.4, 0.4, 0.1, 0.1], "maxTurnover": 0.2, "maxCash": 0.5, "maxAssets": 4, "minTrade": 0.01,
             "groups": {"tech": {"assets": ["A", "B"], "maxWeight": 0.5}, "soft": {"assets": ["C"], "minWeight": 0.9, "penalty": 1}} }
            """);

        Assert.Equal([new("maxTurnover", 0.2, 0.3, true), new ConflictRule("groups.tech.maxWeight", 0.5, 0.6, true)], result.Conflict!.Rules);
        Assert.Equal(["turnover", "group[tech]"], result.Conflict.Constraints);
        Assert.True(result.Conflict.Minimal);
        Assert.Contains("'maxTurnover' to 0.3", result.Warnings.Single(warning => warning.Code == "rules-clash").Message);
    }

    [Fact]
    public void A_limit_on_each_asset_takes_part_as_one_rule()
    {
        var conflict = Solve($$"""{{{Four}}, "maxAssets": 2, "maxWeight": 0.4}""").Result.Conflict!;

        Assert.Equal(["maxAssets", "maxWeight", "maxCash"], conflict.Rules!.Select(rule => rule.Field));
        Assert.Equal((3, 0.2), (conflict.Rules![0].Needed, conflict.Rules[2].Needed));
        Assert.InRange(conflict.Rules[1].Needed!.Value, 0.5, 0.505);
        Assert.Equal(new ConflictBound("weight[A]", null, 0.4), conflict.Bounds[0]);
    }

    /// <summary>Equal weights have the least volatility, 10%, and the least tracking error against all in A is that of 40% in it.</summary>
    [Theory]
    [InlineData(""" "maxVolatility": 0.08 """, "maxVolatility", 0.1)]
    [InlineData(""" "benchmark": {"A": 1}, "maxWeight": 0.4, "maxTrackingError": 0.05 """, "maxTrackingError", 0.138564)]
    [InlineData(""" "scenarios": [[-0.1, 0, 0, 0], [0, -0.1, -0.1, -0.1]], "maxTailLoss": 0.01 """, "maxTailLoss", 0.05)]
    [InlineData(""" "concentration": {"threshold": 0.2, "maxWeight": 0.3} """, "concentration.maxTotal", 0.6)]
    public void A_cap_on_risk_gives_in_its_own_units(string fields, string field, double needed)
    {
        var rule = Solve($"{{{Four}, {fields}}}").Result.Conflict!.Rules!.Single(rule => rule.Field == field);

        Assert.InRange(rule.Needed!.Value, needed, needed * 1.006);
    }

    [Fact]
    public void Where_other_rules_clash_too_no_one_change_suffices()
    {
        var (result, _) = Solve($$$"""
            {{{{Four}}}, "rules": {"a": {"weights": {"A": 1}, "lower": 0.5}, "b": {"weights": {"B": 1}, "lower": 0.4}},
             "groups": {"a": {"assets": ["A"], "maxWeight": 0.3}, "b": {"assets": ["B"], "maxWeight": 0.2}} }
            """);

        Assert.Equal([new("groups.b.maxWeight", 0.2, 0.4, false), new ConflictRule("rules.b.lower", 0.4, 0.2, false)], result.Conflict!.Rules);
    }

    [Fact]
    public void Each_change_that_is_said_to_suffice_gives_a_portfolio_and_half_of_it_does_not()
    {
        var quiet = new SolveOptions { SkipsConflict = true };
        var mandates = Enumerable.Range(0, 120).Select(seed => new Mandate(seed))
            .Where(mandate => double.IsInfinity(mandate.Least(1, 0, mandate.MinReturn))).Take(8).ToList();

        Assert.NotEmpty(mandates);
        foreach (var json in mandates.Select(mandate => mandate.Json(new { })))
        {
            var conflict = Solve(json).Result.Conflict!;
            Assert.True(conflict.Minimal);
            foreach (var rule in conflict.Rules!.Where(rule => rule is { Suffices: true, Field: not "lotSize" }))
            {
                Assert.Equal(Status.Optimal, Solve(With(json, rule.Field, rule.Needed!.Value), quiet).Result.Status);
                var half = (rule.Needed.Value + rule.Limit!.Value) / 2;
                half = rule.Field.EndsWith("Assets", StringComparison.Ordinal) || rule.Field == "maxTrades" ? Math.Floor(half) : half;
                Assert.Equal(Status.Infeasible, Solve(With(json, rule.Field, half), quiet).Result.Status);
            }
        }
    }

    /// <summary>Four issuers can hold 35% and three times 20%. Lots of 0.312345 make 0.937035 or 1.24938.</summary>
    [Theory]
    [InlineData(""" "concentration": {"threshold": 0.2, "maxWeight": 0.35, "maxTotal": 0.35} """, "maxCash", 0, 0.05)]
    [InlineData(""" "lotSize": 0.312345, "maxCash": 0.01 """, "maxCash", 0.01, 0.06297)]
    [InlineData(""" "lotSize": 0.312345, "maxCash": 0 """, "budget", 1, 1.24938)]
    public void Each_side_of_the_budget_has_its_own_field_and_its_advice_works(string fields, string field, double limit, double needed)
    {
        var json = $"{{{Four}, {fields}}}";

        var rule = Solve(json).Result.Conflict!.Rules!.Single(rule => rule.Field == field);

        Assert.Equal(new ConflictRule(field, limit, needed, true), rule);
        Assert.Equal(Status.Optimal, Solve(With(json, field, needed)).Result.Status);
    }

    /// <summary>Here every short solve that measures a rule stops at a portfolio that is twice as far off as it need be.</summary>
    [Fact]
    public void A_rule_that_short_solves_measure_roughly_is_measured_again()
    {
        var read = ProblemReader.Read(Encoding.UTF8.GetBytes($$"""{{{Four}}, "maxAssets": 2, "maxWeight": 0.4}"""));
        Result Roughly(Model model, SolveOptions options) => SolveModel(model, options) is var exact && options.NodeLimit is not null
            && exact.Objective is { } objective ? exact with { Objective = 2 * objective, Limit = Limit.Nodes } : exact;

        var (_, result) = read.Solve(Tight, own => SolveModel(read.Model, own), Roughly);

        Assert.Equal((3, 0.2), (result.Conflict!.Rules![0].Needed, result.Conflict.Rules[2].Needed));
    }

    private static string With(string json, string field, double value)
    {
        var (problem, path) = (JsonNode.Parse(json)!, field.Split('.'));
        path[..^1].Aggregate(problem, (owner, key) => owner[key]!)[path[^1]] = value;
        return problem.ToJsonString();
    }
}
