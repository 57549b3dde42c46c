using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Engines.Dense;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

public sealed class SubsetTests
{
    private static readonly Budget Unlimited = new(null, CancellationToken.None);

    [Fact]
    public void The_bound_never_exceeds_the_best_subset_whichever_subset_it_starts_from()
    {
        var proved = 0;
        for (var seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            var (x, y) = Draw(random, rows: new[] { 8, 30, 250 }[seed % 3], features: 11, shared: seed % 4 * 0.5, noise: seed % 5 * 0.4);
            var (ridge, penalty) = (new[] { 0, 0.01, 3 }[seed / 3 % 3], seed % 2 * 0.02 * y.Sum(value => value * value));
            double[] Varied(double size) => [.. x.Select(_ => size * (1 + random.NextDouble()))];
            var problem = new LeastSquares(x, y, Varied(ridge), Varied(penalty), Limit: random.Next(1, 7));
            var optimum = Subsets(x.Length, problem.Limit).Min(subset => CostOf(problem, subset));
            var (good, cost) = Stepwise.Select(problem);
            var (bound, rounding) = (SubsetBound.Find(problem, good, 2 * cost, Unlimited), 1e-8 * y.Sum(value => value * value));

            Assert.Equal(CostOf(problem, good), cost, rounding);
            Assert.True(bound <= optimum + rounding, $"Seed {seed}: {bound} exceeds {optimum}.");
            Assert.True(SubsetBound.Find(problem, [0, 5, 9], 2 * cost, Unlimited) <= optimum + rounding, $"Seed {seed}, from a poor subset.");
            proved += bound >= 0.999 * optimum ? 1 : 0;
        }

        Assert.True(proved > 50, $"Only {proved} bounds were tight.");
    }

    [Theory, InlineData(0.3, 2, null), InlineData(0.3, null, 40.0), InlineData(30, 2, null)]
    public void A_wide_regression_has_the_best_of_all_pairs(double noise, int? maxFeatures, double? penalty)
    {
        var (x, y) = Draw(new Random(1), rows: 150, features: 610, shared: 0.3, noise);
        var problem = new LeastSquares(x, y, [.. x.Select(_ => 0.1)], [.. x.Select(_ => penalty ?? 0)], 2);
        var rows = y.Select((_, row) => x.Select(feature => feature[row]));
        var model = Json(JsonSerializer.Serialize(
            new { type = "sparse-regression", x = rows, y, ridge = 0.1, maxFeatures, penalty, intercept = false }));

        var result = model.Solve(new SolveOptions { NodeLimit = 1 });

        var best = Subsets(x.Length, 2).Min(subset => CostOf(problem, subset));
        Assert.True(result.Bound <= best && result.Bound > 0.9 * best, $"The bound is {result.Bound}, and the best pair costs {best}.");
        if (noise < 1)
            Assert.Equal((Status.Optimal, 1), (result.Status, Math.Round(result.Objective!.Value / best, 8)));
    }

    [Fact]
    public void The_tree_of_subsets_passes_over_none_that_is_below_the_cutoff()
    {
        const int Features = 18;
        var (visited, all) = (0, 0);
        for (var seed = 0; seed < 24; seed++)
        {
            var random = new Random(seed);
            var (x, y) = Draw(random, rows: new[] { 10, 60, 600 }[seed % 3], Features, shared: seed % 4 * 0.2, noise: 0.5 + seed % 5);
            x = Array.ConvertAll(x, feature => Array.ConvertAll(feature, entry => entry / Math.Sqrt(Numerics.Vectors.Dot(feature, feature))));
            double[] penalties = [.. x.Select(_ => seed % 2 * (3 * random.NextDouble() - 0.5))];
            var problem = new LeastSquares(x, y, new double[Features], penalties, Limit: 2 + seed / 8);
            var costs = Subsets(Features, problem.Limit).ToDictionary(subset => string.Join(' ', subset), subset => CostOf(problem, subset));
            var cutoff = costs.Values.Order().ElementAt(seed);
            var form = new GramForm(
                [.. Enumerable.Range(0, Features)], Array.ConvertAll(x, problem.Correlate), problem.Correlate(y), penalties,
                Numerics.Vectors.Dot(y, y), Size: 1, problem.Limit);
            List<string> met = [];
            bool Meet(int[] subset)
            {
                met.Add(string.Join(' ', subset.Order()));
                return true;
            }

            Assert.True(new SubsetTree(form, () => cutoff, Meet, () => false).TrySearch());

            Assert.Equal(costs.Where(subset => subset.Value <= cutoff).Select(subset => subset.Key).Order(), met.Order());
            (visited, all) = (visited + met.Count, all + costs.Count);
        }

        Assert.InRange(visited, 24, all / 10);
    }

    [Theory, InlineData(0), InlineData(0.001)]
    public void With_a_small_ridge_and_few_rows_the_best_triple_is_proved_at_the_root(double ridge)
    {
        var (x, y) = Draw(new Random(2), rows: 20, features: 45, shared: 0.5, noise: 1);
        var rows = y.Select((_, row) => x.Select(feature => feature[row]));
        var model = Json(JsonSerializer.Serialize(new { type = "sparse-regression", x = rows, y, ridge, maxFeatures = 3, intercept = false }));

        var result = model.Solve(new SolveOptions { NodeLimit = 3 });

        var problem = new LeastSquares(x, y, [.. x.Select(_ => ridge)], new double[x.Length], 3);
        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(Subsets(x.Length, 3).Min(subset => CostOf(problem, subset)), result.Objective, 1e-4);
    }

    [Theory, InlineData(1, 1), InlineData(2, 0.4), InlineData(3, 0.34)]
    public void Tracking_on_a_singular_covariance_is_proved_in_a_few_nodes(int seed, double maxWeight)
    {
        var covariance = Covariance(assets: 30, observations: 12, seed);
        var groups = new { some = new { assets = "1 2 3 4".Split(), minWeight = 0.1 } };
        var model = Json(JsonSerializer.Serialize(new { type = "portfolio", covariance, benchmark = 1.0 / 30, maxAssets = 3, maxWeight, groups }));

        var (own, plain) = (model.Solve(new SolveOptions { NodeLimit = 50 }), model.Solve(new SolveOptions { Method = Method.Plain }));

        Assert.Equal((Status.Optimal, Status.Optimal), (own.Status, plain.Status));
        Assert.Equal(1, own.Objective!.Value / plain.Objective!.Value, 1e-4);
    }

    /// <summary>Features 1 and 4 explain the target.</summary>
    private static (double[][] X, double[] Y) Draw(Random random, int rows, int features, double shared, double noise)
    {
        double[] Noise() => [.. Enumerable.Range(0, rows).Select(_ => 4 * random.NextDouble() - 2)];
        var common = Noise();
        double[][] x = [.. Enumerable.Range(0, features).Select(_ => Noise().Zip(common, (own, all) => own + shared * all).ToArray())];
        return (x, [.. Noise().Select((error, row) => x[1][row] - x[4][row] + noise * error)]);
    }

    private static IEnumerable<int[]> Subsets(int count, int most) => most == 0 ? [[]]
        : Enumerable.Range(0, count).SelectMany(last => Subsets(last, most - 1).Select(rest => (int[])[.. rest, last])).Append([]);

    /// <summary>Gaussian elimination on the normal equations, bordered by the target, leaves the least value in the corner.</summary>
    private static double CostOf(LeastSquares problem, int[] subset)
    {
        double[][] columns = [.. subset.Select(feature => problem.Features[feature]), problem.Target];
        var matrix = Array.ConvertAll(columns, first => Array.ConvertAll(columns, second => Numerics.Vectors.Dot(first, second)));
        for (var pivot = 0; pivot < subset.Length; pivot++)
        {
            matrix[pivot][pivot] += problem.Ridges[subset[pivot]];
            foreach (var row in matrix.Skip(pivot + 1))
                Numerics.Vectors.AddScaled(-row[pivot] / matrix[pivot][pivot], matrix[pivot], row);
        }

        return matrix[^1][^1] + subset.Sum(feature => problem.Penalties[feature]);
    }
}
