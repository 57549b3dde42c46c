using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Numerics;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>Swaps, rounding and the search over scenarios find a good portfolio in the first nodes.</summary>
public sealed class FirstSolutionTests
{
    /// <summary>The index is made of 5 of 150 assets, which 30 periods cannot tell from any other mixture but by its sparseness.</summary>
    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Swaps_find_the_assets_of_an_index_on_a_singular_covariance(int seed)
    {
        var scenarios = Returns(new Random(seed), periods: 30, assets: 150);
        var benchmark = Enumerable.Range(0, 150).Select(asset => asset % 30 == 7 ? 0.2 : 0);

        var result = Portfolio(new { scenarios, benchmark, maxAssets = 5, buyIn = 0.01 }).Solve(new SolveOptions { NodeLimit = 200 });

        Assert.Equal(0, result.Objective!.Value, 1e-12);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Round_lots_within_narrow_bands_cost_little_at_the_first_node(int seed)
    {
        const int Assets = 80;
        var random = new Random(seed);
        double[] Each(double least, double most) => [.. Enumerable.Range(0, Assets).Select(_ => least + (most - least) * random.NextDouble())];
        double[][] styles = [.. Enumerable.Range(0, 6).Select(_ => Each(-1, 1))];
        double[] holdings = [.. Enumerable.Range(0, Assets).Select(asset => asset < 20 ? 0.05 : 0)];
        var (specificVariance, expectedReturns, lots) = (Each(0.03, 0.1), Each(0, 0.06), Each(2e-5, 2e-4));
        Model Rebalance(double[]? lotSize) => Portfolio(new
        {
            factorModel = new { exposures = holdings.Select((_, asset) => styles.Select(style => 0.05 * style[asset])), specificVariance },
            objective = "utility",
            expectedReturns,
            holdings,
            lotSize,
            maxCash = 2e-4,
            maxAssets = 20,
            maxWeight = 0.1,
            maxTurnover = 0.5,
            rules = styles.Index().ToDictionary(style => $"{style.Index}", style =>
                new { weights = style.Item, lower = Vectors.Dot(style.Item, holdings) - 0.001, upper = Vectors.Dot(style.Item, holdings) + 0.001 }),
        });

        var rounded = Rebalance(lots).Solve(new SolveOptions { NodeLimit = 1 });

        var free = Rebalance(null).Solve(new SolveOptions { Gap = 1e-3 });
        Assert.InRange(rounded.Objective!.Value, 0.99 * free.Objective!.Value, free.Bound!.Value);
    }

    [Theory, InlineData(1), InlineData(2)]
    public void The_search_over_scenarios_bounds_and_comes_near_the_pair_of_least_tail_loss(int seed)
    {
        var scenarios = Returns(new Random(seed), periods: 200, assets: 20);
        double Tail(int first, int second, double share) =>
            -scenarios.Select(returns => share * returns[first] + (1 - share) * returns[second]).Order().Take(10).Average();
        double LeastOf(int first, int second)
        {
            var (low, high) = (0.0, 1.0);
            while ((high - low) / 3 is > 1e-8 and var third)
                (low, high) = Tail(first, second, low + third) < Tail(first, second, high - third) ? (low, high - third) : (low + third, high);
            return Tail(first, second, low);
        }

        var model = Portfolio(new { scenarios, objective = "min-tail-loss", maxAssets = 2 });
        var (result, whole) = (model.Solve(new SolveOptions { NodeLimit = 0 }), model.Solve(new SolveOptions { Gap = 1e-6 }));

        var least = Enumerable.Range(1, 19).Min(first => Enumerable.Range(0, first).Min(second => LeastOf(first, second)));
        Assert.Equal(least, whole.Objective!.Value, 1e-7);
        Assert.InRange(result.Objective!.Value, least - 1e-7, 1.01 * least);
        Assert.InRange(result.Bound!.Value, 0.3 * least, least);
    }

    [Theory]
    [InlineData("utility", null, null, true)]
    [InlineData("min-risk", 0.04, null, true)]
    [InlineData("max-return", null, null, false)]
    [InlineData("max-return", 0.02, 0.01, false)]
    public void Under_a_cap_on_the_tail_loss_the_optimum_is_that_of_cuts_alone(string objective, double? buyIn, double? marketImpact, bool isDense)
    {
        var scenarios = Returns(new Random(3), periods: 200, assets: 20);
        var safest = Portfolio(new { scenarios, objective = "min-tail-loss", buyIn }).Solve(new SolveOptions());
        var model = Portfolio(new { scenarios, objective, maxTailLoss = 1.03 * safest.Objective, buyIn, marketImpact });

        var (own, other) = (model.Solve(new SolveOptions()), model.Solve(new SolveOptions { Method = Method.Cuts }));

        Assert.True(isDense ? own.Statistics.Engine == "dense" : own.Statistics.Phases.Any(phase => phase.Name == "swaps"));
        Assert.Equal((Status.Optimal, Status.Optimal), (own.Status, other.Status));
        Assert.Equal(1, own.Objective!.Value / other.Objective!.Value, 2e-4);
    }

    private static Model Portfolio(object fields)
    {
        var problem = JsonSerializer.SerializeToNode(fields)!;
        problem["type"] = "portfolio";
        return Json(problem.ToJsonString());
    }

    /// <summary>A market and each asset's own noise.</summary>
    private static double[][] Returns(Random random, int periods, int assets)
    {
        double Noise() => random.NextDouble() + random.NextDouble() - 1;
        double[] risks = [.. Enumerable.Range(0, assets).Select(_ => 0.05 + 0.1 * random.NextDouble())];
        double[] Period(double market) => Array.ConvertAll(risks, risk => market + risk * (Noise() + 0.1));
        return [.. Enumerable.Range(0, periods).Select(_ => Period(0.04 * Noise()))];
    }
}
