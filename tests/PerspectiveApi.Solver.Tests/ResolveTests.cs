using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>Solving again: with values held, from a start that no longer fits, and with what an earlier solve left.</summary>
public sealed class ResolveTests
{
    private const string Units = """
        {"variables": [{"name": "a", "lower": 20, "upper": 100, "indicator": "onA"}, {"name": "onA", "type": "binary"},
                       {"name": "b", "type": "semicontinuous", "lower": 30, "upper": 120}],
         "objective": {"expression": "100*onA + 10*a + 0.05*a^2 + 12*b + 0.02*b^2"},
         "constraints": [{"name": "demand", "expression": "a + b == 90"}]}
        """;

    private static readonly SolveOptions Exact = new() { Gap = 1e-8 };

    [Theory]
    [InlineData("""{"onA": 1}""", 1230)]
    [InlineData("""{"onA": 0.9999999}""", 1230)]
    [InlineData("""{"a": 0}""", 1242)]
    [InlineData("""{"b": 0}""", 1405)]
    [InlineData("""{"a": 20}""", 1258)]
    [InlineData("""{"a": 60, "onA": 1, "b": 30}""", 1258)]
    public void Held_values_bind(string fix, double objective)
    {
        var result = Json(Units).Solve(Exact with { Fix = Values(fix) });

        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(objective, result.Objective);
        Assert.All(Values(fix), held => Assert.Equal(Math.Round(held.Value), result.Values![held.Key]));
    }

    [Theory]
    [InlineData("""{"a": 10}""", "the lower bound of 'a' is 20")]
    [InlineData("""{"b": 121}""", "the upper bound of 'b' is 120")]
    [InlineData("""{"onA": 0.5}""", "whole numbers")]
    [InlineData("""{"a": 50, "onA": 0}""", "need 'onA' to be 1")]
    [InlineData("""{"a": 0, "onA": 1}""", "need 'onA' to be 0")]
    [InlineData("""{"onA": 1, "b": 80}""", "the rule 'demand'")]
    [InlineData("""{"onA": 0, "b": 80}""", "the rule 'demand'")]
    public void A_held_value_that_breaks_a_rule_names_it(string fix, string cause)
    {
        var result = Json(Units).Solve(Exact with { Fix = Values(fix) });

        Assert.Equal(Status.Infeasible, result.Status);
        Assert.Contains(cause, result.Warnings.Single(warning => warning.Code == "fix-conflict").Message);
    }

    [Fact]
    public void A_whole_solution_is_priced_on_new_data_and_its_violations_follow()
    {
        var earlier = Json(Units.Replace("90\"", "90\", \"penalty\": 50")).Solve().Values!.Append(new("gone", 1)).ToDictionary();

        var result = Json(Units.Replace("90\"", "93\", \"penalty\": 50")).Solve(Exact with { Fix = earlier });

        AssertClose(1230 + 3 * 50, result.Objective);
        Assert.Contains(result.Warnings, warning => warning.Code == "unknown-fix");
    }

    [Theory]
    [InlineData(Method.Auto)]
    [InlineData(Method.Cuts)]
    public void A_start_that_new_limits_break_is_repaired(Method method)
    {
        var covariance = Covariance(30, 200, seed: 5);
        var (start, log) = (Portfolio(covariance, maxAssets: 6).Solve(new SolveOptions { NodeLimit = 20 }).Values, new Log());

        var result = Solver.Solve(
            Portfolio(covariance, maxAssets: 3), Exact with { Start = start, Method = method }, log, TestContext.Current.CancellationToken);

        Assert.Contains("Repaired the start.", log.Lines);
        AssertClose(Portfolio(covariance, maxAssets: 3).Solve().Objective!.Value, result.Objective);
    }

    [Fact]
    public void A_kept_diagonal_serves_other_limits_and_changes_nothing()
    {
        var (covariance, kept) = (Covariance(60, 2000, seed: 2), new RecentCache<double[]>(1 << 20));
        (Result Result, bool IsReused) SolveWith(Model model, RecentCache<double[]> cache)
        {
            var log = new Log();
            var result = Solver.Solve(model, Exact with { Reuse = cache }, log, TestContext.Current.CancellationToken);
            return (result, log.Lines.Exists(line => line.StartsWith("Took the diagonal", StringComparison.Ordinal)));
        }

        var account = Portfolio(covariance, maxAssets: 3, buyIn: 0.2);
        var (first, second, alone) = (SolveWith(Portfolio(covariance, maxAssets: 2), kept), SolveWith(account, kept), SolveWith(account, new(0)));
        covariance[3][3] *= 0.99;
        var other = SolveWith(Portfolio(covariance, maxAssets: 2), kept);

        Assert.Equal((false, true, false, false), (first.IsReused, second.IsReused, alone.IsReused, other.IsReused));
        Assert.Equal(alone.Result.Statistics with { Seconds = 0, Phases = [] }, second.Result.Statistics with { Seconds = 0, Phases = [] });
        Assert.Equal(Status.Optimal, second.Result.Status);
        AssertClose(account.Solve().Objective!.Value, second.Result.Objective);
    }

    [Fact]
    public void A_start_may_leave_out_the_variables_of_a_cone()
    {
        var model = Problems.Json("""
            {"variables": [{"name": "x", "lower": 0, "upper": 4}, {"name": "z", "lower": 0}, {"name": "y", "type": "binary"}],
             "objective": {"expression": "z + y - 4*x"}, "constraints": [{"expression": "x^2 <= z*y"}]}
            """);

        Problems.AssertClose(-3, model.Solve(new SolveOptions { Gap = 1e-7, Start = Values("""{"y": 1}""") }).Objective, 1e-6);
    }

    [Fact]
    public void The_cache_drops_what_was_used_longest_ago()
    {
        var cache = new RecentCache<string>(25_000);
        cache.Keep("a", "A", 10_000);
        cache.Keep("b", "B", 10_000);
        cache.Find("a");
        cache.Keep("c", "C", 10_000);
        cache.Keep("huge", "H", 30_000);

        Assert.Equal(("A", null, "C", null), (cache.Find("a"), cache.Find("b"), cache.Find("c"), cache.Find("huge")));
    }

    private static Dictionary<string, double> Values(string json) => JsonSerializer.Deserialize<Dictionary<string, double>>(json)!;

    private sealed class Log : IProgress<SolveProgress>
    {
        public List<string> Lines { get; } = [];

        public void Report(SolveProgress value) => Lines.Add(value.Message ?? "");
    }
}
