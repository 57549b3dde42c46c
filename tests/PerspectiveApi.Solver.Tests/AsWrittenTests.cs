using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>Forms that modellers write, which are one step from one that solves fast.</summary>
public sealed class AsWrittenTests
{
    private static readonly SolveOptions Tight = new() { Gap = 1e-6 };

    /// <summary>Each customer goes whole to one of two queues, so the assignments can be enumerated.</summary>
    [Theory]
    [InlineData(1), InlineData(2), InlineData(3)]
    public void A_load_that_is_written_out_twice_in_a_queueing_cost_is_convex(int seed)
    {
        var random = new Random(seed);
        int[] demands = [.. Enumerable.Range(0, 6).Select(_ => random.Next(5, 30))];
        int[][] travel = [.. Enumerable.Range(0, 2).Select(_ => demands.Select(_ => random.Next(10, 90)).ToArray())];
        int[] capacities = [demands.Sum() + 9, demands.Sum() - 5];
        string Sum(int site, int[] weights) => string.Join(" + ", weights.Select((weight, customer) => $"{weight}*x{site}_{customer}"));
        var sites = Enumerable.Range(0, 2).ToList();
        var model = Build(
            sites.SelectMany(site => demands.Select((_, customer) => $"x{site}_{customer}").Append($"open{site}")),
            [],
            string.Join(" + ", sites.Select(site =>
                $"120*open{site} + {Sum(site, travel[site])} + 40*({Sum(site, demands)})/({capacities[site]} - ({Sum(site, demands)}))")),
            [
                .. demands.Select((_, customer) => $"x0_{customer} + x1_{customer} == 1"),
                .. sites.Select(site => $"{Sum(site, demands)} <= {capacities[site] - 4}*open{site}"),
            ]);
        double CostOf(int site, int choice)
        {
            var served = Enumerable.Range(0, demands.Length).Where(customer => ((choice >> customer) & 1) == site).ToList();
            var load = served.Sum(customer => (double)demands[customer]);
            return load > capacities[site] - 4 ? double.PositiveInfinity
                : (load > 0 ? 120 : 0) + served.Sum(customer => travel[site][customer]) + 40 * load / (capacities[site] - load);
        }

        var result = model.Solve(Tight);
        Assert.Equal((Status.Optimal, "branch-and-cut"), (result.Status, result.Statistics.Engine));
        AssertClose(Enumerable.Range(0, 1 << demands.Length).Min(choice => CostOf(0, choice) + CostOf(1, choice)), result.Objective, 1e-6);
        Assert.Equal(model.Variables.Names, result.Values!.Keys);
        Assert.Subset(model.Constraints.Names.ToHashSet(), result.Duals!.Relaxation!.Keys.ToHashSet());
    }

    /// <summary>At 60 the low mode costs 100 + 600 + 360, and the high one 400 + 360 + 180. Its slope there is 6 + 0.1·60.</summary>
    [Fact]
    public void A_cost_that_each_mode_sets_between_two_big_Ms_is_convex()
    {
        var result = Modes(leastCost: 0).Solve(Tight);
        Assert.Equal((Status.Optimal, "branch-and-cut"), (result.Status, result.Statistics.Engine));
        AssertClose(940, result.Objective, 1e-6);
        AssertClose(12, result.Duals!.Fixed!["#0"], 1e-4);
    }

    /// <summary>A cost of at least 1,000 rules the high mode out at 60, but only through the side that the convex form leaves out.</summary>
    [Fact]
    public void Where_the_other_side_of_that_cost_matters_the_nonconvex_engine_takes_over()
    {
        var result = Modes(leastCost: 1000).Solve(Tight);
        Assert.Equal((Status.Optimal, "spatial"), (result.Status, result.Statistics.Engine));
        AssertClose(1060, result.Objective, 1e-6);
        Assert.Null(result.Duals!.Relaxation);
    }

    [Theory]
    [InlineData("ab + ba + total", null, 7.0)]
    [InlineData("ab + ba + total^2", "total <= 50*open", 7.0)]
    [InlineData("ab - 2*ba + total", null, null)]
    [InlineData("ab + ba + (total - 40)^2", null, null)]
    [InlineData("ab + ba - total^2", null, null)]
    [InlineData("ab + ba + total", "ba >= 20*open", null)]
    [InlineData("ab + ba + total", "total + open >= 30", null)]
    [InlineData("ab + ba + total", "ba - other == 11", null)]
    public void A_flow_is_bounded_by_its_supply_only_where_no_cycle_can_pay(string cost, string? rule, double? bound)
    {
        string[] rows = ["ab - ba == 7", "ba - ab == -7", "total == ab + other"];
        var model =
            Build(["open"], [("ab", 0, 100), ("ba", 0, 100), ("other", 0, 100), ("total", 0, 100)], cost, rule is null ? rows : [.. rows, rule]);
        var bounds = FlowBounds.Of(model).ToDictionary(found => model.Variables.Names[found.Variable], found => (double?)found.Upper);
        Assert.Equal((bound, bound, null), (bounds.GetValueOrDefault("ab"), bounds.GetValueOrDefault("ba"), bounds.GetValueOrDefault("total")));
    }

    private static Model Modes(double leastCost) =>
        Build(["low", "high"], [("p", 0, 100), ("spare", 0, 1), ("cost", leastCost, 5000)], "cost + 99*spare",
    [
        "p + spare == 60", "low + high == 1",
        "cost - 100 - 10*p - 0.1*p^2 >= -9000*(1 - low)", "cost - 100 - 10*p - 0.1*p^2 <= 9000*(1 - low)",
        "cost - 400 - 6*p - 0.05*p^2 >= -9000*(1 - high)", "cost - 400 - 6*p - 0.05*p^2 <= 9000*(1 - high)",
    ]);

    private static Model Build(IEnumerable<string> binaries, (string Name, double Lower, double Upper)[] others, string cost, string[] rows) =>
        Json(JsonSerializer.Serialize(new
        {
            variables = binaries.Select(object (name) => new { name, type = "binary" })
                .Concat(others.Select(own => new { name = own.Name, lower = own.Lower, upper = own.Upper })),
            objective = new { expression = cost },
            constraints = rows.Select(expression => new { expression }),
        }));
}
