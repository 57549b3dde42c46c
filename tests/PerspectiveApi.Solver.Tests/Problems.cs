using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates;
using PerspectiveApi.Templates.Generation;

namespace PerspectiveApi.Solving.Tests;

/// <summary>Short ways to state a test's model.</summary>
internal static class Problems
{
    public static Model Json(string text) => ProblemReader.Read(Encoding.UTF8.GetBytes(text)).Model;

    public static Model Lp(string text) => ProblemReader.Read(Encoding.UTF8.GetBytes(text), "lp").Model;

    /// <summary>What <c>perspective generate</c> writes.</summary>
    public static JsonNode Generate(string family, GeneratorOptions options)
    {
        using var text = new MemoryStream();
        Generators.Write(family, options, text);
        return JsonNode.Parse(text.ToArray())!;
    }

    /// <summary>The result, and the lines of the log.</summary>
    public static (Result Result, List<string> Log) SolveAloud(this Model model, SolveOptions options)
    {
        var log = new LogLines();
        return (Solver.Solve(model, options, log, TestContext.Current.CancellationToken), log.Lines);
    }

    public static Result Solve(this Model model, SolveOptions? options = null) =>
        Solver.Solve(model, options ?? new SolveOptions { Gap = 1e-8 }, cancellation: TestContext.Current.CancellationToken);

    public static Result Solve(this Model model, SolveOptions options, Overrides overrides) =>
        Solver.Solve(model, options, overrides, null, TestContext.Current.CancellationToken);

    public static void EnsureSupported(this Model model, Method method) =>
        Solver.EnsureSupported(model, new SolveOptions { Method = method }, TestContext.Current.CancellationToken);

    /// <summary>A seeded sample covariance of a one-factor market. With fewer observations than assets it is singular.</summary>
    public static double[][] Covariance(int assets, int observations, int seed)
    {
        var random = new Random(seed);
        var market = Enumerable.Range(0, observations).Select(_ => random.NextDouble() - 0.5).ToArray();
        var returns = Enumerable.Range(0, assets).Select(_ => market.Select(move => 0.3 * move + random.NextDouble() - 0.5).ToArray()).ToArray();
        return [.. returns.Select(first => returns.Select(second => first.Zip(second, (a, b) => a * b).Sum() / observations).ToArray())];
    }

    public static Model Portfolio(double[][] covariance, int? maxAssets, double buyIn = 0.02) =>
        Json(JsonSerializer.Serialize(new { type = "portfolio", covariance, maxAssets, buyIn }));

    public static void AssertClose(double expected, double? actual, double tolerance = 1e-7)
    {
        Assert.NotNull(actual);
        Assert.Equal(expected, actual.Value, tolerance * (expected == 0 ? 1 : Math.Abs(expected)));
    }

    private sealed class LogLines : IProgress<SolveProgress>
    {
        public List<string> Lines { get; } = [];

        public void Report(SolveProgress value) => Lines.AddRange(value.Message is { } line ? [line] : []);
    }
}
