using System.Text.Json.Nodes;
using PerspectiveApi.Remote;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Tests;

public sealed class ChangeCommandTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("perspective-test-");

    public void Dispose() => folder.Delete(recursive: true);

    [Fact]
    public async Task A_batch_gives_what_each_item_gives_alone_and_names_a_bad_one()
    {
        var items = JsonNode.Parse(File.ReadAllText(Example("accounts.json")))!.AsArray();
        items.Insert(1, JsonNode.Parse("""{"name": "misspelt", "changes": {"maxAsets": 2}}"""));

        var (code, output, error) = await RunAsync("batch", Example("portfolio.json"), items.ToJsonString(), "--json", "--csv", folder.FullName);

        Assert.Equal(3, code);
        Assert.Contains("error: misspelt: $[1].changes.maxAsets: Unknown field", error);
        foreach (var (item, outcome) in items.Zip(JsonNode.Parse(output)!["items"]!.AsArray()).Where(pair => pair.Second!["error"] is null))
        {
            var alone = await SolveAsync(Example("portfolio.json"), "--changes", item!["changes"]?.ToJsonString() ?? "{}");
            Assert.Equal((double)alone["objective"]!, (double)outcome!["objective"]!, 1e-9);
        }

        Assert.Equal(1 + 4, File.ReadAllLines(PathOf("results.csv")).Length);
        Assert.Equal(2, File.ReadLines(PathOf("holdings.csv")).Count(line => line.StartsWith("\"bold, two funds\",", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_batchs_results_tell_a_relaxation_from_a_solution()
    {
        const string Items = """[{"name": "whole"}, {"name": "loose", "options": {"relax": true}}]""";

        var rows = (await RunAsync("batch", Example("two-units.json"), Items)).Output.TrimEnd().Split('\n');

        Assert.Equal(["relaxed", "false", "true"], rows.Select(row => row.TrimEnd().Split(',')[^1]));
    }

    [Fact]
    public async Task A_schedule_is_held_and_rolled_through_files()
    {
        var (day, saved, state) = (Example("unit-commitment.json"), PathOf("result.json"), PathOf("state.json"));
        var today = await SolveAsync(day, "--state", state, "--state-after", "6");
        File.WriteAllText(saved, today.ToJsonString());

        var held = await SolveAsync(day, "--changes", """{"thermalUnits": {"coal": {"linearCost": 20}}}""", "--fix", saved, "--prefix", "on[");
        const string Afternoon = """
            {"periods": 6, "demand": [410, 430, 480, 495, 400, 240], "thermalUnits": {"diesel": {"available": null}},
             "renewableUnits": {"solar": {"maxOutput": [85, 60, 20, 0, 0, 0]}}}
            """;
        var next = await SolveAsync(day, "--changes", state, "--changes", Afternoon, "--fix", saved, "--prefix", "on[", "--shift", "6");

        static IEnumerable<double> Commitment(JsonNode result, int first, int count) =>
            from unit in (string[])["coal", "gas", "diesel"]
            from period in Enumerable.Range(first, count)
            select (double)result["values"]![$"on[{unit},{period}]"]!;
        Assert.Equal(Commitment(today, 1, 12), Commitment(held, 1, 12));
        Assert.True((double)held["objective"]! < (double)today["objective"]!);
        Assert.Equal(Commitment(today, 7, 6), Commitment(next, 1, 6));
        Assert.Empty((await SolveAsync(day, "--changes", state, "--changes", Afternoon, "--start", saved, "--shift", "6"))["warnings"]!.AsArray());
    }

    [Fact]
    public async Task A_fault_in_a_table_is_at_its_line_and_one_in_the_changes_at_its_path()
    {
        var table = PathOf("zero.csv");
        File.WriteAllText(table, "Date,A,B\n2024-01-31,41,118\n2024-02-29,0,131\n2024-03-28,43,135\n");

        Assert.StartsWith("error: line 3: ", (await RunAsync("solve", table, "--changes", """{"maxAssets": 1}""")).Error);
        Assert.StartsWith("error: a: line 3: ", (await RunAsync("batch", table, """[{"name": "a"}]""")).Error);
        var (_, _, error) = await RunAsync("solve", Example("prices.csv"), "--changes", """{"data": {"gaps": 1}}""");
        Assert.StartsWith("error: --changes: $.data.gaps: ", error);
    }

    private static string Example(string name) => Repository.PathOf($"examples/{name}");

    private static async Task<JsonNode> SolveAsync(params string[] arguments)
    {
        var (code, output, error) = await RunAsync(["solve", .. arguments, "--json", "--threads", "1"]);
        Assert.True(code == 0, error);
        return JsonNode.Parse(output)!;
    }

    private static async Task<(int Code, string Output, string Error)> RunAsync(params string[] arguments)
    {
        var (output, error) = (new StringWriter(), new StringWriter());
        return (await CommandLine.Run([new SolveCommand(), new BatchCommand()], arguments, output, error), output.ToString(), error.ToString());
    }

    private string PathOf(string name) => Path.Combine(folder.FullName, name);
}
