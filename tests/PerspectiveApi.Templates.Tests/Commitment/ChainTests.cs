using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Templates.Tests.Commitment;

/// <summary>Systems that are large enough for branch-and-price, against branch-and-cut, which <see cref="EnumerationTests"/> vouches for.</summary>
public sealed class ChainTests
{
    private const string Priced = "branch-and-price";

    private static readonly int Scale = int.Parse(Environment.GetEnvironmentVariable("PERSPECTIVE_CHAINS") ?? "1", CultureInfo.InvariantCulture);

    [Theory]
    [InlineData(6, 6, false, 8), InlineData(7, 12, false, 3), InlineData(6, 4, true, 6), InlineData(6, 5, false, 6, Extras.Market)]
    [InlineData(6, 4, false, 6, Extras.Storage), InlineData(6, 3, false, 4, Extras.Scenarios | Extras.Market)]
    [InlineData(6, 3, true, 4, Extras.Outages), InlineData(6, 3, true, 3, Extras.Storage | Extras.Market | Extras.Scenarios)]
    public void Both_searches_prove_the_same_optimum(int units, int periods, bool hasGrid, int count, Extras extras = Extras.None) =>
        Compare(count, seed => new RandomSystem(seed, periods).Draw(units, hasGrid, extras));

    [Fact]
    public void Rules_that_join_units_or_count_starts_keep_the_engine_and_the_optimum() => Compare(8, seed =>
    {
        var (problem, random) = (new RandomSystem(seed, 5).Draw(6, hasGrid: false), new Random(seed));
        string Unit() => $"g{random.Next(6)}";
        string Sum(Func<int, string> term) => string.Join(" + ", Enumerable.Range(1, 5).Select(term));
        var (limited, started, emitter) = (Unit(), Unit(), Unit());
        string[] rules =
        [
            $"{Sum(t => $"output[{limited},{t}]")} <= {random.Next(150, 300)}",
            $"{Sum(t => $"start[{started},{t}]")} <= 1",
            $"on[g0,{random.Next(2, 6)}] + on[g1,{random.Next(2, 6)}] <= 1 + crew",
            $"output[g2,4] + 30 * crew <= {random.Next(60, 90)}",
            $"{Sum(t => $"output[{emitter},{t}]^2")} <= {random.Next(10_000, 25_000)}",
        ];
        problem["variables"] = new JsonArray(new JsonObject { ["name"] = "crew", ["type"] = "binary" });
        problem["constraints"] = new JsonArray([.. rules.Select(rule => new JsonObject { ["expression"] = rule })]);
        return problem;
    });

    [Theory]
    [InlineData(1), InlineData(-1e3), InlineData(1e9)]
    public void The_prices_that_come_with_a_start_change_no_answer(double factor)
    {
        var model = Schedule.Read(new RandomSystem(0, 6).Draw(6, hasGrid: false).ToJsonString()).Model;
        var (options, cancellation) = (new SolveOptions { Gap = 1e-6 }, TestContext.Current.CancellationToken);
        var cold = Solver.Solve(model, options, cancellation: cancellation);
        var prices = cold.Duals!.Relaxation!.ToDictionary(dual => dual.Key, dual => factor * dual.Value);

        var warm = Solver.Solve(model, options with { StartPrices = prices }, cancellation: cancellation);

        Assert.Equal((Status.Optimal, Priced), (warm.Status, cold.Statistics.Engine));
        Assert.Equal(cold.Objective!.Value, warm.Objective!.Value, 1e-6 * cold.Objective.Value);
    }

    /// <summary>It has enough rows for its relaxation to be solved block by block.</summary>
    [Fact]
    public void A_large_linear_system_has_the_relaxation_prices_that_the_interior_point_method_finds()
    {
        var random = new Random(1);
        double Real(double least, double most) => least + (most - least) * random.NextDouble();
        var units = Enumerable.Range(0, 130).ToDictionary(unit => $"g{unit}", _ => new
        {
            minOutput = Real(30, 60),
            maxOutput = Real(100, 300),
            noLoadCost = Real(300, 900),
            linearCost = Real(15, 60),
            startUpCosts = Real(200, 2000),
            minUpHours = random.Next(1, 5),
            rampUp = Real(50, 90),
            initialOn = random.Next(3) > 0,
        });
        var demand = Enumerable.Range(0, 24).Select(hour => 14_000 + 4000 * Math.Sin(hour / 4.0));
        var text = JsonSerializer.Serialize(new { type = "unit-commitment", periods = 24, demand, reserve = 700, thermalUnits = units });
        var (model, cancellation) = (Schedule.Read(text).Model, TestContext.Current.CancellationToken);

        var own = Solver.Solve(model, new SolveOptions { Gap = 5e-3 }, cancellation: cancellation);
        var other = Solver.Solve(model, new SolveOptions { Relax = true }, cancellation: cancellation);

        Assert.Equal((Status.Optimal, Priced), (own.Status, own.Statistics.Engine));
        foreach (var row in Enumerable.Range(1, 24).SelectMany(period => new[] { $"demand[{period}]", $"reserve[{period}]" }))
            Assert.Equal(other.Duals!.Relaxation![row], own.Duals!.Relaxation![row], 5e-3);
    }

    private static void Compare(int count, Func<int, JsonObject> draw)
    {
        var priced = 0;
        for (var seed = 0; seed < Scale * count; seed++)
        {
            var text = draw(seed).ToJsonString();
            var model = Schedule.Read(text).Model;
            var options = new SolveOptions { Gap = 1e-6, SkipsConflict = true, TimeLimit = 60 };
            var varied = options with { Threads = seed % 4 == 3 ? 2 : 1, Seed = seed % 3 };
            var own = Solver.Solve(model, varied, cancellation: TestContext.Current.CancellationToken);
            var other = Solver.Solve(model, options with { Method = Method.Cuts }, cancellation: TestContext.Current.CancellationToken);

            Assert.True(own.Status == other.Status && own.Status is Status.Optimal or Status.Infeasible, $"{own.Status}, {other.Status}: {text}");
            if (own.Status == Status.Infeasible)
                continue;
            var room = 1e-7 * Math.Abs(own.Objective!.Value);
            Assert.True(own.Bound <= other.Objective + room && other.Bound <= own.Objective + room, $"{own.Objective}, {other.Objective}: {text}");
            Assert.True(own.Statistics.RootBound <= other.Objective + room, $"{own.Statistics.RootBound} passes {other.Objective}: {text}");
            priced += own.Statistics.Engine == Priced ? 1 : 0;
        }

        Assert.InRange(priced, Scale * count / 3, Scale * count);
    }
}
