using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Tests.Oracle;

namespace PerspectiveApi.Solving.Tests;

public sealed class EnumerationTests
{
    private static readonly Units[] Rescalings = [new(1e-8, 1, 1), new(1e8, 1, 1), new(1, 1e-8, 1), new(1, 1e8, 1), new(1, 1, 1e-8), new(1, 1, 1e8)];

    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    [InlineData(200)]
    [InlineData(300)]
    [InlineData(400)]
    public void A_hundred_random_models_agree_with_enumeration_in_any_order_and_units(int firstSeed)
    {
        for (var seed = firstSeed; seed < firstSeed + 100; seed++)
            AssertAgrees(RandomModel.Draw(seed), seed);
    }

    /// <summary>Degenerate points, rays at y = 0, empty rows, and rows whose coefficients hide a violation from the checker.</summary>
    [Theory]
    [InlineData(139)]
    [InlineData(204)]
    [InlineData(463)]
    [InlineData(579)]
    [InlineData(600)]
    [InlineData(1005)]
    [InlineData(2209)]
    [InlineData(2481)]
    [InlineData(2545)]
    [InlineData(3188)]
    [InlineData(3189)]
    [InlineData(5222)]
    [InlineData(5999)]
    [InlineData(18130)]
    public void Awkward_models_agree_with_enumeration(int seed) => AssertAgrees(RandomModel.Draw(seed, maxBlocks: 7), seed);

    [Theory]
    [InlineData(1e6, 0)]
    [InlineData(1e9, 200)]
    public void Big_ms_that_do_not_bind_change_nothing(double m, int firstSeed)
    {
        foreach (var seed in Enumerable.Range(firstSeed, 200))
        {
            var model = RandomModel.Draw(seed, maxBlocks: 5);
            if (Enumeration.Solve(model) is var cost && !double.IsNegativeInfinity(cost))
                AssertAgrees(model.WithBigM(m), seed, cost);
        }
    }

    /// <summary>Large enough for compaction, new diagonals and neighbourhood search to take part.</summary>
    [Theory]
    [InlineData(1, 200, 1)]
    [InlineData(2, 20, 1)]
    [InlineData(3, 8, 1)]
    [InlineData(4, 200, 2)]
    [InlineData(5, 20, 2)]
    public void The_best_three_of_ninety_assets_agree_with_enumeration(int seed, int observations, int threads)
    {
        var q = Problems.Covariance(90, observations, seed);
        var best = double.PositiveInfinity;
        for (var i = 0; i < q.Length; i++)
        {
            for (var j = 0; j < i; j++)
            {
                for (var k = 0; k < j; k++)
                {
                    // The least variance of three assets, with the third weight written as 1 − a − b. Optima with fewer assets are not the best here.
                    var (aa, ab, bb) = (q[i][i] - 2 * q[i][k] + q[k][k], q[i][j] - q[i][k] - q[j][k] + q[k][k], q[j][j] - 2 * q[j][k] + q[k][k]);
                    var (ga, gb, determinant) = (q[k][k] - q[i][k], q[k][k] - q[j][k], aa * bb - ab * ab);
                    var (a, b) = ((ga * bb - gb * ab) / determinant, (gb * aa - ga * ab) / determinant);
                    if (a >= 0 && b >= 0 && a + b <= 1)
                        best = Math.Min(best, q[k][k] - a * ga - b * gb);
                }
            }
        }

        var result = Problems.Portfolio(q, maxAssets: 3, buyIn: 0).Solve(new SolveOptions { Gap = 1e-6, Threads = threads });

        Assert.Equal(Status.Optimal, result.Status);
        Problems.AssertClose(best, result.Objective, 1e-6);
        Assert.True(result.Bound <= best * (1 + 1e-9));
    }

    private static void AssertAgrees(RandomModel model, int seed) => AssertAgrees(model, seed, Enumeration.Solve(model));

    private static void AssertAgrees(RandomModel model, int seed, double cost)
    {
        var status = double.IsFinite(cost) ? Status.Optimal : cost > 0 ? Status.Infeasible : Status.Unbounded;
        foreach (var (units, order) in Rescalings.Select(units => (units, 0)).Prepend((Units.Same, seed + 1)).Prepend((Units.Same, 0)))
        {
            var result = model.ToModel(units).Solve(new SolveOptions { Gap = 1e-7, Seed = order }, new Overrides(EngineLabel.Dense));
            var (unit, tolerance) = (model.Maximises ? -units.Cost : units.Cost, 1e-6 * (1 + Math.Abs(cost)));
            var agrees = result.Status == status && (status != Status.Optimal
                || (Math.Abs(result.Objective!.Value / unit - cost) <= tolerance && result.Check!.MaxViolation <= 1e-9
                    && result.Duals?.Fixed is not null));
            Assert.True(agrees, $"Seed {seed}, order {order}, {units}: {result.Status} {result.Objective / unit}, but enumeration gives {cost}.");
        }
    }
}
