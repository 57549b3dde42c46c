using System.Text.Json;
using System.Text.Json.Nodes;

namespace PerspectiveApi.Harness;

/// <summary>Two problems to load a service with, each with a check that shares no code with the solver.</summary>
internal static class Workloads
{
    private const int Assets = 120;
    private const int MostHoldings = 15;
    private const double BuyIn = 0.01;

    /// <summary>Of 30 observations. It is singular, so the bound stays weak and the search goes on.</summary>
    private static readonly int[][] Covariance = MakeCovariance();

    /// <summary>A portfolio that is solved for as long as its time limit allows.</summary>
    public static string Endless { get; } =
        JsonSerializer.Serialize(new { type = "portfolio", covariance = Covariance, buyIn = BuyIn, maxAssets = MostHoldings });

    /// <summary>The best 10 of so many independent assets that are nearly alike. From 26, the method `plain` needs over a million nodes.</summary>
    public static string Independent(int assets) => JsonSerializer.Serialize(new
    {
        type = "portfolio",
        covariance = Enumerable.Range(0, assets).Select(row => Enumerable.Range(0, assets).Select(column => row == column ? 1 + 0.01 * row : 0)),
        maxAssets = 10,
    });

    /// <summary>Null if the job has proved the optimum of <see cref="Independent"/>: the least risky, each weighted against its variance.</summary>
    public static string? FaultOfIndependent(JsonNode job)
    {
        var (best, result) = (1 / Enumerable.Range(0, 10).Sum(asset => 1 / (1 + 0.01 * asset)), job["result"]);
        return (string?)result?["status"] == "optimal" && Math.Abs((double)result["objective"]! / best - 1) < 1e-4
            && (double)result["bound"]! / best is > 1 - 2e-4 and < 1 + 1e-9 ? null : $"The optimum is {best}, but it gives {job.ToJsonString()}";
    }

    /// <summary>Two generators, for a demand from 30 to 220. It takes about a millisecond.</summary>
    public static string Tiny(double demand) => $$"""
        {"variables": [{"name": "a", "lower": 20, "upper": 100, "indicator": "onA"}, {"name": "onA", "type": "binary"},
                       {"name": "b", "lower": 30, "upper": 120, "indicator": "onB"}, {"name": "onB", "type": "binary"}],
         "objective": {"expression": "100*onA + 10*a + 0.05*a^2 + 300*onB + 12*b + 0.02*b^2"},
         "constraints": [{"name": "demand", "expression": "a + b == {{demand}}"}]}
        """;

    /// <summary>Null if the job has the optimum of <see cref="Tiny"/>: one generator alone, or both at equal marginal costs.</summary>
    public static string? FaultOfTiny(JsonNode job, double demand)
    {
        static double Cost(double a, double b) => (a > 0 ? 100 + (10 * a) + (0.05 * a * a) : 0) + (b > 0 ? 300 + (12 * b) + (0.02 * b * b) : 0);
        var shared = Math.Min(Math.Max((2 + (0.04 * demand)) / 0.14, Math.Max(20, demand - 120)), Math.Min(100, demand - 30));
        var best = Math.Min(
            demand >= 50 ? Cost(shared, demand - shared) : double.PositiveInfinity,
            Math.Min(demand <= 100 ? Cost(demand, 0) : double.PositiveInfinity, demand <= 120 ? Cost(0, demand) : double.PositiveInfinity));
        var result = job["result"];
        if ((string?)result?["status"] != "optimal")
            return $"It is not optimal: {job.ToJsonString()}";
        var (a, b, objective) = ((double)result["values"]!["a"]!, (double)result["values"]!["b"]!, (double)result["objective"]!);
        return Math.Abs((objective / best) - 1) < 1e-4 && Math.Abs((Cost(a, b) / objective) - 1) < 1e-9 && Math.Abs(a + b - demand) < 1e-6
            ? null
            : $"A demand of {demand} costs {best}, but it gives {objective} at a = {a} and b = {b}.";
    }

    /// <summary>Null if the job has a feasible portfolio of <see cref="Endless"/>, with the variance that it claims.</summary>
    public static string? FaultOfEndless(JsonNode job)
    {
        if (job["result"]?["values"] is not { } values)
            return $"It has no solution: {job.ToJsonString()}";
        var held = Enumerable.Range(0, Assets).Select(asset => (Asset: asset, Weight: (double)values[$"weight[{asset + 1}]"]!))
            .Where(holding => holding.Weight != 0).ToList();
        var variance = held.Sum(one => held.Sum(other => one.Weight * other.Weight * Covariance[one.Asset][other.Asset]));
        var objective = (double)job["result"]!["objective"]!;
        return held.Count <= MostHoldings && held.TrueForAll(holding => holding.Weight >= BuyIn - 1e-9)
            && Math.Abs(held.Sum(holding => holding.Weight) - 1) < 1e-6 && Math.Abs((variance / objective) - 1) < 1e-6
            && !((double?)job["result"]!["bound"] > objective)
                ? null
                : $"Its {held.Count} holdings have the variance {variance}, and it gives {objective}.";
    }

    private static int[][] MakeCovariance()
    {
        var random = new Random(7);
        var returns = Enumerable.Range(0, Assets).Select(_ => Enumerable.Range(0, 30).Select(_ => random.Next(-50, 51)).ToArray()).ToArray();
        return [.. returns.Select(row => returns.Select(column => row.Zip(column, (left, right) => left * right).Sum()).ToArray())];
    }
}
