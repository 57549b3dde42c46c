using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates;
using PerspectiveApi.Templates.Generation;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests.Ratios;

public sealed class OfdmaTests
{
    private static readonly SolveOptions Exact = new() { Gap = 1e-7 };

    [Fact]
    public void Small_stations_agree_with_enumeration()
    {
        var feasible = 0;
        for (var seed = 0; seed < 90; seed++)
        {
            var station = Station.Draw(seed, 3 + seed % 7 / 3, 2 + seed % 11 % 2);
            var (optimum, model) = (station.Best()?.Objective, station.Read().Model);
            List<Result> results = [model.Solve(Exact with { Seed = seed % 2 })];
            Assert.Equal("assignment", results[0].Statistics.Engine);
            foreach (var engine in seed is > 0 and < 5 ? new[] { EngineLabel.BiPerspective, EngineLabel.Dinkelbach } : [])
                results.Add(model.Solve(new() { Gap = 1e-6, NodeLimit = 1000 }, new(engine)));
            foreach (var result in results)
            {
                Assert.Equal((seed, optimum is null ? Status.Infeasible : Status.Optimal), (seed, result.Status));
                Assert.Equal(optimum ?? 0, result.Objective ?? 0, 2e-6 * (optimum ?? 0));
            }

            feasible += optimum is null ? 0 : 1;
        }

        Assert.InRange(feasible, 40, 85);
    }

    /// <summary>At a leaf, the logarithms of the powers that are off are a million times as steep as the others.</summary>
    [Theory]
    [InlineData(70, 10.41928), InlineData(90, 8.54298)]
    public void Branch_and_cut_meets_demands_that_bind_at_low_noise(int demand, double optimum)
    {
        var result = Json($$"""
            {"type": "ofdma", "bandwidth": 1.25, "noise": [2e-6, 9e-6, 4e-6, 7e-6, 1e-6, 5e-6], "maxPower": 36, "systemPower": 10,
             "demands": [{{demand}}, 45]}
            """).Solve(new SolveOptions { Method = Method.Cuts, Gap = 1e-6 });

        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(optimum, result.Objective, 2e-6);
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Duals_are_the_slopes_of_the_objective(bool relax)
    {
        var station = Station.Draw(4, 5, 2) with { MaxPower = 22, Demands = [15, 7.5] };
        var options = Exact with { Relax = relax, Gap = 1e-9 };
        var result = station.Read().Model.Solve(options);
        var duals = relax ? result.Duals!.Relaxation! : result.Duals!.Fixed!;
        double? Slope(Func<double, Station> shift) =>
            (shift(1e-3).Read().Model.Solve(options).Objective - shift(-1e-3).Read().Model.Solve(options).Objective) / 2e-3;

        Assert.InRange(duals["demand[1]"], -1, -1e-4);
        Assert.Equal(duals["demand[1]"], Slope(by => station with { Demands = [15 + by, 7.5] })!.Value, 1e-5);
        Assert.Equal(duals["power"], Slope(by => station with { MaxPower = 22 + by })!.Value, 1e-5);
        Assert.Equal(relax, duals.ContainsKey("carrier[1]"));
        var general = station.Read().Model.Solve(options, new(EngineLabel.Dinkelbach)).Duals!;
        Assert.All(duals, dual => Assert.Equal(dual.Value, (relax ? general.Relaxation : general.Fixed)![dual.Key], 1e-5));
    }

    [Fact]
    public void The_answer_is_the_same_in_bits_and_in_megabits()
    {
        var (bits, megabits) = (Generated(72, 6), Generated(72, 6));
        megabits["bandwidth"] = 1.25;
        megabits["demands"] = JsonSerializer.SerializeToNode(bits["demands"]!.AsArray().Select(demand => (double)demand! / 1e6));
        var (first, second) = (Json(bits.ToJsonString()).Solve(new()), Json(megabits.ToJsonString()).Solve(new()));

        Assert.Equal((Status.Optimal, Status.Optimal), (first.Status, second.Status));
        AssertClose(first.Objective!.Value / 1e6, second.Objective, 1e-4);
        AssertClose(first.Statistics.RootBound!.Value / 1e6, second.Statistics.RootBound);
    }

    [Fact]
    public void The_six_settings_are_ordered_and_the_multiple_choice_cuts_give_U()
    {
        var problem = ProblemReader.Read(JsonSerializer.SerializeToUtf8Bytes(Generated(6, 3)));
        var (result, pooled) = (problem.Model.Solve(Exact), problem.Model.Solve(new() { Relax = true }));
        var report = problem.Report(result)!;
        double Bound(RatioCuts families) => problem.Model.Solve(new() { Relax = true, Gap = 1e-6, RatioCuts = families }).Objective!.Value;
        var (u, none, both) = ((double)report["upperBound"]!, Bound(RatioCuts.None), Bound(RatioCuts.Type1 | RatioCuts.Type2));

        AssertClose(u, pooled.Objective);
        AssertClose(u, Bound(RatioCuts.MultipleChoice), 1e-5);
        AssertClose(u, Bound(RatioCuts.Type1 | RatioCuts.Type2 | RatioCuts.MultipleChoice), 1e-5);
        Assert.InRange(both, 1.001 * u, 0.9 * none);
        Assert.InRange(Bound(RatioCuts.Type1), both, 0.999 * none);
        Assert.InRange(Bound(RatioCuts.Type2), both, 0.999 * none);
        AssertClose(result.Objective!.Value, (double)report["efficiency"]!);
        Assert.All(report["users"]!.AsArray(), user => Assert.True((double)user!["rate"]! >= (double)user["demand"]! * (1 - 1e-9)));
    }

    [Fact]
    public void The_multiple_choice_cuts_reach_U_on_many_subcarriers_and_a_high_demand()
    {
        var model = Json(Generated(72, 4, demand: "0.85", seed: 23).ToJsonString());
        double? Bound(RatioCuts? families) => model.Solve(new SolveOptions { Relax = true, RatioCuts = families }).Bound;

        AssertClose(Bound(null)!.Value, Bound(RatioCuts.MultipleChoice), 1e-4);
    }

    [Fact]
    public void A_general_model_with_link_rows_gets_the_same_engine_and_duals()
    {
        var model = Json("""
            {"variables": [{"name": "p", "lower": 0}, {"name": "q", "lower": 0}, {"name": "x", "type": "binary"}, {"name": "y", "type": "binary"}],
             "objective": {"sense": "maximize", "expression": "1 + (3*log(2 + 4*p) + 2*log(1 + q) - 0.1*x)/(20 + p + q)"},
             "constraints": [{"name": "p", "expression": "2*p <= 3*x"}, {"name": "q", "expression": "q <= 9*y"}, {"expression": "x + y == 1"}]}
            """);
        var result = model.Solve();
        var numerator = 3 * Math.Log(8) - 0.1;

        Assert.Equal(("assignment", 1.5), (result.Statistics.Engine, result.Values!["p"]));
        AssertClose(1 + numerator / 21.5, result.Objective);
        AssertClose((1.5 / 21.5 - numerator / 21.5 / 21.5) / 2, result.Duals!.Fixed!["p"]);
        AssertClose(2 / 21.5 - numerator / 21.5 / 21.5, result.Duals.Fixed["q"]);
    }

    [Fact]
    public void Demands_beyond_the_capacity_are_infeasible_with_the_greatest_total_rate()
    {
        var problem = new Station([1, 1], [[1, 1], [1, 1]], 16, 10, [2, 2.001], "max-efficiency").Read();
        var result = problem.Model.Solve();

        Assert.Equal(Status.Infeasible, result.Status);
        Assert.Equal("The demands add up to 4.001, and the greatest total rate is 4.", problem.WarningsOf(result)[^1].Message);
    }

    [Theory]
    [InlineData("noise", "[]", "$.noise"), InlineData("noise", "[1, 0]", "$.noise[1]"), InlineData("noise", "[1, [1]]", "$.noise[1]")]
    [InlineData("demands", "[]", "$.demands"), InlineData("demands", "[0, -1]", "$.demands[1]"), InlineData("bandwidth", "[1]", "$.bandwidth")]
    [InlineData("maxPower", "1", "$.maxPower"), InlineData("systemPower", "0", "$.systemPower"), InlineData("gains", "[[1, 1]]", "$.gains")]
    [InlineData("objective", "\"rate\"", "$.objective")]
    public void Bad_input_is_named(string field, string value, string place)
    {
        var problem = JsonNode.Parse("""{"type": "ofdma", "bandwidth": 1, "noise": [1, 2], "maxPower": 9, "systemPower": 1, "demands": [0, 0]}""")!;
        problem[field] = JsonNode.Parse(value);

        Assert.Equal(place, Assert.Throws<InvalidInputException>(() => Json(problem.ToJsonString())).Errors[0].Place);
    }

    private static JsonNode Generated(int subcarriers, int users, string demand = "0.8", int seed = 2)
    {
        using var text = new MemoryStream();
        Generators.Write("ofdma", new() { Size = subcarriers, Users = users, Class = demand, Seed = seed }, text);
        return JsonNode.Parse(text.ToArray())!;
    }
}
