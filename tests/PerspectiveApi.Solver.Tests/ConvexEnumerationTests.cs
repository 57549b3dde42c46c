using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Tests.Oracle;

namespace PerspectiveApi.Solving.Tests;

/// <summary>The sparse engines against enumeration. Where the optimum is known, a hook fails the solve if any step removes it.</summary>
public sealed class ConvexEnumerationTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(250)]
    [InlineData(500)]
    [InlineData(750)]
    public void Random_convex_models_agree_with_enumeration_and_keep_their_optimum(int firstSeed)
    {
        for (var seed = firstSeed; seed < firstSeed + 250; seed++)
        {
            var model = new ConvexModel(seed);
            var (cost, point) = model.Enumerate();
            var overrides =
                new Overrides(seed % 5 == 0 ? EngineLabel.OuterApproximation : EngineLabel.BranchAndCut, double.IsFinite(cost) ? point : null);
            var result = Problems.Json(model.Json).Solve(new SolveOptions { Gap = 1e-6 }, overrides);
            var agrees = double.IsFinite(cost)
                ? result is { Status: Status.Optimal, Duals.Fixed: not null }
                && Math.Abs(model.Sign * result.Objective!.Value - cost) <= 1e-5 * (1 + Math.Abs(cost))
                : result.Status == Status.Infeasible;
            Assert.True(agrees, $"Seed {seed}: {result.Status} {model.Sign * result.Objective}, but enumeration gives {cost}.");
        }
    }

    [Fact]
    public void The_hook_fails_when_the_point_that_it_holds_is_cut_off()
    {
        var model = Problems.Json("""
            {"variables": [{"name": "x", "lower": 1, "upper": 3, "indicator": "y"}, {"name": "y", "type": "binary"}],
             "objective": {"expression": "exp(x) - 5*x"}, "constraints": [{"expression": "x <= 2"}]}
            """);
        Assert.Contains("removed the known optimum",
            Assert.Throws<InvalidOperationException>(() => model.Solve(new SolveOptions(), new Overrides(Optimum: [3, 1]))).Message);
    }

    [Theory]
    [InlineData(1, 1, 1, 0)]
    [InlineData(1e-8, 1, 1e8, 0)]
    [InlineData(1, 1e8, 1e-8, 0)]
    [InlineData(1e8, 1e-8, 1, 0)]
    [InlineData(1, 1, 1, 1e9)]
    public void Quadratic_models_agree_with_enumeration_in_any_units_and_with_big_ms(double cost, double value, double row, double bigM)
    {
        // The later seeds have singular objectives, rows with no terms, and columns that two bounds fix.
        foreach (var seed in Enumerable.Range(0, 120).Concat([125, 139, 155, 170, 223, 290, 297, 468, 588, 849, 857, 977]))
        {
            var model = RandomModel.Draw(seed, maxBlocks: 7);
            var least = Enumeration.Solve(model);
            if (bigM > 0 && double.IsNegativeInfinity(least))
                continue;
            var result = (bigM > 0 ? model.WithBigM(bigM) : model).ToModel(new Units(cost, value, row))
                .Solve(new SolveOptions { Gap = 1e-7 }, new Overrides(EngineLabel.BranchAndCut));
            var found = result.Objective / (model.Maximises ? -cost : cost);
            var agrees = double.IsFinite(least) ? result.Status == Status.Optimal && Math.Abs(found!.Value - least) <= 1e-6 * (1 + Math.Abs(least))
                : result.Status == (least > 0 ? Status.Infeasible : Status.Unbounded);
            Assert.True(agrees, $"Seed {seed}: {result.Status} {found}, but enumeration gives {least}.");
        }
    }
}
