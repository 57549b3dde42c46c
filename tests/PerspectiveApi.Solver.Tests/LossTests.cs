using System.Globalization;
using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>The dense engine on logistic and Poisson losses, against branch-and-cut.</summary>
public sealed class LossTests
{
    [Theory]
    [InlineData("log(1 + exp(U))", 1.0, false, 1)]
    [InlineData("log(1 + exp(U))", 0.0, true, 1)]
    [InlineData("0.5*log(2*exp(U) + 3)", 0.1, true, -1)]
    [InlineData("exp((U)/4) - 0.2*(U)", 0.5, true, 1)]
    public void A_choice_of_features_has_the_optimum_and_the_duals_of_branch_and_cut(string loss, double ridge, bool hasIntercept, int sign)
    {
        var model = Regression(loss, ridge, hasIntercept, sign);

        var (own, other) = (model.Solve(new SolveOptions { Gap = 1e-7 }), model.Solve(new SolveOptions { Gap = 1e-7, Method = Method.Cuts }));

        Assert.Equal(("dense", Status.Optimal, Status.Optimal), (own.Statistics.Engine, own.Status, other.Status));
        AssertClose(other.Objective!.Value, own.Objective, 1e-6);
        Assert.Equal(other.Duals!.Fixed!["sum"], own.Duals!.Fixed!["sum"], 1e-4);
        Assert.Equal(other.Duals.Relaxation!["count"], own.Duals.Relaxation!["count"], 1e-4);
    }

    [Fact]
    public void A_start_gives_a_solution_before_the_tree()
    {
        var model = Regression("log(1 + exp(U))", 1, hasIntercept: true, 1);
        var best = model.Solve();

        AssertClose(best.Objective!.Value, model.Solve(new SolveOptions { Start = best.Values, NodeLimit = 0 }).Objective);
    }

    internal static Model Regression(string loss, double ridge, bool hasIntercept, int sign)
    {
        var (random, features) = (new Random(1), Enumerable.Range(0, 8).ToList());
        string Observe()
        {
            var entries = features.ConvertAll(_ => 2 * random.NextDouble() - 1);
            var label = entries[1] + entries[5] + 2 * random.NextDouble() > 0.7 ? -1 : 1;
            var terms = entries.Select((entry, feature) => string.Create(CultureInfo.InvariantCulture, $"{label * entry:F3}*b{feature}"));
            return loss.Replace("U", string.Join(" + ", hasIntercept ? terms.Append($"{label}*a") : terms), StringComparison.Ordinal);
        }

        return Json(JsonSerializer.Serialize(new
        {
            variables = (object[])[
                new { name = "a" },
                .. features.Select(feature => new { name = $"b{feature}", lower = -5, upper = 5, indicator = $"z{feature}" }),
                .. features.Select(feature => new { name = $"z{feature}", type = "binary" })],
            objective = new
            {
                sense = sign > 0 ? "minimize" : "maximize",
                expression = $"{sign}*({string.Join(" + ", Enumerable.Range(0, 40).Select(_ => Observe()))})",
                quadratic = features.Select(feature => new object[] { $"b{feature}", $"b{feature}", sign * ridge }),
            },
            constraints = new[]
            {
                new { name = "count", linear = features.ToDictionary(feature => $"z{feature}", _ => 1), upper = 3.0 },
                new { name = "sum", linear = features.ToDictionary(feature => $"b{feature}", _ => 1), upper = 0.5 },
            },
        }));
    }
}
