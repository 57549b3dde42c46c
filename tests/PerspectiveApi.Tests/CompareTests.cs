using System.CommandLine;
using System.Text.Json.Nodes;
using PerspectiveApi.Compare;

namespace PerspectiveApi.Tests;

public class CompareTests
{
    private static readonly string TwoBlocks = Repository.PathOf("examples/two-blocks.json");

    [Fact]
    public async Task The_table_has_a_row_for_each_method_and_says_which_does_not_apply()
    {
        var (code, output, _) = await Run(TwoBlocks, Repository.PathOf("examples/sensor-placement.json"), "--methods", "plain,auto", "p2r", "--seeds",
            "2");

        Assert.Equal(0, code);
        Assert.Matches(@"^Method +Solved .* Losses\r?\nplain +4/4 +0 +0 +0 .*\nauto +4/4 .*\np2r +2/4 +0 +0 +2 ", output);
        Assert.Contains("over 2 of 4 instances. The baseline is plain.", output);
        Assert.Contains($"not-applicable: {TwoBlocks}, p2r: ", output);
    }

    /// <summary>The three relaxations are worked by hand in docs/reference/methods.md.</summary>
    [Fact]
    public async Task Relaxations_are_compared_as_root_bounds_in_json_and_csv()
    {
        var folder = Directory.CreateTempSubdirectory();
        var (_, output, _) = await Run(TwoBlocks, "--methods", "plain,ap2r,conic:eigenvalue", "--relax", "--seeds", "7,", "--json", "--csv",
            folder.FullName);
        var lines = folder.GetFiles("*.csv").ToDictionary(file => file.Name, file => File.ReadAllLines(file.FullName).Length);
        folder.Delete(recursive: true);

        Assert.Equal(
            ["plain 7 72", "ap2r 7 100", "conic:eigenvalue 7 136"],
            JsonNode.Parse(output)!["runs"]!.AsArray().Select(run => $"{run!["variant"]} {run["seed"]} {(double)run["rootBound"]!:g4}"));
        Assert.Equal((4, 4, 3), (lines["summary.csv"], lines["runs.csv"], lines.Count));
    }

    [Theory]
    [InlineData("error: --methods: ", "--methods", "cut")]
    [InlineData("error: --methods: 'auto' is given twice", "--methods", "auto,auto")]
    [InlineData("error: --seeds: ", "--seeds", "0")]
    [InlineData("error: --seeds: ", "--seeds", "many")]
    [InlineData("unsupported: files: ", "--seeds", "2501")]
    [InlineData("error: missing.lp: There is no such file.", "missing.lp")]
    public async Task Bad_input_is_refused_before_any_run(string message, params string[] arguments)
    {
        var (code, output, error) = await Run([TwoBlocks, .. arguments]);

        Assert.Equal((2, ""), (code, output));
        Assert.StartsWith(message, error);
    }

    private static async Task<(int Code, string Output, string Error)> Run(params string[] arguments)
    {
        var (output, error) = (new StringWriter(), new StringWriter());
        return (await CommandLine.Run(new RootCommand { new CompareCommand() }, ["compare", .. arguments], output, error), $"{output}", $"{error}");
    }
}
