using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Tests.Oracle;

namespace PerspectiveApi.Solving.Tests;

/// <summary>The dense and separable engines, with a hook that holds the optimum that the general engine found.</summary>
public sealed class KnownOptimumTests
{
    private static readonly SolveOptions Tight = new() { Gap = 1e-7 };

    [Theory]
    [InlineData("knapsack")]
    [InlineData("flow")]
    [InlineData("facility")]
    public void No_step_of_a_separable_engine_removes_the_optimum(string engine)
    {
        foreach (var seed in Enumerable.Range(1000, 60))
            AssertKept(new SeparableDraw(engine, seed).Model, engine: null);
    }

    [Fact]
    public void No_step_of_the_dense_engine_removes_the_optimum()
    {
        foreach (var seed in Enumerable.Range(1000, 150))
            AssertKept(RandomModel.Draw(seed).ToModel(Units.Same), EngineLabel.Dense);
        foreach (var seed in Enumerable.Range(0, 3))
            AssertKept(Problems.Portfolio(Problems.Covariance(30, 200, seed), maxAssets: 3), EngineLabel.Dense);
    }

    [Theory]
    [InlineData("knapsack", "a^2 + b^2 + 3*onA + 4*onB")]
    [InlineData("dense", "a^2 + a*b + b^2 + 3*onA + 4*onB")]
    public void The_hook_fails_when_a_bound_passes_the_point_that_it_holds(string engine, string objective)
    {
        var model = Problems.Json($$"""
            {"variables": [{"name": "a", "lower": 0, "upper": 9, "indicator": "onA"}, {"name": "b", "lower": 0, "upper": 9, "indicator": "onB"},
                           {"name": "onA", "type": "binary"}, {"name": "onB", "type": "binary"}],
             "objective": {"expression": "{{objective}}"}, "constraints": [{"expression": "a + b == 5"}]}
            """);

        Assert.Equal(engine, model.Solve().Statistics.Engine);
        Assert.Contains("removed the known optimum",
            Assert.Throws<InvalidOperationException>(() => model.Solve(Tight, new Overrides(Optimum: [1, 0, 1, 0]))).Message);
    }

    private static void AssertKept(Model model, EngineLabel? engine)
    {
        if (model.Solve(Tight, new Overrides(EngineLabel.BranchAndCut)) is not { Status: Status.Optimal } general)
            return;
        var result = model.Solve(Tight, new Overrides(engine, Optimum: [.. general.Values!.Values]));
        Assert.Equal(general.Objective!.Value, result.Objective!.Value, 1e-6 * (1 + Math.Abs(general.Objective.Value)));
    }
}
