using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Tests.Portfolio;
using static PerspectiveApi.Templates.Tests.Own.OwnSamples;

namespace PerspectiveApi.Templates.Tests.Own;

public class OwnCauseTests
{
    [Theory]
    [InlineData("sensor-placement", "coverage[a] >= 13")]
    [InlineData("network-design", "flow[a] + flow[b] + flow[c] <= 7")]
    [InlineData("facility-location", "open[e] <= 0")]
    [InlineData("ofdma", "power[1,1] + power[2,1] <= 0.001")]
    [InlineData("sparse-regression", "selected[a] + selected[b] + selected[c] >= 3")]
    [InlineData("unit-commitment", "on[A,1] >= 2")]
    public void A_rule_that_leaves_no_solution_takes_the_blame(string type, string rule)
    {
        var result = Solve(type, Rows(rule)).Result;

        Assert.Contains("r0", result.Conflict!.Constraints);
        Assert.Equal("own-rules", Assert.Single(result.Warnings).Code);
        Assert.EndsWith("the conflict has the constraint 'r0'.", result.Warnings[0].Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("facility-location", """ "facilities": {"e": {"capacity": 5}, "w": {"capacity": 5}} """, "open[e] <= 1")]
    [InlineData("ofdma", """ "demands": [50, 50] """, "power[1,1] <= 1")]
    [InlineData("unit-commitment", """ "demand": 230 """, "output[A,1] <= 90")]
    public void A_template_that_fails_by_itself_gives_its_usual_cause(string type, string fields, string rule) =>
        Assert.Equal(Solve(type, fields).Result.Warnings, Solve(type, $"{fields}, {Rows(rule)}").Result.Warnings);

    [Fact]
    public void The_closest_schedule_keeps_the_hard_rules_and_ignores_the_soft()
    {
        var result = Solve("unit-commitment", """
            "constraints": [{"expression": "output[A,2] <= 25"}, {"expression": "output[B,1] <= 0", "penalty": 1000}]
            """).Result;

        Assert.EndsWith(
            "keeps them falls short of the demand by 15 MWh: 15 MW in hour 2.", Assert.Single(result.Warnings).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_held_value_that_leaves_no_solution_is_not_laid_on_the_rules()
    {
        var options = Solves.Tight with { Fix = new Dictionary<string, double> { ["on[B,2]"] = 0 } };

        var result = Solves.Solve(Json("unit-commitment", Rows("output[A,1] <= 90")), options).Result;

        Assert.Equal(Status.Infeasible, result.Status);
        Assert.DoesNotContain(result.Warnings, warning => warning.Code == "own-rules");
    }
}
