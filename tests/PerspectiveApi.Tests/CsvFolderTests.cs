using PerspectiveApi.Remote;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Tests;

public sealed class CsvFolderTests : IDisposable
{
    private static readonly string Prices = Repository.PathOf("examples/prices.csv");

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("perspective-test-");

    private string Tables => string.Join(' ', folder.GetFiles("*.csv").Select(file => file.Name[..^".csv".Length]).Order(StringComparer.Ordinal));

    public void Dispose() => folder.Delete(recursive: true);

    [Theory, InlineData("holdings", "solve"), InlineData("values", "solve"), InlineData("results", "batch", """[{"name": "a"}]""")]
    public async Task The_input_is_never_overwritten(string table, string command, params string[] rest)
    {
        var input = PathOf($"{table}.csv");
        File.Copy(Prices, input);

        var (code, output, error) = await RunAsync([command, Path.Combine(folder.FullName, ".", $"{table}.csv"), .. rest]);

        Assert.Equal((2, ""), (code, output));
        Assert.StartsWith($"error: --csv: The table '{table}' would overwrite the input", error);
        Assert.Equal(File.ReadAllBytes(Prices), File.ReadAllBytes(input));
    }

    [Theory]
    [InlineData("--sol", "problem.json"), InlineData("--sol", "changes.json"), InlineData("--sol", "start.json")]
    [InlineData("--state", "problem.json"), InlineData("--state", "start.json")]
    public async Task No_other_output_overwrites_an_input(string flag, string name)
    {
        File.Copy(Repository.PathOf("examples/unit-commitment.json"), PathOf("problem.json"));
        File.WriteAllText(PathOf("changes.json"), """{"name": "Monday"}""");
        File.WriteAllText(PathOf("start.json"), """{"values": {}}""");
        var before = File.ReadAllBytes(PathOf(name));

        var (code, output, error) = await RunAsync(
            "solve", PathOf("problem.json"), "--changes", PathOf("changes.json"), "--start", PathOf("start.json"), flag, PathOf(name));

        Assert.Equal((2, ""), (code, output));
        Assert.StartsWith($"error: {flag}: This would overwrite the input", error);
        Assert.Equal(before, File.ReadAllBytes(PathOf(name)));
    }

    [Fact]
    public async Task An_earlier_runs_tables_go_and_the_users_own_files_stay()
    {
        File.Copy(Prices, PathOf("units.csv"));
        await RunAsync("solve", PathOf("units.csv"), "--changes", """{"holdings": 0.25, "frontier": 2}""");
        Assert.Equal("conflict duals frontier frontierWeights holdings summary totals trades units values", Tables);
        File.AppendAllText(PathOf("trades.csv"), "A note of the user's");

        await RunAsync("solve", Repository.PathOf("examples/two-units.json"));

        Assert.Equal("conflict duals summary trades units values", Tables);
    }

    private async Task<(int Code, string Output, string Error)> RunAsync(params string[] arguments)
    {
        var (output, error) = (new StringWriter(), new StringWriter());
        var code = await CommandLine.Run([new SolveCommand(), new BatchCommand()], [.. arguments, "--csv", folder.FullName], output, error);
        return (code, output.ToString(), error.ToString());
    }

    private string PathOf(string name) => Path.Combine(folder.FullName, name);
}
