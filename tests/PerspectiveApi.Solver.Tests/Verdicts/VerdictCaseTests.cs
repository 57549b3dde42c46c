namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>The models in tests/cases/verdicts, on each of which the solver once gave a false verdict or none.</summary>
public sealed class VerdictCaseTests
{
    /// <summary>Seconds.</summary>
    private const double TimeLimit = 10;

    private static readonly string Folder = Repository.PathOf("tests/cases/verdicts");

    public static TheoryData<string> Names => [.. Directory.GetFiles(Folder, "*.json").Select(path => Path.GetFileNameWithoutExtension(path))];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_method_that_applies_gives_the_known_answer(string name)
    {
        var trial = CaseFile.Read(Path.Combine(Folder, $"{name}.json"));

        var faults = Solver.Methods.Select(method => Attempt.Make(trial, method, TimeLimit))
            .Where(attempt => attempt is { Outcome: not Outcome.Right })
            .Select(attempt => $"{attempt!.Outcome}: {attempt.Account}")
            .ToList();

        Assert.True(faults.Count == 0, $"{CaseFile.Describe(trial.Answer)}\n{string.Join('\n', faults)}");
    }
}
