using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Tests;

/// <summary>The method 'cuts' inlines nothing, so it is the second opinion.</summary>
public sealed class InliningTests
{
    private const double Step = 1e-5;

    /// <summary>A dual lies between the slopes of the optimum on the two sides of its row's side, with the integers held.</summary>
    [Theory]
    [InlineData(1, "minimize")]
    [InlineData(2, "maximize")]
    [InlineData(3, "minimize")]
    public void A_rebalance_in_cones_gets_the_dense_engine_and_the_duals_of_its_own_rows(int seed, string sense)
    {
        var model = Rebalance(new Random(seed), sense);
        var result = model.Solve();
        Assert.Equal((Status.Optimal, "dense"), (result.Status, result.Statistics.Engine));
        Problems.AssertClose(model.Solve(new SolveOptions { Method = Method.Cuts, Gap = 1e-7 }).Objective!.Value, result.Objective, 1e-6);

        var held = result.Values!.Where((_, variable) => model.Variables.IsIntegral(variable)).ToDictionary();
        double Slope(int row, double step)
        {
            var rows = model.Constraints;
            rows = rows with { Lower = rows.Lower.SetItem(row, rows.Lower[row] + step), Upper = rows.Upper.SetItem(row, rows.Upper[row] + step) };
            var options = new SolveOptions { Fix = held, Gap = 1e-9, SkipsConflict = true };
            var cost = model.Sign * (model with { Constraints = rows }).Solve(options).Objective;
            return ((cost ?? double.PositiveInfinity) - model.Sign * result.Objective!.Value) / step;
        }

        var priced = result.Duals!.Fixed!.Where(dual => dual.Value != 0).ToList();
        Assert.True(priced.Count > 12, $"Only {priced.Count} rows have a price.");
        Assert.All(priced, dual =>
        {
            var (row, slack) = (model.Constraints.Names.IndexOf(dual.Key), 1e-3 + 0.01 * Math.Abs(dual.Value));
            Assert.InRange(model.Sign * dual.Value, Slope(row, -Step) - slack, Slope(row, Step) + slack);
        });
    }

    /// <summary>In each, the variable t looks like a helper, and replacing it would change the answer.</summary>
    [Theory]
    [InlineData("""{"name": "t", "lower": 30}""", "t", "x + y >= 2")]
    [InlineData("""{"name": "t", "upper": 3}""", "t - 9*x", "x + y >= 1")]
    [InlineData("""{"name": "t"}""", "t", "t + x >= 30")]
    [InlineData("""{"name": "t"}""", "(t - 30)^2 + x", "x + y >= 2")]
    [InlineData("""{"name": "t", "type": "integer"}""", "t", "x + y >= 1.3")]
    public void A_variable_that_is_more_than_its_term_stays(string variable, string objective, string rule)
    {
        var model = Problems.Json($$"""
            {"variables": [{{variable}}, {"name": "x", "lower": 0.5, "upper": 4, "indicator": "on"}, {"name": "y", "lower": 0, "upper": 1},
                           {"name": "on", "type": "binary"}],
             "objective": {"expression": "{{objective}}"},
             "constraints": [{"expression": "sqrt((1 - t)^2 + (2*x + 2*y)^2 + (2*x)^2) <= 1 + t"}, {"expression": "{{rule}}"}]}
            """);

        Problems.AssertClose(model.Solve(new SolveOptions { Method = Method.Cuts, Gap = 1e-8 }).Objective!.Value, model.Solve().Objective, 1e-6);
    }

    [Fact]
    public void A_position_that_gains_from_being_on_at_0_keeps_that_choice()
    {
        var model = Problems.Json("""
            {"variables": [{"name": "w", "lower": 0, "upper": 1, "indicator": "held"}, {"name": "v"}, {"name": "held", "type": "binary"},
                           {"name": "buy", "lower": 0.5, "upper": 1, "indicator": "buying"}, {"name": "buying", "type": "binary"}],
             "objective": {"expression": "(w + v)^2 + (v - 1)^2 + 10*w - held"},
             "constraints": [{"expression": "w == buy"}]}
            """);

        Problems.AssertClose(-0.5, model.Solve().Objective);
    }

    /// <summary>Selling all of a position is another binary once it is restated.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_start_that_sells_out_a_position_gives_its_solution(int seed)
    {
        var model = Rebalance(new Random(seed), "minimize");
        var soldOut = model.Solve(new SolveOptions { Fix = new Dictionary<string, double> { ["held2"] = 0 } });
        var log = new Messages();

        Solver.Solve(model, new SolveOptions { Start = soldOut.Values }, log, TestContext.Current.CancellationToken);

        var started = Assert.Single(log, report => report.Message == "The start gave a solution.");
        Problems.AssertClose(soldOut.Objective!.Value, started.Objective, 1e-4);
    }

    [Fact]
    public void An_analysis_counts_the_switches_of_the_model_as_it_was_written()
    {
        var model = Problems.Json("""
            {"variables": [{"name": "x", "lower": 1, "upper": 4, "indicator": "on"}, {"name": "y", "lower": 1, "upper": 4, "indicator": "on"},
                           {"name": "on", "type": "binary"}, {"name": "s"}, {"name": "t"}, {"name": "u"}],
             "objective": {"expression": "u - 20*x - 9*y + on"},
             "constraints": [{"expression": "s == 2*x"}, {"expression": "t == 3*y"},
                             {"expression": "sqrt((1 - u)^2 + (2*s)^2 + (2*s + 2*t)^2) <= 1 + u"}]}
            """);

        var analysis = Solver.Analyze(model, new SolveOptions(), TestContext.Current.CancellationToken);

        Assert.Equal(("dense", 2), (analysis.Engine, analysis.SwitchedNonlinearVariables));
    }

    /// <summary>No special engine takes the exponential. A bound on u keeps the tower.</summary>
    [Theory]
    [InlineData(1e30, true)]
    [InlineData(1.2, false)]
    public void The_general_engine_gets_a_tower_of_cones_as_its_power(double most, bool isInlined)
    {
        Model With(string power) => Problems.Json($$"""
            {"variables": [{"name": "x", "lower": 0.5, "upper": 4, "indicator": "on"}, {"name": "y", "lower": 0, "upper": 3},
                           {"name": "on", "type": "binary"}, {"name": "t"}, {"name": "u", "upper": {{most}} }],
             "objective": {"expression": "t + exp(x - y) + on + 0.1*y"},
             "constraints": [{"expression": "x + y >= 4"}, {"expression": "exp(y) - x <= 9"}, {{power}}]}
            """);
        var log = new Messages();
        var tower = With("""
            {"expression": "sqrt((t - u)^2 + (2*x)^2) <= t + u"}, {"expression": "sqrt((1 - x)^2 + (2*u)^2) <= 1 + x"}
            """);

        var result = Solver.Solve(tower, new SolveOptions(), log, TestContext.Current.CancellationToken);
        var plain = With($$"""{"expression": "x^1.5 <= t"}, {"expression": "x^2 <= {{Math.Min(most, 100)}}*t"}""").Solve();

        Assert.Equal(isInlined, log.Exists(report => report.Message?.Contains("branch-and-cut. Variables that", StringComparison.Ordinal) == true));
        Problems.AssertClose(plain.Objective!.Value, result.Objective, 1e-6);
        Problems.AssertClose(plain.Duals!.Fixed!["#0"], result.Duals!.Fixed!["#0"], 1e-4);
    }

    /// <summary>‖Ax‖² ≤ t·(1 + x₀) as a tool writes it. With more rows than columns, the squares are multiplied out.</summary>
    [Fact]
    public void A_norm_of_more_sums_than_variables_is_convex()
    {
        var (random, names) = (new Random(14), Enumerable.Range(0, 6).Select(i => $"x{i}").ToList());
        string Square() => $"({string.Join(" + ", names.Select(name => $"{4 * random.NextDouble() - 2}*{name}"))})^2";
        for (var draw = 0; draw < 20; draw++)
        {
            var squares = string.Join(" + ", Enumerable.Range(0, 8).Select(_ => Square()));
            string[] rows = [$"sqrt((1 - t + x0)^2 + {squares}) <= 1 + t + x0", $"{string.Join(" + ", names)} == 1"];
            var model = Problems.Json(JsonSerializer.Serialize(new
            {
                variables = names.Prepend("t").Select(name => new { name }),
                objective = new { expression = "t" },
                constraints = rows.Select(expression => new { expression }),
            }));

            Assert.NotEqual("spatial", Solver.Analyze(model, new SolveOptions(), TestContext.Current.CancellationToken).Engine);
        }
    }

    /// <summary>Four assets with buy-ins, least trades, market impact and a cap on the tracking error, as CVXPY writes them.</summary>
    private static Model Rebalance(Random random, string sense)
    {
        double[] holdings = [0.5, 0.3, 0.2, 0];
        List<string> free = ["factor", "variance"];
        List<string> binaries = [];
        List<string> rows = [];
        List<string> costs = ["factor^2"];
        List<string> risks = [];
        List<string> loadings = [];
        foreach (var (i, holding) in holdings.Index())
        {
            var (own, loading) = (0.5 + random.NextDouble(), 0.5 + random.NextDouble());
            free.AddRange($"w{i}", $"buy{i}", $"sell{i}", $"own{i}", $"size{i}", $"inner{i}", $"impact{i}");
            binaries.AddRange($"held{i}", $"buying{i}", $"selling{i}");
            rows.AddRange(
                $"w{i} <= 0.6*held{i}", $"w{i} >= 0.15*held{i}", $"w{i} == {holding} + buy{i} - sell{i}", $"buying{i} + selling{i} <= 1",
                $"buy{i} <= buying{i}", $"buy{i} >= 0.03*buying{i}", $"sell{i} <= {holding}*selling{i}", $"sell{i} >= 0.03*selling{i}",
                $"own{i} == {own}*(w{i} - 0.25)", $"size{i} >= w{i} - {holding}", $"size{i} >= {holding} - w{i}",
                $"sqrt((impact{i} - inner{i})^2 + (2*size{i})^2) <= impact{i} + inner{i}", $"1 + size{i} >= sqrt((1 - size{i})^2 + (2*inner{i})^2)");
            costs.Add($"own{i}^2 + 0.1*impact{i} - {i * (0.5 + random.NextDouble())}*w{i}");
            risks.Add($"(2*{own}*(w{i} - 0.25))^2");
            loadings.Add($"{loading}*(w{i} - 0.25)");
        }

        var factor = string.Join(" + ", loadings);
        rows.AddRange(
            "w0 + w1 + w2 + w3 == 1", "held0 + held1 + held2 + held3 <= 3", $"factor == {factor}", "variance <= 0.16",
            $"sqrt((1 - variance)^2 + (2*({factor}))^2 + {string.Join(" + ", risks)}) <= 1 + variance");
        return Problems.Json(JsonSerializer.Serialize(new
        {
            variables = free.Select(name => new { name, type = "continuous" }).Concat(binaries.Select(name => new { name, type = "binary" })),
            objective = new { sense, expression = $"{(sense == "minimize" ? "" : "-")}({string.Join(" + ", costs)})" },
            constraints = rows.Select(expression => new { expression }),
        }));
    }

    private sealed class Messages : List<SolveProgress>, IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => Add(value);
    }
}
