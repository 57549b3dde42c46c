using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests.Ratios;

public sealed class RatioTests
{
    private static readonly SolveOptions Exact = new() { Gap = 1e-6 };

    /// <summary>Each # becomes a random factor. At most two of three blocks are on, and their variables add up to at least 2.</summary>
    [Theory]
    [InlineData("maximize", "(#*sqrt(a) + #*log(1 + b) + #*c)/(# + a + b + 2*c + #*x + #*y + #*z)", "dinkelbach")]
    [InlineData("maximize", "(#*a + #*b + #*c - 0.1*x)/(# + #*a^2 + #*b^2 + (b - c)^2 + #*y)", "dinkelbach")]
    [InlineData("maximize", "2*(#*a + #*b + #*c)/sqrt(#*a^2 + #*b^2 + #*c^2 + a*b - 0.5*b*c) - 1", "frontier")]
    [InlineData("minimize", "(#*a^2 + #*exp(b) + #*c^2 + #*x + 4*z)/(# + log(1 + a) + sqrt(b) + #*c)", "dinkelbach")]
    [InlineData("minimize", "(#*a - #*b + #*c + x)/(-# - a - b - c)", "dinkelbach")]
    [InlineData("minimize", "(#*a^2 + #*b^2 + exp(c) + #*x + #*y - 30)/(a + b + #*c)", "dinkelbach")]
    [InlineData("maximize", "(9 + #*a + #*c - #*sqrt(1 + b^2) - #*log(exp(a) + exp(a/2)))/(# + a + b + c)", "dinkelbach")]
    public void Small_models_agree_with_enumeration(string sense, string pattern, string engine)
    {
        for (var seed = 0; seed < 2; seed++)
        {
            var random = new Random(seed);
            var expression = string.Concat(pattern.Select(letter => letter == '#' ? $"{1 + random.Next(10) / 8.0}" : $"{letter}"));
            var model = Blocks(sense, expression);
            var optimum = Enumerate(model);
            var results =
                new[] { Exact with { Seed = seed }, Exact with { RatioCuts = (RatioCuts)(5 * seed + 1) }, Exact with { Method = Method.Plain } }
                .Select(options => model.Solve(options)).ToList();

            Assert.Equal([engine, "bi-perspective", "bi-perspective"], results.Select(result => result.Statistics.Engine));
            Assert.All(results, result => Assert.Equal((Status.Optimal, 0), (result.Status, result.Warnings.Count)));
            Assert.All(results, result => AssertClose(optimum, result.Objective, 2e-6));
            foreach (var relax in seed == 0 ? new[] { false, true } : [])
            {
                double Shifted(double by) => Blocks(sense, expression, 2 + by).Solve(Exact with { Relax = relax }).Objective!.Value;
                var duals = relax ? results[0].Duals!.Relaxation : results[0].Duals!.Fixed;
                Assert.Equal((Shifted(1e-3) - Shifted(-1e-3)) / 2e-3, duals!["least"], 2e-3);
            }
        }
    }

    [Fact]
    public void A_vector_block_gets_the_cuts()
    {
        var model = Json("""
            {"variables": [{"name": "a", "lower": 0, "upper": 9, "indicator": "x"}, {"name": "b", "lower": 0, "upper": 9, "indicator": "x"},
                           {"name": "c", "lower": 0, "upper": 9, "indicator": "y"}, {"name": "d", "lower": 0, "upper": 9, "indicator": "y"},
                           {"name": "x", "type": "binary"}, {"name": "y", "type": "binary"}],
             "objective": {"sense": "maximize", "expression": "(log(1 + 3*a + b) + log(1 + c + 3*d))/(2 + a + b + c + d)"},
             "constraints": [{"expression": "x + y <= 1"}]}
            """);
        double Bound(RatioCuts families) => model.Solve(Exact with { Relax = true, RatioCuts = families }).Objective!.Value;
        var optimum = Best(0, 9, a => Math.Log(1 + 3 * a) / (2 + a));

        AssertClose(optimum, model.Solve(Exact with { Method = Method.Cuts }).Objective, 1e-6);
        AssertClose(optimum, Bound(RatioCuts.MultipleChoice), 1e-5);
        Assert.InRange(Bound(RatioCuts.Type1 | RatioCuts.Type2), optimum, 0.99 * Bound(RatioCuts.None));
    }

    [Theory]
    [InlineData(0, 1.0), InlineData(1, 1e-4), InlineData(2, 1.0), InlineData(3, 1e4)]
    public void The_greatest_Sharpe_ratio_agrees_with_enumeration(int seed, double unit)
    {
        var (random, covariance) = (new Random(seed), Covariance(9, 30, seed));
        double[] returns = [.. covariance.Select(_ => 0.1 * random.NextDouble())];
        var result = Json(JsonSerializer.Serialize(new
        {
            type = "portfolio",
            objective = "max-sharpe",
            covariance = covariance.Select(row => row.Select(entry => entry * unit * unit)),
            expectedReturns = returns.Select(mean => (mean + 0.02) * unit),
            riskFreeRate = 0.02 * unit,
            buyIn = 0.45,
            maxWeight = 0.9,
            maxAssets = 2,
        })).Solve(Exact);
        var optimum = Enumerable.Range(0, 81).Select(pair => Math.DivRem(pair, 9)).Where(pair => pair.Quotient < pair.Remainder).Max(pair =>
        {
            var (i, j) = pair;
            return Best(0.45, 0.55, w => (w * returns[i] + (1 - w) * returns[j])
                / Math.Sqrt(w * w * covariance[i][i] + 2 * w * (1 - w) * covariance[i][j] + (1 - w) * (1 - w) * covariance[j][j]));
        });

        Assert.Equal((Status.Optimal, "frontier", 0), (result.Status, result.Statistics.Engine, result.Warnings.Count));
        AssertClose(optimum, result.Objective, 1e-6);
        AssertClose(optimum / (2 * result.Values!["variance"]), result.Duals!.Fixed!["variance"], 1e-6);
    }

    [Fact]
    public void A_result_says_when_no_portfolio_has_a_positive_excess_return()
    {
        var result = Json("""
            {"type": "portfolio", "objective": "max-sharpe", "covariance": [[4, 1], [1, 9]], "expectedReturns": [1, 2], "riskFreeRate": 3}
            """).Solve();

        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(-1.0 / 3, result.Objective);
        AssertClose(-1.0 / 54, result.Duals!.Fixed!["variance"], 1e-5);
        Assert.Contains("no portfolio has a positive excess return", Assert.Single(result.Warnings).Message);
    }

    [Fact]
    public void Excess_returns_that_are_all_zero_are_named_and_a_penalty_is_refused()
    {
        const string Sharpe = """ "type": "portfolio", "objective": "max-sharpe", "covariance": [[4, 1], [1, 9]], "expectedReturns": 3 """;
        var problem = Templates.ProblemReader.Read(System.Text.Encoding.UTF8.GetBytes($$"""{ {{Sharpe}}, "riskFreeRate": 3 }"""));

        Assert.Equal("no-positive-ratio", Assert.Single(problem.Warnings).Code);
        Assert.Equal(0, problem.Model.Solve().Objective);
        Assert.Contains("penalty", Assert.Throws<InvalidInputException>(
            () => Json($$"""{ {{Sharpe}}, "groups": {"g": {"assets": ["1"], "maxWeight": 0.2, "penalty": 1} } }""")).Message);
    }

    /// <summary>The first step, at the relaxation's slope, leaves the worst corner where it was. The optimum is SCIP's.</summary>
    [Fact]
    public void The_search_along_the_frontier_goes_on_after_a_first_step_that_gains_nothing()
    {
        var result = Json("""
            {"type": "portfolio", "objective": "max-sharpe", "expectedReturns": [-0.002, 0.123, 0.08], "minReturn": 0.03,
             "covariance": [[0.1722, -0.0137, 0.06], [-0.0137, 0.0865, 0.0012], [0.06, 0.0012, 0.0568]], "buyIn": [0.2, 0.1, 0.05],
             "maxWeight": [0.7, 0.7, 0.4], "holdings": [0.14, 0.55, 0.31], "maxTrades": 2, "minTrade": 0.05, "fixedTradeCost": 0.001}
            """).Solve(new SolveOptions());

        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(0.495830, result.Objective, 1e-5);
    }

    [Fact]
    public void A_market_neutral_portfolio_that_may_be_empty_is_solved()
    {
        var model = Json(JsonSerializer.Serialize(new
        {
            type = "portfolio",
            objective = "max-sharpe",
            covariance = Covariance(30, 90, seed: 1),
            expectedReturns = Enumerable.Range(0, 30).Select(asset => 0.01 * (asset % 7)),
            buyIn = 0.05,
            maxAssets = 5,
            maxShort = 0.3,
            budget = 0,
        }));

        var result = model.Solve(new());

        Assert.Equal(Status.Optimal, result.Status);
        Assert.InRange(result.Objective!.Value, 0.01, result.Statistics.RootBound!.Value);
    }

    /// <summary>The two risky assets are uncorrelated, with the ratios 0.3 and 0.4 alone and 0.5 together.</summary>
    [Theory]
    [InlineData("0.02", "", 0.5), InlineData("0.01", "", 0.5), InlineData("0.02", """, "maxAssets": 2, "maxWeight": [1, 0.4, 0.4]""", 0.4)]
    [InlineData("0.02", """, "lotSize": 0.1, "maxCash": 0""", 0.5), InlineData("0.02", """, "maxVolatility": 0.01""", 0.5)]
    [InlineData("0.02", """, "holdings": [0, 0.5, 0.5], "maxTurnover": 2""", 0.5), InlineData("0.02", """, "budget": 1e10, "maxWeight": 1e10""", 0.5)]
    public void Cash_that_earns_no_more_than_the_risk_free_rate_leaves_a_finite_best(string cashReturn, string rules, double optimum)
    {
        foreach (var method in rules.Contains("lotSize", StringComparison.Ordinal) ? [Method.Auto] : new[] { Method.Auto, Method.Cuts, Method.Plain })
        {
            var result = WithCash(cashReturn, rules).Solve(new() { Method = method });

            Assert.Equal(Status.Optimal, result.Status);
            AssertClose(optimum, result.Objective, 1e-6);
        }
    }

    [Theory]
    [InlineData(""), InlineData(""", "lotSize": 0.1, "maxCash": 0"""), InlineData(""", "maxShort": 0.5""")]
    public void Cash_that_earns_more_leaves_no_finite_best(string rules)
    {
        var result = WithCash("0.021", rules).Solve(new());

        Assert.Equal(Status.Unbounded, result.Status);
        Assert.Contains("'weight[1]' = 1", Assert.Single(result.Warnings, warning => warning.Code == "riskless-return").Message);
    }

    [Theory]
    [InlineData("(0.3*a - 0.1*b)/sqrt((a - b)^2 + (a - 2*c)^2)", double.PositiveInfinity)]
    [InlineData("(3*a + 4*b)/sqrt(a^2 + b^2)", 5.0), InlineData("(3*a + 4*b - 7)/sqrt((a - 1)^2 + (b - 1)^2)", 5.0)]
    public void A_root_that_can_reach_zero_is_solved_in_a_general_model(string expression, double optimum)
    {
        var model = Json($$$"""
            {"variables": [{"name": "a", "lower": -2, "upper": 3}, {"name": "b"}, {"name": "c", "type": "integer", "lower": 0, "upper": 5}],
             "objective": {"sense": "maximize", "expression": "{{{expression}}}"}}
            """);
        var result = model.Solve(new());

        Assert.Equal(optimum == double.PositiveInfinity ? Status.Unbounded : Status.Optimal, result.Status);
        Assert.Equal(optimum, result.Objective ?? double.PositiveInfinity, 1e-6);
    }

    [Theory]
    [InlineData("Frontier"), InlineData("Dinkelbach"), InlineData("BiPerspective"), InlineData("Assignment")]
    public void The_hook_fails_when_a_bound_passes_the_point_that_it_holds(string name)
    {
        var engine = Enum.Parse<EngineLabel>(name);
        var model = Blocks("maximize", engine == EngineLabel.Frontier ? "(a + b + c)/sqrt(1 + a^2 + b^2 + c^2)" : "(a + b + c)/(9 + a + b + c)");
        double[] tooGood = [3, 3, 3, 1, 1, 1];
        if (engine == EngineLabel.Assignment)
            (model, tooGood) = (new Station([1], [[1]], 2, 1, [0], "max-rate").Read().Model, [9, 1]);

        Assert.Contains("removed the known optimum",
            Assert.Throws<InvalidOperationException>(() => model.Solve(new(), new Overrides(engine, tooGood))).Message);
    }

    [Theory]
    [InlineData("(a + b)/(a + 2*c)", "'b' = "), InlineData("(a + b)/(a - 1.5)", "'a' = 1.5"), InlineData("(a + b)/sqrt(a^2 + b)", "'c' = ")]
    public void A_denominator_that_can_reach_zero_is_refused_with_a_point(string expression, string point)
    {
        var model = Blocks("maximize", expression);

        Assert.Contains(point, Assert.Throws<UnsupportedException>(() => model.Solve()).Message);
        Assert.Contains("denominator can reach zero", Solver.Analyze(model, new(), TestContext.Current.CancellationToken).Reason);
    }

    [Fact]
    public void A_denominator_without_a_least_value_is_refused_too()
    {
        var model = Json("""
            {"variables": [{"name": "a"}, {"name": "b", "type": "binary"}], "objective": {"expression": "(a + 2*b)/(a + b + 1)"}}
            """);

        Assert.Contains("denominator can reach zero", Assert.Throws<UnsupportedException>(() => model.Solve()).Message);
    }

    [Theory]
    [InlineData("(2*a + 5*b + 1)/(a + 1)", Status.Optimal, 6), InlineData("(3*a + b)/(a + 2)", Status.Optimal, 3)]
    [InlineData("(a + b)/(b + 2)", Status.Unbounded, 0)]
    public void A_variable_without_a_bound_is_followed_out(string expression, Status status, double supremum)
    {
        var result = Json($$$"""
            {"variables": [{"name": "a", "lower": 0}, {"name": "b", "type": "integer", "lower": 0, "upper": 1}],
             "objective": {"sense": "maximize", "expression": "{{{expression}}}"}}
            """).Solve(new());

        Assert.Equal(status, result.Status);
        Assert.Equal(supremum, result.Objective ?? 0, 1e-4 * supremum);
    }

    [Theory]
    [InlineData("maximize", "(a^2 + b)/(1 + c + a)"), InlineData("minimize", "(a^2 + b^2)/(1 + c)")]
    public void A_ratio_outside_the_class_or_convex_as_it_stands_is_left_to_other_engines(string sense, string expression)
    {
        var analysis = Solver.Analyze(Blocks(sense, expression), new(), TestContext.Current.CancellationToken);

        Assert.DoesNotContain("ratio", analysis.Reason);
    }

    [Fact]
    public void Options_that_do_not_apply_are_refused()
    {
        string? PlaceOf(string expression, SolveOptions options) =>
            Assert.Throws<UnsupportedException>(() => Blocks("maximize", expression).Solve(options)).Place;

        Assert.Equal("ratioCuts", PlaceOf("a + b", new() { RatioCuts = RatioCuts.Type1 }));
        Assert.Equal("ratioCuts", PlaceOf("(a + b)/(1 + c)", new() { RatioCuts = RatioCuts.None, Method = Method.Plain }));
        Assert.Equal("method", PlaceOf("(a + b)/(1 + c)", new() { Method = Method.Ap2r }));
    }

    [Fact]
    public void A_limit_leaves_a_valid_bound()
    {
        var model = Blocks("maximize", "(sqrt(a) + log(1 + b) + c)/(3 + a + b + 2*c + x + y + z)");
        var optimum = Enumerate(model);

        foreach (var engine in new[] { EngineLabel.Dinkelbach, EngineLabel.BiPerspective })
            Assert.InRange(model.Solve(new() { NodeLimit = 1 }, new(engine)).Bound!.Value, optimum * (1 - 1e-9), 10);
    }

    private static Model WithCash(string cashReturn, string rules) => Json($$"""
        {"type": "portfolio", "objective": "max-sharpe", "covariance": [[0, 0, 0], [0, 0.01, 0], [0, 0, 0.16]],
         "expectedReturns": [{{cashReturn}}, 0.05, 0.18], "riskFreeRate": 0.02 {{rules}} }
        """);

    private static Model Blocks(string sense, string expression, double least = 2) => Json($$"""
        {"variables": [{"name": "a", "lower": 0.5, "upper": 3, "indicator": "x"}, {"name": "b", "lower": 0.5, "upper": 3, "indicator": "y"},
                       {"name": "c", "lower": 0.5, "upper": 3, "indicator": "z"},
                       {"name": "x", "type": "binary"}, {"name": "y", "type": "binary"}, {"name": "z", "type": "binary"}],
         "objective": {"sense": "{{sense}}", "expression": "{{expression}}"},
         "constraints": [{"name": "least", "expression": "a + b + c >= {{least}}"}, {"expression": "x + y + z <= 2"}]}
        """);

    /// <summary>With the blocks chosen, the ratio has one peak along each variable.</summary>
    private static double Enumerate(Model model)
    {
        var sign = model.Sense == Sense.Maximize ? 1 : -1;
        double At(int first, double one, int second, double other)
        {
            var values = new double[6];
            (values[first], values[first + 3], values[second], values[second + 3]) = (one, 1, other, 1);
            return sign * model.Objective.Evaluate(values).Value;
        }

        return sign * Enumerable.Range(0, 3).Max(i => Math.Max(
            Best(2, 3, alone => At(i, alone, i, alone)),
            Best(0.5, 3, one => Best(Math.Max(0.5, 2 - one), 3, other => At(i, one, (i + 1) % 3, other)))));
    }

    private static double Best(double low, double high, Func<double, double> valueAt)
    {
        for (var step = 0; step < 32; step++)
        {
            var (left, right) = (0.51 * low + 0.49 * high, 0.49 * low + 0.51 * high);
            (low, high) = valueAt(left) < valueAt(right) ? (left, high) : (low, right);
        }

        return valueAt(low);
    }
}
