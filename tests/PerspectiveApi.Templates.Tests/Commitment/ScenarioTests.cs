using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;

namespace PerspectiveApi.Templates.Tests.Commitment;

public sealed class ScenarioTests
{
    private static JsonObject Winds() => JsonNode.Parse(Schedule.Example("wind-scenarios.json"))!.AsObject();

    [Fact]
    public void A_unit_that_the_forecast_does_not_need_is_started_for_a_calm()
    {
        var forecast = Winds();
        forecast.Remove("scenarios");

        Assert.Equal(("....", ".##."), (GasIn(forecast), GasIn(Winds())));

        static string? GasIn(JsonObject problem) => (string?)Schedule.Of(problem.ToJsonString()).Report!["units"]![1]!["commitment"];
    }

    /// <summary>With the commitment fixed, a scenario's cost depends on its own demand alone. The relaxation's is the expected cost.</summary>
    [Theory, InlineData(1), InlineData(2), InlineData(3), InlineData(4)]
    public void A_scenario_s_prices_agree_with_finite_differences(int seed)
    {
        const double Step = 0.02;
        var problem = new RandomSystem(seed, 3).Draw(2, hasGrid: false, Extras.Scenarios);
        (problem["sheddingCost"], problem["surplusCost"], problem["reserveShortfallCost"]) = (80, 20, 30);
        var schedule = Schedule.Of(problem.ToJsonString());
        var commitment = schedule.Rows("units").Select(unit => ((string)unit["commitment"]!).Select(on => on == '#').ToArray()).ToList();
        var changed = new[] { -Step, 0, Step }.Select(change =>
        {
            var copy = problem.DeepClone();
            var demand = copy["scenarios"]!["x0"]!["demand"]!;
            demand[1] = (double)demand[1]! + change;
            return Schedule.Read(copy.ToJsonString());
        }).ToList();

        AssertSlope("price", changed.ConvertAll(each => Enumeration.Dispatch(each.Input.Cases.First(), commitment, [])!.Value));
        AssertSlope("relaxationPrice", changed.ConvertAll(each => Schedule.Of(each, relax: true).Objective / 0.3));

        void AssertSlope(string price, List<double> costs)
        {
            var energy = Step * schedule.Input.Horizon.Hours;
            Assert.InRange(schedule.Column("periods", price)[1], (costs[1] - costs[0]) / energy - 0.05, (costs[2] - costs[1]) / energy + 0.05);
        }
    }

    [Fact]
    public void An_infeasible_day_names_its_scenario()
    {
        var problem = Winds();
        problem.Remove("sheddingCost");
        problem["scenarios"]!["calm"]!["demand"]![2] = 410;

        Assert.Equal(
            "Scenario 'calm': The closest schedule falls short of the demand by 20 MWh: 20 MW in hour 3.",
            Schedule.Of(problem.ToJsonString()).Result.Warnings[^1].Message);
    }

    [Fact]
    public void The_state_is_the_expected_one_and_a_shift_keeps_the_scenario()
    {
        var problem = Schedule.Read(Winds().ToJsonString());
        var values = Schedule.Of(problem).Result.Values!;
        double Expected(string kind, string unit) =>
            0.6 * values[$"{kind}[forecast,{unit},2]"] + 0.2 * values[$"{kind}[calm,{unit},2]"] + 0.2 * values[$"{kind}[gale,{unit},2]"];

        var state = problem.StateAfter(2, values)!;
        var shifted = new StartJson(null, values, null, "$") { Shift = 2 }.For(problem.Model).Resolve([]);

        Assert.Equal(Expected("output", "coal"), (double)state["thermalUnits"]!["coal"]!["initialOutput"]!, tolerance: 1e-6);
        Assert.Equal(Expected("energy", "battery"), (double)state["storageUnits"]!["battery"]!["initialEnergy"]!, tolerance: 1e-6);
        Assert.Equal(values["output[calm,gas,3]"], shifted["output[calm,gas,1]"]);
    }
}
