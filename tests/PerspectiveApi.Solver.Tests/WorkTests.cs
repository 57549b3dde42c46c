using System.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates;
using PerspectiveApi.Templates.Generation;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>
/// Holds the nodes and the LPs that each engine needs, so that a slower search fails with nothing timed. Lower a count when a change gains.
/// </summary>
public sealed class WorkTests
{
    /// <summary>
    /// A processor with other vector instructions rounds differently, and so searches another tree. Each count is a sum over seeds.
    /// </summary>
    private const double Room = 1.5;
    private const int Seeds = 4;

    [Theory]
    [InlineData("mean-variance", 80, null, "auto", "dense", 679, 0)]
    [InlineData("mean-variance", 25, null, "cuts", "branch-and-cut", 106, 221)]
    [InlineData("sensor", 500, "h", "auto", "knapsack", 8, 0)]
    [InlineData("network", 300, "h-h", "auto", "flow", 4, 0)]
    [InlineData("facility", 15, null, "auto", "facility", 30, 0)]
    [InlineData("ofdma", 72, "0.9", "auto", "assignment", 6, 0)]
    [InlineData("unit-commitment", 5, "thermal", "cuts", "branch-and-cut", 779, 1508)]
    [InlineData("unit-commitment", 5, "thermal", "auto", "branch-and-price", 56, 0)]
    public void A_family_takes_no_more_work_than_it_did(string family, int size, string? kind, string method, string engine, int nodes, int lps)
    {
        var options = new SolveOptions { Method = Enum.Parse<Method>(method, ignoreCase: true), Gap = family == "ofdma" ? 1e-3 : 1e-4 };
        var models = Enumerable.Range(1, Seeds).Select(seed => Generate(family, new GeneratorOptions { Size = size, Class = kind, Seed = seed }));
        AssertWithin(models.Select(model => Json(model.ToJsonString()).Solve(options)), engine, nodes, lps);
    }

    /// <summary>The limit is 70% of what the best design without it takes.</summary>
    [Theory]
    [InlineData("sensor", 500, "h", "maxSensors", "knapsack", 4)]
    [InlineData("sensor", 500, "h", "budget", "knapsack", 40)]
    [InlineData("network", 150, "h-l", "maxArcs", "flow", 4)]
    [InlineData("network", 150, "h-l", "budget", "flow", 4)]
    [InlineData("facility", 15, null, "maxFacilities", "facility", 30)]
    [InlineData("facility", 15, null, "budget", "facility", 58)]
    public void A_count_or_a_budget_takes_no_more_work_than_it_did(string family, int size, string? kind, string field, string engine, int nodes)
    {
        var options = new SolveOptions { Gap = 1e-3 };
        Result SolveLimited(int seed)
        {
            var shape = family == "network" ? "nodes" : null;
            var problem = Generate(family, new GeneratorOptions { Size = size, Class = kind, Shape = shape, Seed = seed });
            var free = ProblemReader.Read(Encoding.UTF8.GetBytes(problem.ToJsonString()));
            var report = free.Report(free.Model.Solve(options))!;
            problem[field] = Math.Floor(0.7 * (field == "budget" ? (double)report["fixedCost"]! : (int)report["count"]!));
            return Json(problem.ToJsonString()).Solve(options);
        }

        AssertWithin(Enumerable.Range(1, Seeds).Select(SolveLimited), engine, nodes, 0);
    }

    [Theory]
    [InlineData("economies-of-scale", "auto", "spatial", 20, 52)]
    [InlineData("ac-power-flow", "auto", "spatial", 132, 694)]
    [InlineData("segmentation", "cuts", "branch-and-cut", 12, 84)]
    public void An_example_takes_no_more_work_than_it_did(string name, string method, string engine, int nodes, int lps)
    {
        var model = ProblemReader.ReadFile(Repository.PathOf($"examples/{name}.json")).Model;
        var options = new SolveOptions { Method = Enum.Parse<Method>(method, ignoreCase: true) };
        AssertWithin(Enumerable.Range(1, Seeds).Select(seed => model.Solve(options with { Seed = seed })), engine, nodes, lps);
    }

    private static void AssertWithin(IEnumerable<Result> solves, string engine, int nodes, int lps)
    {
        var results = solves.ToList();
        Assert.All(results, result => Assert.Equal((Status.Optimal, engine), (result.Status, result.Statistics.Engine)));
        var ownNodes = results.Sum(result => result.Statistics.Nodes);
        var ownLps = results.SelectMany(result => result.Statistics.Phases).Where(phase => phase.Name == "lp").Sum(phase => phase.Calls);
        Assert.True(ownNodes <= Room * nodes + Seeds && ownLps <= Room * lps, $"{ownNodes} nodes and {ownLps} LPs, against {nodes} and {lps}.");
    }
}
