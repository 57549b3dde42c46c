using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling.Results;
using static PerspectiveApi.Templates.Tests.Portfolio.Solves;

namespace PerspectiveApi.Templates.Tests.Portfolio;

/// <summary>Market impact, the 5/10/40 rule and tail loss, each against a grid of portfolios that is judged as the manual words the rule.</summary>
public class RiskRuleTests
{
    private const int Steps = 200;
    private const string Three = """ "covariance": [[1, 0, 0], [0, 1, 0], [0, 0, 1]] """;

    private static readonly double[] Means = [0.09, 0.06, 0.03];
    private static readonly double[] Variances = [0.09, 0.04, 0.01];

    private static readonly List<double[]> Grid =
    [
        .. from first in Enumerable.Range(0, Steps + 1)
           from second in Enumerable.Range(0, Steps + 1 - first)
           select new[] { (double)first / Steps, (double)second / Steps, (double)(Steps - first - second) / Steps },
    ];

    [Theory]
    [InlineData(null, 0)]
    [InlineData(2.0, 0)]
    [InlineData(1.2, 0.004)]
    [InlineData(null, 0.004)]
    public void Market_impact_is_a_power_of_the_trade_that_comes_out_of_the_return(double? impactExponent, double proportionalTradeCost)
    {
        double[] holdings = [0, 0.1, 0.9], marketImpact = [0.05, 0.02, 0.01];
        double Impact(double[] weights) => weights.Select((weight, asset) =>
            marketImpact[asset] * Math.Pow(Math.Abs(weight - holdings[asset]), impactExponent ?? 1.5)).Sum();
        double Cost(double[] weights) => Impact(weights) + proportionalTradeCost * weights.Zip(holdings, (own, held) => Math.Abs(own - held)).Sum();

        var (result, report) = Solve(Json(new { objective = "utility", holdings, marketImpact, impactExponent, proportionalTradeCost, buyIn = 0.2 }));

        var best = Grid.Where(weights => weights.All(weight => weight is 0 or >= 0.2)).Max(weights => Utility(weights) - Cost(weights));
        AssertNear(best, result, isMaximum: true);
        Assert.Equal(Impact(WeightsOf(result)), (double)report!["marketImpact"]!, 1e-9);
        Assert.Equal(Cost(WeightsOf(result)), report["trades"]!.AsArray().Sum(trade => (double)trade!["cost"]!), 1e-9);
    }

    [Fact]
    public void A_cap_on_the_trading_costs_counts_market_impact()
    {
        var (result, report) = Solve(Json(new { objective = "max-return", holdings = new { C = 1 }, marketImpact = 0.01, maxTradingCost = 0.0025 }));

        Assert.Equal(Status.Optimal, result.Status);
        Assert.Equal(0.0025, (double)report!["tradingCost"]!, 1e-8);
    }

    [Theory]
    [InlineData(0.3, 0.5, 0.45, false)]
    [InlineData(0.25, 0.45, 0.8, false)]
    [InlineData(0.2, 0.7, 0.65, false)]
    [InlineData(0.4, 0.65, 0.62, true)]
    [InlineData(0.35, 0.6, 0, false)]
    public void Only_the_issuers_above_the_threshold_count_towards_the_total(double threshold, double maxWeight, double maxTotal, bool isPaired)
    {
        double[] Issuers(double[] weights) => isPaired ? [weights[0] + weights[1], weights[2]] : weights;
        double Total(double[] weights) => Issuers(weights).Where(weight => weight > threshold + 1e-7).Sum();
        var issuers = isPaired ? new { pair = new { assets = "A B".Split() } } : null;
        var concentration = new { threshold, maxWeight, maxTotal, issuers };

        var (result, report) = Solve(Json(new { objective = "utility", riskAversion = 0.2, concentration }));

        var allowed = Grid.Where(weights => Issuers(weights).Max() <= maxWeight + 1e-9 && Total(weights) <= maxTotal + 1e-9);
        AssertNear(allowed.Max(weights => Utility(weights, 0.2)), result, isMaximum: true);
        Assert.Equal(Total(WeightsOf(result)), (double)report!["concentration"]!, 1e-9);
    }

    /// <summary>The four best get 10% each, and the next twelve 5%.</summary>
    [Fact]
    public void The_default_limits_are_5_10_and_40_percent_of_the_budget()
    {
        var assets = Enumerable.Range(0, 30).ToList();
        var (_, report) = Solve(JsonSerializer.Serialize(new
        {
            type = "portfolio",
            factorModel = new { exposures = assets.Select(_ => new[] { 0.1 }), specificVariance = 0.01 },
            expectedReturns = assets.Select(asset => 1 - 0.01 * asset),
            objective = "max-return",
            budget = 1000,
            maxWeight = 1000,
            concentration = new { },
        }));

        Assert.Equal(["1", "2", "3", "4"], report!["largeIssuers"]!.AsArray().Select(row => (string?)row!["issuer"]).Order());
        Assert.Equal((16, 400), ((int)report["count"]!, Math.Round((double)report["concentration"]!, 6)));
    }

    [Theory]
    [InlineData(1, 0.05)]
    [InlineData(2, 0.125)]
    [InlineData(3, 0.01)]
    public void Tail_loss_is_an_objective_or_a_cap(int seed, double tailProbability)
    {
        var random = new Random(seed);
        double[][] scenarios = [.. Enumerable.Range(0, 60).Select(_ =>
            Means.Zip(Variances, (mean, variance) => mean + Math.Sqrt(variance) * (4 * random.NextDouble() - 2)).ToArray())];
        double Tail(double[] weights) => scenarios.Select(returns => -Dot(returns, weights)).OrderDescending()
            .Select((loss, rank) => loss * Math.Clamp(tailProbability * 60 - rank, 0, 1)).Sum() / (tailProbability * 60);
        var pairs = Grid.Where(weights => weights.Contains(0)).ToList();
        var maxTailLoss = 1.4 * pairs.Min(Tail);

        var (least, report) = Solve(Json(new { objective = "min-tail-loss", scenarios, tailProbability, maxAssets = 2 }));
        var (capped, _) = Solve(Json(new { objective = "utility", riskAversion = 0.1, scenarios, tailProbability, maxTailLoss, maxAssets = 2 }));

        AssertNear(pairs.Min(Tail), least, isMaximum: false, slope: 1);
        Assert.Equal(Tail(WeightsOf(least)), (double)report!["tailLoss"]!, 1e-9);
        Assert.Equal(least.Objective!.Value, (double)report["tailLoss"]!, 1e-7);
        AssertNear(pairs.Where(weights => Tail(weights) <= maxTailLoss).Max(weights => Utility(weights, 0.1)), capped, isMaximum: true);
        Assert.InRange(Tail(WeightsOf(capped)), 0, maxTailLoss + 1e-7);
    }

    /// <summary>Equal parts of the two never lose, and all in the second returns most.</summary>
    [Theory]
    [InlineData(""" "scenarios": [[0.1, -0.1], [-0.1, 0.1], [0.02, 0.06], [0.02, 0.06]] """)]
    [InlineData(""" "data": {"contents": "returns", "csv": "A,B\n0.1,-0.1\n-0.1,0.1\n0.02,0.06\n0.02,0.06"} """)]
    public void Scenarios_or_a_table_alone_give_a_frontier_of_tail_loss(string source)
    {
        var (_, report) = Solve($$"""{"type": "portfolio", {{source}}, "objective": "min-tail-loss", "tailProbability": 0.25, "frontier": 3}""");

        Assert.Equal(0.02, (double)report!["expectedReturn"]!, 1e-9);
        Assert.Equal([0, 0.05, 0.1], report["frontier"]!.AsArray().Select(point => Math.Round((double)point!["tailLoss"]!, 7)));
    }

    [Theory]
    [InlineData(""" "maxTailLoss": 0.1 """, "maxTailLoss", "needs 'scenarios'")]
    [InlineData(""" "objective": "min-tail-loss" """, "objective", "needs 'scenarios'")]
    [InlineData(""" "scenarios": [[1, 2, 3], [1, 2]] """, "scenarios[1]", "Expected 3 entries")]
    [InlineData(""" "scenarios": [[1, 2, 3]] """, "scenarios", "at least 2")]
    [InlineData(""" "scenarios": [[0.1, 0, 0], [0, 0.1, 0]], "tailProbability": 0.95 """, "tailProbability", "write 0.05")]
    [InlineData(""" "scenarios": [[0.1, 0, 0], [0, 0.1, 0]], "maxTailLoss": 5 """, "maxTailLoss", "percentage")]
    [InlineData(""" "scenarios": [[1.1, 1, 0.98], [0.9, 1.02, 1]], "maxTailLoss": 0.05 """, "scenarios", "gross returns")]
    [InlineData(""" "scenarios": [[110, 100, 98], [90, 102, 100]], "maxTailLoss": 0.05 """, "scenarios", "gross returns")]
    [InlineData(""" "scenarios": [[10, 0, 0.5], [3, -2, 0]], "maxTailLoss": 0.05 """, "scenarios[1][1]", "percentage")]
    [InlineData(""" "concentration": {"maxTotal": -0.1} """, "concentration.maxTotal", "0 or more")]
    [InlineData(""" "concentration": {"issuers": {"a": {"assets": []}}} """, "concentration.issuers.a.assets", "at least one")]
    [InlineData(""" "impactExponent": 2 """, "impactExponent", "needs 'marketImpact'")]
    [InlineData(""" "marketImpact": 0.1, "impactExponent": 0.5 """, "impactExponent", "above 1")]
    [InlineData(""" "marketImpact": -1 """, "marketImpact", "0 or more")]
    [InlineData(""" "marketImpact": 0.1, "expectedReturns": 0.1, "objective": "max-sharpe" """, "objective", "Sharpe")]
    [InlineData(""" "concentration": {"maxTotal": 40} """, "concentration.maxTotal", "percentage")]
    [InlineData(""" "concentration": {"threshold": 0.2} """, "concentration", "must be below")]
    [InlineData(""" "concentration": {}, "budget": 0, "maxShort": 1 """, "concentration", "share of the budget")]
    [InlineData(""" "concentration": {"issuers": {"a": {"assets": ["1"]}, "b": {"assets": ["1"]}}} """, "concentration.issuers.b.assets", "already")]
    [InlineData(""" "concentration": {"issuers": {"3": {"assets": ["1", "2"]}}} """, "concentration.issuers", "name of an asset")]
    public void A_fault_is_refused_at_its_place(string fields, string path, string cause) =>
        Portfolios.AssertRefused(() => Portfolios.Read($"{Three}, {fields}"), path, cause);

    [Theory]
    [InlineData(""" "scenarios": [[0.9, -0.5, 0.2], [-0.3, 0.4, 0]] """, true)]
    [InlineData(""" "scenarios": [[0.09, -0.05, 0.2], [-0.03, 0.04, 0]] """, false)]
    [InlineData(""" "scenarios": [[9, -5, 2], [-3, 4, 0]], "checkPercentages": false """, false)]
    public void Large_returns_in_scenarios_warn(string fields, bool warns) =>
        Assert.Equal(warns, Portfolios.Read($"{Three}, {fields}").Warnings.Any(warning => warning.Code == "large-returns"));

    /// <summary>The lots are 3, 7 and 4 steps of the grid, from holdings of 20, 0 and 180 steps.</summary>
    [Theory]
    [InlineData(0.3, 0.45)]
    [InlineData(0.28, 0.5)]
    [InlineData(0.25, 0.8)]
    public void With_lots_an_issuer_is_large_from_the_first_lot_above_the_threshold(double threshold, double maxTotal)
    {
        double[] holdings = [0.1, 0, 0.9], lotSize = [0.015, 0.035, 0.02];
        bool IsWhole(double weight, int asset) => weight == 0 || Math.Abs(Math.IEEERemainder(weight - holdings[asset], lotSize[asset])) < 1e-9;
        var concentration = new { threshold, maxWeight = 0.6, maxTotal };

        var (result, _) = Solve(Json(new { objective = "utility", holdings, lotSize, maxCash = 0, concentration }));

        var allowed = Grid.Where(weights => weights.Select(IsWhole).All(isWhole => isWhole) && weights.Max() <= 0.6
            && weights.Where(weight => weight > threshold).Sum() <= maxTotal + 1e-9);
        Assert.Equal(allowed.Max(weights => Utility(weights)), result.Objective!.Value, 1e-8);
    }

    /// <summary>Four holdings of 10% and eleven of 5% make 95%.</summary>
    [Fact]
    public void Too_few_holdings_for_the_rule_are_proved_infeasible()
    {
        var exposures = JsonSerializer.Serialize(Enumerable.Range(0, 40).Select(asset => new[] { 0.1 + 0.01 * (asset * 7 % 13) }));
        var json = $$"""
            {"type": "portfolio", "factorModel": {"exposures": {{exposures}}, "specificVariance": 0.04}, "concentration": {}, "maxAssets": 15}
            """;

        Assert.Equal(Status.Infeasible, Solve(json, new() { NodeLimit = 1, SkipsConflict = true }).Result.Status);
    }

    /// <summary>A group's count hides the same clash from the dense engine's root.</summary>
    [Fact]
    public void A_dense_tree_that_finds_nothing_gives_way_to_branch_and_cut()
    {
        var assets = Enumerable.Range(1, 32).Select(asset => $"{asset}").ToList();
        var factorModel = new { exposures = assets.Select((_, asset) => new[] { 0.1 + 0.01 * (asset * 7 % 13) }), specificVariance = 0.04 };
        var groups = new { all = new { assets, maxAssets = 12 } };
        var json = JsonSerializer.Serialize(new { type = "portfolio", factorModel, concentration = new { }, groups });

        var (result, _) = Solve(json, new() { NodeLimit = 500_000, SkipsConflict = true });

        Assert.Equal((Status.Infeasible, "branch-and-cut"), (result.Status, result.Statistics.Engine));
    }

    private static string Json(object more)
    {
        var problem = JsonSerializer.SerializeToNode(more)!.AsObject();
        problem["type"] = "portfolio";
        problem["assets"] = new JsonArray("A", "B", "C");
        problem["expectedReturns"] = JsonSerializer.SerializeToNode(Means);
        problem["covariance"] =
            JsonSerializer.SerializeToNode(Variances.Select((own, row) => Variances.Select((_, column) => row == column ? own : 0)));
        return problem.ToJsonString();
    }

    private static double Dot(double[] first, double[] second) => first.Zip(second, (a, b) => a * b).Sum();

    private static double Utility(double[] weights, double aversion = 1) =>
        Dot(Means, weights) - aversion * Dot(Variances, Array.ConvertAll(weights, weight => weight * weight));

    private static double[] WeightsOf(Result result) => [.. "ABC".Select(asset => result.Values![$"weight[{asset}]"])];

    /// <summary>The optimum is no worse than the grid's best, and better by no more than one step of the grid can give.</summary>
    private static void AssertNear(double ofGrid, Result result, bool isMaximum, double slope = 0.06)
    {
        Assert.Equal(Status.Optimal, result.Status);
        Assert.InRange((isMaximum ? 1 : -1) * (result.Objective!.Value - ofGrid), -1e-7, slope / Steps);
    }
}
