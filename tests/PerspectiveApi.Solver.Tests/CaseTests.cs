using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>The small problems with known answers in tests/cases.</summary>
public sealed class CaseTests
{
    private static readonly string[] Nonconvex = ["nonlinear-cubic"];

    public static TheoryData<string> Solvable => [.. Directory.GetFiles(Repository.PathOf("tests/cases"), "*.json")
        .Select(path => Path.GetFileNameWithoutExtension(path))
        .Where(name => Read(name).Expect["rejected"] is null && !Nonconvex.Contains(name))];

    [Theory]
    [MemberData(nameof(Solvable))]
    public void Gives_the_known_answer(string name)
    {
        AssertKnownAnswer(name, new Overrides(), 1e-9);
        AssertKnownAnswer(name, new Overrides(EngineLabel.BranchAndCut), 1e-4);
        AssertKnownAnswer(name, new Overrides(EngineLabel.OuterApproximation), 1e-4);
    }

    /// <param name="relaxedTolerance">The conic method's duals are less exact than its cost.</param>
    private static void AssertKnownAnswer(string name, Overrides overrides, double relaxedTolerance)
    {
        var (problem, expect) = Read(name);
        var result = Json(problem).Solve(new SolveOptions(), overrides);

        Assert.Equal((string)expect["status"]!, result.Status.ToString(), ignoreCase: true);
        if (expect["objective"] is { } objective)
            AssertClose((double)objective, result.Objective, 1e-9);
        foreach (var (row, dual) in expect["duals"]?["fixed"]?.AsObject() ?? [])
            AssertClose((double)dual!, result.Duals!.Fixed![row], 1e-9);
        foreach (var (row, dual) in expect["duals"]?["relaxation"]?.AsObject() ?? [])
            AssertClose((double)dual!, result.Duals!.Relaxation![row], relaxedTolerance);
        if (expect["relaxed"]?["conic"] is { } relaxed)
            AssertClose((double)relaxed, Json(problem).Solve(new SolveOptions { Relax = true }, overrides).Objective,
                Math.Min(relaxedTolerance, 1e-8));
    }

    [Fact]
    public void A_nonconvex_case_gives_the_known_answer() => AssertKnownAnswer("nonlinear-cubic", new Overrides(), 1e-9);

    private static (string Problem, JsonNode Expect) Read(string name)
    {
        var document = JsonNode.Parse(File.ReadAllText(Repository.PathOf($"tests/cases/{name}.json")))!;
        return (document["problem"]!.ToJsonString(), document["expect"]!);
    }
}
