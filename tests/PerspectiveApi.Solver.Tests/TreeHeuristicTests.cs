using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Relaxations;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>Models on which a plain dive never reaches a solution, and the threads that look for one while the root is solved.</summary>
public sealed class TreeHeuristicTests
{
    /// <summary>The lots add up to the whole only if b is a multiple of 43 and c of 7, and one more lot always mends a fraction.</summary>
    [Fact]
    public void Thousands_of_lots_that_must_add_up_exactly_are_found()
    {
        var model = Json("""
            {"variables": [{"name": "a", "type": "integer", "lower": 0}, {"name": "b", "type": "integer", "lower": 9000},
                           {"name": "c", "type": "integer", "lower": 0}],
             "objective": {"expression": "(a/78000 - 0.21)^2 + exp(b/43000) + (c/56000 - 0.5)^4"},
             "constraints": [{"expression": "a/78000 + b/43000 + c/56000", "lower": 1, "upper": 1}]}
            """);
        var least = (from b in Enumerable.Range(210, 790)
                     from c in Enumerable.Range(0, 2 * (1000 - b) + 1)
                     select Math.Pow(1 - b / 1000.0 - c / 2000.0 - 0.21, 2) + Math.Exp(b / 1000.0) + Math.Pow(c / 2000.0 - 0.5, 4)).Min();

        var result = model.Solve(new SolveOptions { Gap = 1e-2, NodeLimit = 50_000 });

        Assert.Equal(Status.Optimal, result.Status);
        Assert.InRange(least, result.Bound!.Value, result.Objective!.Value + 1e-9);
    }

    /// <summary>Whichever of x and y is rounded up, the other follows it to a fraction again.</summary>
    [Fact]
    public void A_dive_that_could_round_outwards_for_ever_ends()
    {
        var model = Json("""
            {"variables": [{"name": "x", "type": "integer", "lower": 0}, {"name": "y", "type": "integer", "lower": 0},
                           {"name": "gap", "lower": 0.2, "upper": 0.4}, {"name": "slip", "lower": -0.1, "upper": 0.1}],
             "objective": {"expression": "x + y + exp(gap + slip)"},
             "constraints": [{"expression": "x - y - gap - slip", "lower": 0, "upper": 0}]}
            """);
        var run = new SolveRun(model, new SolveOptions(), new Budget(null, TestContext.Current.CancellationToken), null);
        var lifted = new LiftedProblem(run);
        using var search = new BranchAndCut(new CutProblem(Presolved.Start(lifted.Lifted.Formulation, null), lifted.Probing.Implications, lifted));
        search.Seed([], null).Cut(integerRounds: 0);

        new LpDiving(search.Relaxation).Run(search.Root, DiveRule.Upwards);

        Assert.InRange(search.Relaxation.Diver.Lp.Solves, 10, 200);
    }

    [Theory]
    [InlineData(1), InlineData(2), InlineData(3)]
    public void Other_threads_scout_during_the_root_and_the_optimum_stays(int seed)
    {
        var random = new Random(seed);
        int[] loads = [.. Enumerable.Range(0, 12).Select(_ => random.Next(10, 60))];
        var first = string.Join(" + ", loads.Select((load, job) => $"{load}*x{job}"));
        var setUp = string.Join(" + ", loads.Select((_, job) => $"{job}*x{job}/50"));
        var model = Json(JsonSerializer.Serialize(new
        {
            variables = loads.Select((_, job) => new { name = $"x{job}", type = "binary" }),
            objective = new { expression = $"exp(({first})/90) + exp(({loads.Sum()} - ({first}))/70) + {setUp}" },
        }));
        double CostOf(int choice)
        {
            var chosen = Enumerable.Range(0, loads.Length).Where(job => ((choice >> job) & 1) == 1).ToList();
            var load = chosen.Sum(job => loads[job]);
            return Math.Exp(load / 90.0) + Math.Exp((loads.Sum() - load) / 70.0) + chosen.Sum() / 50.0;
        }

        var result = model.Solve(new SolveOptions { Gap = 1e-7, Threads = 2 });

        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(Enumerable.Range(0, 1 << loads.Length).Min(CostOf), result.Objective, 1e-6);
        Assert.Equal(Environment.ProcessorCount > 1, result.Statistics.Phases.Any(phase => phase.Name == "scouting"));
    }
}
