using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Engines;
using PerspectiveApi.Solving.Planning;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>The rule for falling back, and the account of a solve's time.</summary>
public sealed class RunnerTests
{
    /// <summary>One block alone costs 136 or 152, and both together may not be on.</summary>
    private static readonly Model OneOfTwo = Json("""
        {"variables": [{"name": "x", "upper": 10, "lower": 1, "indicator": "a"}, {"name": "y", "upper": 10, "lower": 1, "indicator": "b"},
                       {"name": "a", "type": "binary"}, {"name": "b", "type": "binary"}],
         "objective": {"expression": "2*x^2 + 2*y^2 + 8*a + 24*b"},
         "constraints": [{"expression": "x + y == 8"}, {"expression": "a + b == 1"}]}
        """);

    [Theory]
    [InlineData("Dense"), InlineData("BranchAndCut"), InlineData("OuterApproximation")]
    public void The_next_engine_goes_on_from_one_that_withdraws_and_improves_on_its_solution(string next)
    {
        var result = AfterWithdrawal(Enum.Parse<EngineLabel>(next), nodeLimit: null);
        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(136, result.Objective);
        Assert.InRange(result.Statistics.Nodes, Quitter.Nodes, long.MaxValue);
    }

    [Theory]
    [InlineData("Dense"), InlineData("BranchAndCut")]
    public void With_no_node_left_the_solution_and_the_bound_of_the_engine_that_withdrew_stand(string next)
    {
        var result = AfterWithdrawal(Enum.Parse<EngineLabel>(next), Quitter.Nodes);
        Assert.Equal((Status.Feasible, Limit.Nodes, Quitter.Nodes), (result.Status, result.Limit, result.Statistics.Nodes));
        AssertClose(152, result.Objective);
        AssertClose(Quitter.Bound, result.Bound);
        Assert.NotNull(result.Duals!.Fixed);
    }

    [Fact]
    public void A_ratio_of_the_wrong_sign_goes_from_its_own_engine_to_the_nonconvex_one()
    {
        // Each value of y leaves a function of x that is least at an end of its range.
        var model = Json("""
            {"variables": [{"name": "x", "lower": 1, "upper": 3}, {"name": "y", "type": "binary"}],
             "objective": {"expression": "(x + 2*y + 1)/(1 + x^2 + y)"}}
            """);
        var (result, log) = model.SolveAloud(new SolveOptions());
        Assert.Equal(["dinkelbach", "spatial"],
            log.Where(line => line.StartsWith("Engine", StringComparison.Ordinal)).Select(line => line.Split(' ', '.')[1]));
        Assert.Equal((Status.Optimal, "spatial"), (result.Status, result.Statistics.Engine));
        AssertClose(0.4, result.Objective, 1e-6);
    }

    [Theory]
    [InlineData(1), InlineData(2), InlineData(4), InlineData(8)]
    public void A_search_that_a_limit_stops_is_not_called_optimal_for_its_offsets(int nodeLimit)
    {
        const double Optimum = 159;
        var result = KnownCase.Read("verdicts/epoch-times").Model.Solve(new SolveOptions { NodeLimit = nodeLimit });
        if (result.Status == Status.Optimal)
            AssertClose(Optimum, result.Objective);
        else
            Assert.Equal(Limit.Nodes, result.Limit);
        if (result is { Objective: { } objective, Bound: { } bound })
            Assert.Equal((objective - bound) / objective, result.Gap!.Value, 1e-9);
    }

    [Theory]
    [InlineData("auto", "diagonal"), InlineData("cuts", "lp")]
    public void The_phases_share_out_the_time_of_a_solve(string method, string own)
    {
        var options = new SolveOptions { Method = Enum.Parse<Method>(method, ignoreCase: true) };
        var statistics = Portfolio(Covariance(20, 60, seed: 1), maxAssets: 4).Solve(options).Statistics;
        var names = statistics.Phases.Select(phase => phase.Name).ToList();
        Assert.Equal(["planning", "root", "tree", "polish", "check"], names.Intersect(["check", "planning", "polish", "root", "tree"]));
        Assert.Contains(own, names);
        Assert.All(statistics.Phases, phase => Assert.True(phase is { Calls: > 0, Seconds: >= 0 }));
        Assert.InRange(statistics.Phases.Sum(phase => phase.Seconds), 0, statistics.Seconds);
    }

    private static Result AfterWithdrawal(EngineLabel next, long? nodeLimit)
    {
        var budget = new Budget(null, TestContext.Current.CancellationToken);
        var run = new SolveRun(OneOfTwo, new SolveOptions { Method = Method.Plain, NodeLimit = nodeLimit }, budget, null) { Forced = next };
        var first = new PlanStep(new Quitter(run), "It is a test's.", EngineLabel.Knapsack);
        return ResultBuilder.Build(OneOfTwo, run, Runner.Run(run, new Planner(run).Plan().Prepend(first)));
    }

    /// <summary>Finds the worse solution and a bound that the plain relaxation does not reach, and withdraws.</summary>
    private sealed class Quitter(SolveRun run) : Engine(run)
    {
        public const long Nodes = 7;
        public const double Bound = 136;

        public override Findings? Begin() => null;

        public override Findings SolveRoot() => new();

        public override Findings Search(Findings root)
        {
            Run.Incumbent.Offer(Run.Incumbent.Check([0, 8, 0, 1], [])!);
            return new Findings { Bound = Bound, Nodes = Nodes, Withdrawal = "It gives up." };
        }
    }
}
