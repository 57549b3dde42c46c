using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Templates.Tests;

public sealed class RegressionPathTests
{
    private static readonly SolveOptions Exact = new() { Gap = 1e-9 };

    [Theory]
    [InlineData("{}")]
    [InlineData("""{"penalty": 3, "intercept": false}""")]
    [InlineData("""{"ridge": 0.2, "constraints": [{"expression": "selected[3] + selected[4] >= 2"}]}""")]
    public void Each_size_is_the_problem_with_that_limit(string more)
    {
        var (result, report) = Solve(Read(more, maxFeatures: 9, path: true));

        Assert.Equal([1, 2, 3, 4, 5, 6], report["path"]!.AsArray().Select(point => (int)point!["maxFeatures"]!));
        Assert.DoesNotContain(result.Warnings, warning => warning.Code == "path-incomplete");
        Assert.All(report["path"]!.AsArray(), point =>
        {
            var size = (int)point!["maxFeatures"]!;
            var (alone, own) = Solve(Read(more, size, path: false));
            var chosen = report["pathCoefficients"]!.AsArray().Where(entry => (int)entry!["maxFeatures"]! == size);
            Assert.Equal(PublicNames.Of(alone.Status), $"{point["status"]}");
            Assert.Equal(alone.Objective ?? 0, (double?)point["objective"] ?? 0, 1e-7);
            Assert.Equal(
                own["coefficients"]?.AsArray().Select(entry => $"{entry!["feature"]}") ?? [], chosen.Select(entry => $"{entry!["feature"]}"));
        });
    }

    [Fact]
    public void A_cancelled_path_keeps_the_sizes_that_it_has()
    {
        var (problem, solves) = (Read("{}", maxFeatures: 4, path: true), 0);
        Result Other(Model model, SolveOptions options) => Solver.Solve(model, options) with { Limit = ++solves == 1 ? Limit.Cancelled : null };
        var (solved, result) = problem.Solve(Exact, options => Solver.Solve(problem.Model, options), Other);

        var statuses = solved.Report(result)!["path"]!.AsArray().Select(point => $"{point!["status"]}");
        Assert.Equal(["optimal", "feasible", "feasible", "optimal"], statuses);
        Assert.Equal((1, "path-incomplete"), (solves, result.Warnings[^1].Code));
    }

    [Fact]
    public void A_path_needs_a_limit() => Assert.Equal(
        "$.path", Assert.Throws<InvalidInputException>(() => Read("""{"penalty": 1}""", maxFeatures: null, path: true)).Errors.Single().Place);

    private static Problem Read(string more, int? maxFeatures, bool path)
    {
        var random = new Random(3);
        double[][] x = [.. Enumerable.Range(0, 20).Select(_ => Enumerable.Range(0, 6).Select(_ => random.NextDouble()).ToArray())];
        var y = Array.ConvertAll(x, row => 1 + 5 * row[0] - 3 * row[4] + random.NextDouble());
        var problem = JsonSerializer.SerializeToNode(new { type = "sparse-regression", x, y, maxFeatures, path })!;
        foreach (var (field, value) in JsonNode.Parse(more)!.AsObject())
            problem[field] = value!.DeepClone();
        return ProblemReader.Read(Encoding.UTF8.GetBytes(problem.ToJsonString()));
    }

    private static (Result Result, JsonObject Report) Solve(Problem problem)
    {
        var (solved, result) = problem.Solve(Exact, options => Solver.Solve(problem.Model, options), (model, own) => Solver.Solve(model, own));
        return (result, solved.Report(result) ?? []);
    }
}
