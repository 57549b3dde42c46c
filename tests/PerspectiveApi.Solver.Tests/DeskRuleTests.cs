using System.Text.Json;
using PerspectiveApi.Benchmarks.Families;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Tests.Verdicts;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>The dense engine under everyday rules, on models that are too large to enumerate. Branch-and-cut is the oracle.</summary>
public sealed class DeskRuleTests
{
    private const double Gap = 1e-5;

    public static TheoryData<string, bool> RulesAndShapes => new MatrixTheoryData<string, bool>(
        ["groups", "soft groups", "few trades", "tracking cap", "two caps", "return under a cap", "impact", "capped impact", "lots", "two periods"],
        [false, true]);

    [Theory]
    [MemberData(nameof(RulesAndShapes))]
    public void A_rule_stays_on_the_dense_engine_and_agrees_with_branch_and_cut(string rule, bool isWhole)
    {
        var market = new DeskMarket(isWhole ? 24 : 64, seed: rule.Length, sectors: 3, styles: 2);
        var model = rule == "two periods" ? TwoPeriods(market, isWhole) : DeskMarket.Read(Draw(rule, market, isWhole));
        var other = model.Solve(new SolveOptions { Method = Method.Cuts, Gap = Gap, NodeLimit = 60 });

        var result = model.Solve(new SolveOptions { Gap = Gap });

        Assert.Equal((Status.Optimal, "dense"), (result.Status, result.Statistics.Engine));
        Assert.NotNull(result.Duals!.Fixed);
        var room = 1e-7 * Math.Abs(result.Objective!.Value);
        Assert.InRange(result.Objective.Value, other.Objective!.Value - Gap * Math.Abs(other.Objective.Value) - room, other.Bound!.Value + room);
        Assert.True(result.Bound >= other.Objective - room);
    }

    /// <summary>The cost is convex in the right sides, so duals are right exactly when their plane lies below it.</summary>
    [Fact]
    public void Fixed_duals_of_restated_rows_are_subgradients()
    {
        const double Step = 1e-3;
        var compared = 0;
        foreach (var dice in Enumerable.Range(0, 60).Select(seed => new Dice(seed)))
        {
            var twin = DeskTwin.Draw(dice);
            var disguise = new Disguise([.. twin.Variables.Select(_ => 1.0)], new double[twin.Variables.Count],
                [.. twin.Rows.Select(_ => dice.Signed(0.5, 3))], dice.Sign());
            var model = Json(new TwinWriter(dice.Chance(0.4) ? BigMs.Link(twin, drawM: null, addsUp: false) : twin, disguise with
            {
                RowScales = [.. disguise.RowScales, .. Enumerable.Repeat(1.0, 2 * twin.Variables.Count)],
            }, dice).Write());
            if (model.Solve() is not { Status: Status.Optimal, Statistics.Engine: "dense" } result)
                continue;
            var (rows, duals) = (model.Constraints, result.Duals!.Fixed!);
            var whole = result.Values!.Where((_, variable) => model.Variables.IsIntegral(variable)).ToDictionary();
            foreach (var row in Enumerable.Range(0, rows.Count).Where(row => duals.GetValueOrDefault(rows.Names[row]) != 0))
            {
                foreach (var step in new[] { -Step, Step })
                {
                    var (lower, upper) = rows.SidesOf(row).Shift(step);
                    var moved = rows with { Lower = rows.Lower.SetItem(row, lower), Upper = rows.Upper.SetItem(row, upper) };
                    var options = new SolveOptions { Method = Method.Cuts, Gap = 1e-8, Fix = whole, SkipsConflict = true };
                    var rise = (model with { Constraints = moved }).Solve(options).Objective - result.Objective - step * duals[rows.Names[row]];
                    Assert.False(model.Sign * rise < -1e-6, $"The dual of '{rows.Names[row]}' is off by {rise / step}.");
                    compared++;
                }
            }
        }

        Assert.True(compared > 200, $"Only {compared} duals were not 0.");
    }

    [Fact]
    public void Relaxation_duals_by_prices_are_those_of_the_active_set()
    {
        var market = new DeskMarket(650, seed: 1);
        var model = DeskMarket.Read(new(market.Active(30)) { ["groups"] = market.Groups(25, margin: 0.02) });
        var expected = model.Solve(new SolveOptions { Relax = true }).Duals!.Relaxation!;

        var duals = model.Solve(new SolveOptions { NodeLimit = 1 }).Duals!.Relaxation!;

        Assert.True(expected.Count(dual => dual.Key.StartsWith("group", StringComparison.Ordinal) && dual.Value != 0) >= 3);
        Assert.All(expected, dual => Assert.Equal(dual.Value, duals[dual.Key], 1e-8));
    }

    [Theory]
    [InlineData(3, 0.0, false)]
    [InlineData(4, 0.0, true)]
    [InlineData(3, 0.5, true)]
    public void The_last_picks_of_a_singular_covariance_keep_the_optimum(int maxAssets, double maxShort, bool hasReturn)
    {
        for (var seed = 0; seed < 3; seed++)
        {
            var random = new Random(seed);
            double[] expectedReturns = [.. Enumerable.Range(0, 14).Select(_ => random.NextDouble())];
            var model = Json(JsonSerializer.Serialize(new
            {
                type = "portfolio",
                covariance = Covariance(14, 9, seed),
                maxAssets,
                maxShort,
                expectedReturns,
                minReturn = hasReturn ? 0.65 : 0,
            }));
            var optimum = model.Solve(new SolveOptions { Method = Method.Cuts, Gap = 1e-7 });

            // A poor start makes the search prove more than that its first solution is best.
            var start = expectedReturns.Index().ToDictionary(own => $"held[{own.Index + 1}]", own => own.Item == expectedReturns.Max() ? 1.0 : 0);
            var result = model.Solve(new SolveOptions { Gap = 1e-7, Start = start });

            Assert.Equal((Status.Optimal, "dense"), (result.Status, result.Statistics.Engine));
            AssertClose(optimum.Objective!.Value, result.Objective, 1e-5);
        }
    }

    /// <summary>Each count has room for a processor that rounds differently.</summary>
    [Theory]
    [InlineData("groups", 20)]
    [InlineData("holdings", 20)]
    [InlineData("few trades", 8000)]
    [InlineData("lots", 500)]
    [InlineData("singular", 4000)]
    public void A_large_model_takes_few_nodes(string rule, int mostNodes)
    {
        var market = new DeskMarket(rule is "groups" or "holdings" ? 1000 : 300, seed: 1);
        var model = rule == "singular" ? Portfolio(Covariance(90, 40, seed: 1), maxAssets: 4) : DeskMarket.Read(rule switch
        {
            "groups" => new(market.Active(100)) { ["groups"] = market.Groups(500, margin: 0.02) },
            "holdings" => market.Rebalance(400),
            "few trades" => new(market.Rebalance(40, sectorBand: 0.01)) { ["maxTrades"] = 10 },
            _ => new(market.Active(40)) { ["lotSize"] = 0.008, ["maxCash"] = 0.02 },
        });

        var result = model.Solve(new SolveOptions { Gap = 1e-3, NodeLimit = mostNodes });

        Assert.Equal((Status.Optimal, "dense"), (result.Status, result.Statistics.Engine));
    }

    /// <summary>Two portfolios with different aversions to risk, and a cost on the difference between them.</summary>
    private static Model TwoPeriods(DeskMarket market, bool isWhole)
    {
        var (builder, objective) = (new ModelBuilder(), new FunctionBuilder());
        for (var period = 0; period < 2; period++)
        {
            var single = DeskMarket.Read(new(market.Active(10, isWhole)) { ["riskAversion"] = 3 + 7 * period });
            var (variables, rows, first) = (single.Variables, single.Constraints, period * single.Variables.Count);
            Function Moved(Function affine) => affine with { Variables = [.. affine.Variables.Select(variable => first + variable)] };
            foreach (var (variable, name) in variables.Names.Index())
                builder.AddVariable($"{name}{period}", variables.Types[variable], variables.Lower[variable], variables.Upper[variable]);
            for (var asset = 0; asset < market.Count; asset++)
                builder.SetIndicator(first + asset, first + variables.Indicators[asset]);
            for (var row = 0; row < rows.Count; row++)
                builder.AddConstraint(null, Moved(rows.BodyOf(row)), rows.Lower[row], rows.Upper[row]);
            objective.AddConstant(single.Objective.Constant);
            foreach (var (variable, coefficient) in single.Objective.LinearTerms())
                objective.AddLinear(first + variable, coefficient);
            foreach (var (one, other, coefficient) in single.Objective.Products())
                objective.AddProduct(first + one, first + other, coefficient);
            foreach (var (affine, weight) in single.Objective.Squares())
                objective.AddSquare(Moved(affine), weight);
        }

        for (var asset = 0; asset < market.Count; asset++)
        {
            var (trade, later) = (builder.AddVariable($"trade{asset}"), asset + 2 * market.Count);
            objective.AddLinear(trade, -0.004);
            foreach (var sign in new[] { 1, -1 })
            {
                var excess = new FunctionBuilder().AddLinear(trade, 1).AddLinear(asset, sign).AddLinear(later, -sign);
                builder.AddConstraint(null, excess.Build(), 0, double.PositiveInfinity);
            }
        }

        builder.SetObjective(Sense.Maximize, objective.Build());
        return builder.Build();
    }

    private static Dictionary<string, object> Draw(string rule, DeskMarket market, bool isWhole)
    {
        const int Holdings = 10;
        var active = market.Active(Holdings, isWhole);
        var pairs = Enumerable.Range(0, 60).ToDictionary(pair => $"P{pair}", pair => new
        {
            assets = new[] { $"{1 + pair % market.Count}", $"{1 + (pair + 1 + pair / market.Count) % market.Count}" },
            maxWeight = rule == "few trades" ? 0.45 : 0.17,
            penalty = rule == "soft groups" ? 0.01 : (double?)null,
        });
        var rebalance = market.Rebalance(Holdings, sectorBand: 0.05, isWhole);
        var trackingError = isWhole ? 0.045 : 0.06;
        return rule switch
        {
            "groups" or "soft groups" => new(active) { ["groups"] = pairs },
            "few trades" => new(rebalance) { ["maxTrades"] = 4, ["groups"] = pairs },
            "tracking cap" => new(active) { ["riskAversion"] = 0.1, ["maxTrackingError"] = trackingError },
            "two caps" => new(active) { ["riskAversion"] = 0.1, ["maxTrackingError"] = trackingError, ["maxVolatility"] = 0.18 },
            "return under a cap" => new(active.Where(field => field.Key != "riskAversion"))
            {
                ["objective"] = "max-return",
                ["maxTrackingError"] = trackingError,
            },
            "impact" => new(rebalance) { ["marketImpact"] = 0.03, ["impactExponent"] = 1.3, ["maxTurnover"] = 0.6 },
            "capped impact" => new(rebalance) { ["marketImpact"] = 0.03, ["maxTradingCost"] = 0.0007 },
            _ => new(active) { ["lotSize"] = 0.03, ["maxCash"] = 0.05, ["groups"] = pairs },
        };
    }
}
