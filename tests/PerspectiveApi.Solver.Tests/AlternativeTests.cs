using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Tests.Oracle;
using PerspectiveApi.Templates;
using PerspectiveApi.Templates.Generation;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

public sealed class AlternativeTests
{
    private const double Zero = 1e-6;

    /// <summary>Each model is strictly convex, so that every value of its integers has one optimum.</summary>
    [Theory]
    [InlineData(Method.Auto, 150)]
    [InlineData(Method.Cuts, 40)]
    public void The_best_of_random_models_agree_with_enumeration(Method method, int count)
    {
        for (var seed = 0; seed < count; seed++)
        {
            var drawn = RandomModel.Draw(seed, maxBlocks: 6);
            var model = drawn with
            {
                Squares = [.. drawn.Squares.Select((square, j) => j < drawn.Quantities.Length ? square + 0.3 : 0)],
                Quantities = [.. drawn.Quantities.Select(own => IsBare(own) ? own with { Upper = 2 } : own)],
            };
            string KeyOf(double[] point) => string.Join(' ', point.Select((value, j) => j >= model.Quantities.Length
                ? (model.Quantities.Any(quantity => quantity.Switch == j - model.Quantities.Length) ? 0 : (int)value)
                : model.Quantities[j].IsInteger ? (int)value : model.Quantities[j].Switch >= 0 && Math.Abs(value) > Zero ? 1 : 0));
            var costs = Enumeration.Optima(model).Where(optimum => double.IsFinite(optimum.Cost)).OrderBy(optimum => optimum.Cost)
                .DistinctBy(optimum => KeyOf(optimum.Point)).Select(optimum => optimum.Cost);
            var options = new SolveOptions { Method = method, Gap = 1e-7, Solutions = 2 + seed % 7, Threads = 1 + seed % 2, NodeLimit = 50_000 };
            AssertRanks(model.ToModel(Units.Same), options, costs, $"seed {seed}");
        }
    }

    /// <summary>The oracle holds every value of the binaries in turn, so no search and no presolve of switches has a part in it.</summary>
    [Theory]
    [InlineData("sensor", 7, "h", "knapsack")]
    [InlineData("facility", 5, null, "facility")]
    public void The_best_of_each_family_agree_with_holding_every_choice(string family, int size, string? kind, string engine)
    {
        var model = Json(Generate(family, new GeneratorOptions { Size = size, Class = kind, Seed = 2 }).ToJsonString());
        AssertRanksAsHeld(model, Method.Auto, engine);
    }

    [Theory]
    [InlineData(Method.Auto, 0, "dense")]
    [InlineData(Method.Auto, 0.2, "dense")]
    [InlineData(Method.Cuts, 0, "branch-and-cut")]
    [InlineData(Method.Conic, 0.2, "conic")]
    [InlineData(Method.Scip, 0.2, "scip")]
    public void The_best_portfolios_agree_with_holding_every_choice(Method method, double buyIn, string engine) =>
        AssertRanksAsHeld(Portfolio(Covariance(7, 12, seed: 4), maxAssets: 4, buyIn), method, engine);

    [Theory]
    [InlineData("flow", """
        {"type": "network-design", "nodes": {"a": {"supply": 9}, "b": {}, "c": {}, "d": {"supply": -9}}, "arcs": {
          "ab": {"from": "a", "to": "b", "capacity": 8, "fixedCost": 5, "linearCost": 1, "quadraticCost": 1},
          "ac": {"from": "a", "to": "c", "capacity": 9, "fixedCost": 7, "linearCost": 2, "quadraticCost": 0.7},
          "ad": {"from": "a", "to": "d", "capacity": 5, "fixedCost": 30, "linearCost": 1, "quadraticCost": 2},
          "bc": {"from": "b", "to": "c", "capacity": 4, "fixedCost": 1, "linearCost": 0.1, "quadraticCost": 0.2},
          "bd": {"from": "b", "to": "d", "capacity": 7, "fixedCost": 4, "linearCost": 3, "quadraticCost": 1.5},
          "cd": {"from": "c", "to": "d", "capacity": 9, "fixedCost": 6, "linearCost": 1, "quadraticCost": 0.4}}}
        """)]
    [InlineData("assignment", """
        {"type": "ofdma", "bandwidth": 1, "noise": [0.1, 0.2, 0.35], "gains": [[1, 2], [1.5, 0.7], [3, 2.2]], "maxPower": 6, "systemPower": 2,
         "demands": [1, 1.5]}
        """)]
    [InlineData("frontier", """
        {"type": "portfolio", "objective": "max-sharpe", "expectedReturns": [0.05, 0.08, 0.06, 0.11, 0.09], "buyIn": 0.1, "maxAssets": 3,
         "covariance": [[0.02, 0.004, 0, 0, 0], [0.004, 0.05, 0.01, 0, 0], [0, 0.01, 0.03, 0, 0], [0, 0, 0, 0.09, 0.02], [0, 0, 0, 0.02, 0.07]]}
        """)]
    [InlineData("spatial", """
        {"variables": [{"name": "a", "type": "binary"}, {"name": "b", "type": "binary"}, {"name": "c", "type": "binary"},
                       {"name": "x", "lower": 1, "upper": 6, "indicator": "a"}, {"name": "y", "lower": 1, "upper": 7, "indicator": "b"},
                       {"name": "z", "lower": 2, "upper": 9, "indicator": "c"}],
         "objective": {"expression": "3*sqrt(x) + 4*sqrt(y) + 5*sqrt(z) + 0.1*x*z + a"}, "constraints": [{"expression": "x + y + z >= 8"}]}
        """)]
    [InlineData("branch-and-cut", """
        {"variables": [{"name": "a", "type": "binary"}, {"name": "b", "type": "binary"}, {"name": "c", "type": "binary"},
                       {"name": "twin", "type": "binary"}, {"name": "dominated", "type": "binary"}, {"name": "loose", "type": "binary"}],
         "objective": {"sense": "maximize", "expression": "5*a + 4*b + 3*c + 3*twin - 0.5*dominated"},
         "constraints": [{"expression": "4*a + 3*b + 2*c + 2*twin + dominated <= 7"}]}
        """)]
    public void The_best_of_the_other_engines_agree_with_holding_every_choice(string engine, string problem) =>
        AssertRanksAsHeld(Json(problem), Method.Auto, engine);

    [Theory, InlineData(Method.Auto, "dinkelbach"), InlineData(Method.Cuts, "bi-perspective")]
    public void The_best_ratios_agree_with_holding_every_choice(Method method, string engine) => AssertRanksAsHeld(Json("""
        {"variables": [{"name": "a", "lower": 0.5, "upper": 3, "indicator": "x"}, {"name": "b", "lower": 0.5, "upper": 3, "indicator": "y"},
                       {"name": "c", "lower": 0.5, "upper": 3, "indicator": "z"}, {"name": "d", "lower": 0.7, "upper": 2, "indicator": "w"},
                       {"name": "x", "type": "binary"}, {"name": "y", "type": "binary"}, {"name": "z", "type": "binary"},
                       {"name": "w", "type": "binary"}],
         "objective": {"sense": "maximize", "expression": "(2*sqrt(a) + 1.5*log(1 + b) + c + 1.2*sqrt(d))/(2 + a + b + 2*c + d + x + 0.4*y + w)"},
         "constraints": [{"expression": "a + b + c + d >= 2"}, {"expression": "x + y + z + w <= 3"}]}
        """), method, engine);

    [Fact]
    public void The_best_projected_blocks_agree_with_holding_every_choice() => AssertRanksAsHeld(Json("""
        {"variables": [{"name": "a", "lower": 0, "upper": 3, "indicator": "x"}, {"name": "b", "lower": 0, "upper": 3, "indicator": "y"},
                       {"name": "c", "lower": 0.5, "upper": 3, "indicator": "z"}, {"name": "d", "lower": 0.7, "upper": 2, "indicator": "w"},
                       {"name": "x", "type": "binary"}, {"name": "y", "type": "binary"}, {"name": "z", "type": "binary"},
                       {"name": "w", "type": "binary"}],
         "objective": {"expression": "a^2 + 1.5*b^2 + 0.8*c^2 + exp(d) + 3*x + 2*y + 4*z + w"},
         "constraints": [{"expression": "a + b + c + d == 4"}, {"expression": "a - b + 2*c <= 4"}, {"expression": "b + 3*d >= 0.5"}]}
        """), Method.P2r, "projected");

    [Theory, InlineData(0), InlineData(1), InlineData(2)]
    public void The_best_schedules_agree_with_enumeration(int seed)
    {
        var fleet = new SmallFleet(seed);
        var result = AssertRanks(fleet.Model, new SolveOptions { Gap = 1e-7, Solutions = 6 }, fleet.Costs().Order(), $"seed {seed}");
        Assert.Equal("branch-and-price", result.Statistics.Engine);
    }

    [Fact]
    public void The_best_features_under_a_smooth_loss_agree_with_holding_every_choice() =>
        AssertRanksAsHeld(LossTests.Regression("log(1 + exp(U))", ridge: 1, hasIntercept: true, sign: 1), Method.Auto, "dense");

    /// <summary>The oracle keeps the best few values for each weight, one item after another.</summary>
    [Fact]
    public void The_best_of_a_linear_model_for_the_master_agree_with_dynamic_programming()
    {
        const int Capacity = 200;
        const int Count = 6;
        var random = new Random(5);
        var items = Enumerable.Range(0, 32).Select(_ => (Weight: random.Next(5, 30), Value: random.Next(100, 400))).ToList();
        var values = Enumerable.Range(0, Capacity + 1).Select(_ => new List<double> { 0 }).ToArray();
        foreach (var (weight, value) in items)
        {
            for (var room = Capacity; room >= weight; room--)
                values[room] = [.. values[room].Concat(values[room - weight].Select(rest => rest + value)).OrderDescending().Take(Count)];
        }

        string Sum(Func<(int Weight, int Value), int> size) => string.Join(" + ", items.Select((item, j) => $"{size(item)} y{j}"));
        var binaries = string.Join(' ', items.Select((_, j) => $"y{j}"));
        var model = Lp($"Maximize\n {Sum(item => item.Value)}\nSubject To\n {Sum(item => item.Weight)} <= {Capacity}\nBinaries\n {binaries}\nEnd");
        var result = AssertRanks(model, new SolveOptions { Solutions = Count }, values[Capacity].Select(value => -value), "");
        Assert.Equal("outer-approximation", result.Statistics.Engine);
    }

    /// <summary>Two of 64 assets, whose nodes are solved by their prices. Each pair has its best weights in closed form.</summary>
    [Fact]
    public void The_best_pairs_of_a_factor_model_agree_with_enumeration()
    {
        const double BuyIn = 0.3;
        var random = new Random(2);
        var exposures = Enumerable.Range(0, 64).Select(_ => new[] { 0.1 + 0.1 * random.NextDouble(), 0.1 * random.NextDouble() - 0.05 }).ToArray();
        var specificVariance = Array.ConvertAll(exposures, _ => 0.02 + 0.05 * random.NextDouble());
        double Q(int i, int j) => exposures[i].Zip(exposures[j], (a, b) => a * b).Sum() + (i == j ? specificVariance[i] : 0);
        double Least(int i, int j)
        {
            var x = i == j ? 1 : Math.Clamp((Q(j, j) - Q(i, j)) / (Q(i, i) - 2 * Q(i, j) + Q(j, j)), BuyIn, 1 - BuyIn);
            return x * x * Q(i, i) + 2 * x * (1 - x) * Q(i, j) + (1 - x) * (1 - x) * Q(j, j);
        }

        var model = Json(JsonSerializer.Serialize(
            new { type = "portfolio", factorModel = new { exposures, specificVariance }, buyIn = BuyIn, maxAssets = 2 }));
        var costs = Enumerable.Range(0, exposures.Length).SelectMany(i => Enumerable.Range(0, i + 1).Select(j => Least(i, j))).Order();
        AssertRanks(model, new SolveOptions { Gap = 1e-7, Solutions = 1000 }, costs, "");
    }

    /// <summary>Nearly all of the 2^60 values of the switches give the best portfolio again.</summary>
    [Theory, InlineData(Method.Auto), InlineData(Method.Cuts)]
    public void Switches_that_are_on_for_nothing_make_no_new_solution(Method method)
    {
        var means = Enumerable.Range(0, 60).Select(asset => asset < 3 ? 3.0 - 0.1 * asset : -1);
        var variables = means.Select((_, j) => $$"""{"name": "x{{j}}", "type": "semicontinuous", "lower": 0, "upper": 9}""");
        var model = Json($$"""
            {"variables": [{{string.Join(", ", variables)}}],
             "objective": {"expression": "{{string.Join(" + ", means.Select((mean, j) => $"x{j}^2 - 2*({mean})*x{j}"))}}"} }
            """);
        double[] gains = [9, 8.41, 7.84];
        var costs = Enumerable.Range(0, 8).Select(subset => -gains.Where((_, j) => (subset >> j & 1) == 1).Sum()).Order();
        AssertRanks(model, new SolveOptions { Method = method, Solutions = 20 }, costs, "");
    }

    [Fact]
    public void A_better_solution_within_the_gap_comes_first_and_has_its_duals()
    {
        var model = Portfolio(Covariance(30, 90, seed: 3), maxAssets: 4);
        var start = model.Solve(new SolveOptions { Gap = 0, Solutions = 3 }).Alternatives![^1];
        var result = model.Solve(new SolveOptions { Gap = 0.9, Solutions = 200, Start = start.Values });

        Assert.True(result.Objective <= result.Alternatives![0].Objective && result.Objective < start.Objective);
        AssertClose(2 * result.Objective!.Value, result.Duals!.Fixed!["budget"], 1e-6);
    }

    [Fact]
    public void A_limit_leaves_the_alternatives_unproved_and_says_so()
    {
        var model = Portfolio(Covariance(30, 90, seed: 3), maxAssets: 4);
        var nodes = model.Solve(new SolveOptions { Solutions = 1 }).Statistics.Nodes;
        var result = model.Solve(new SolveOptions { Solutions = 1000, NodeLimit = nodes + 100 });

        Assert.Equal((Status.Optimal, Limit.Nodes), (result.Status, result.Limit));
        Assert.Contains(result.Warnings, warning => warning.Code == "alternatives-incomplete");
        Assert.Equal("solutions", Assert.Throws<UnsupportedException>(() => model.Solve(new SolveOptions { Solutions = 2, Relax = true })).Place);
    }

    [Fact]
    public void A_template_reports_each_alternative()
    {
        var problem = ProblemReader.Read("""{"type": "portfolio", "covariance": [[1, 0, 0], [0, 2, 0], [0, 0, 3]], "maxAssets": 1}"""u8.ToArray());
        var (_, result) = problem.Solve(new SolveOptions { Solutions = 5 }, problem.Model.Solve, (model, options) => model.Solve(options));

        Assert.Equal([2, 3], result.Alternatives!.Select(other => Math.Round((double)other.Report!["variance"]!, 9)));
    }

    /// <summary>Rows cannot tie such a quantity to its switch: it is itself a binary, or is always 0.</summary>
    private static bool IsBare(Quantity quantity) => quantity is { IsInteger: true, Lower: >= 0, Upper: <= 1 } or { Lower: 0, Upper: 0 };

    private static void AssertRanksAsHeld(Model model, Method method, string engine)
    {
        var variables = model.Variables;
        var binaries = Enumerable.Range(0, variables.Count).Where(variables.IsBinary).ToList();
        var switches = Detection.SwitchDetector.Detect(model).Switches;
        string KeyOf(Result held) => string.Concat(held.Values!.Values.Select((value, j) =>
            (switches[j] >= 0 || (binaries.Contains(j) && !switches.Contains(j))) && Math.Abs(value) > Zero ? '1' : '0'));
        Result Hold(int pattern) => model.Solve(new SolveOptions
        {
            Gap = 1e-7,
            SkipsConflict = true,
            Fix = binaries.Index().ToDictionary(binary => variables.Names[binary.Item], binary => (double)(pattern >> binary.Index & 1)),
        });
        var costs = Enumerable.Range(0, 1 << binaries.Count).Select(Hold).Where(held => held.Values is not null)
            .OrderBy(held => model.Sign * held.Objective).DistinctBy(KeyOf).Select(held => model.Sign * held.Objective!.Value).ToList();

        Assert.True(costs.Count > 3);
        Assert.Equal(engine, AssertRanks(model, new SolveOptions { Method = method, Gap = 1e-6, Solutions = 8 }, costs, engine).Statistics.Engine);
    }

    private static Result AssertRanks(Model model, SolveOptions options, IEnumerable<double> costs, string label)
    {
        var result = model.Solve(options with { SkipsConflict = true });
        Alternative[] found = result.Values is null ? [] : [new(result.Objective!.Value, result.Values), .. result.Alternatives!];
        var (expected, actual) = (costs.Take(options.Solutions).ToList(), found.Select(one => model.Sign * one.Objective).ToList());

        Assert.False(result.Warnings.Any(warning => warning.Code == "alternatives-incomplete"), label);
        Assert.True(
            expected.Count == actual.Count
                && expected.Zip(actual).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-5 * (1 + Math.Abs(pair.First))),
            $"{label}: {string.Join(' ', actual)}, but enumeration gives {string.Join(' ', expected)}.");
        Assert.All(found, one => Assert.True(SolutionChecker.MaxViolation(model, [.. one.Values.Values]) <= SolutionChecker.Tolerance));
        return result;
    }
}
