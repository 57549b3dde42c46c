using System.IO.Compression;
using System.Text.Json.Nodes;
using PerspectiveApi.Solve;
using PerspectiveApi.Verify;

namespace PerspectiveApi.Tests;

public sealed class VerifyCommandTests : IDisposable
{
    private static readonly string Portfolio = Repository.PathOf("examples/portfolio.json");
    private static readonly string TwoBlocks = Repository.PathOf("examples/two-blocks.json");

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("perspective-verify-");

    private string Proof => PathOf("bound.proof");

    public void Dispose() => folder.Delete(recursive: true);

    [Fact]
    public async Task A_proof_and_a_result_give_the_bound_and_the_gap()
    {
        var (_, result, _) = await RunAsync("solve", Portfolio, "--proof", Proof, "--json");
        File.WriteAllText(PathOf("result.json"), result);

        var (code, output, error) = await RunAsync("verify", Portfolio, Proof, "--result", PathOf("result.json"), "--json");

        var (solved, verified) = (JsonNode.Parse(result)!, JsonNode.Parse(output)!);
        Assert.Equal((0, ""), (code, error));
        Assert.Equal((double)solved["objective"]!, (double)verified["objective"]!, 1e-12);
        Assert.InRange((double)verified["bound"]! / (double)solved["objective"]!, 1 - 1e-4, 1);
        Assert.InRange((double)verified["gap"]!, 0, 1e-4);
    }

    [Fact]
    public async Task A_gzipped_proof_gives_the_bound_alone()
    {
        await RunAsync("solve", TwoBlocks, "--proof", Proof);
        await using (var packed = new GZipStream(File.Create(PathOf("bound.gz")), CompressionLevel.Fastest))
            packed.Write(File.ReadAllBytes(Proof));

        var (code, output, _) = await RunAsync("verify", TwoBlocks, PathOf("bound.gz"), "--json");

        var (name, bound) = Assert.Single(JsonNode.Parse(output)!.AsObject());
        Assert.Equal((0, "bound"), (code, name));
        Assert.InRange((double)bound!, 136 * (1 - 1e-4), 136);
    }

    [Fact]
    public async Task The_example_in_the_manual_proves_what_it_says()
    {
        File.WriteAllText(Proof, File.ReadAllText(Repository.PathOf("docs/how-it-works/proof-format.md")).Split("```text\n")[1].Split("```")[0]);

        var (code, output, _) = await RunAsync("verify", TwoBlocks, Proof);

        Assert.Equal((0, "Bound       136: no solution has a lower objective."), (code, output.TrimEnd()));
    }

    [Fact]
    public async Task An_infeasible_problem_has_a_proof_that_fails_for_a_feasible_one()
    {
        const string Changes = """{"constraints": {"demand": {"expression": "x1 + x2 == 11"}}}""";
        await RunAsync("solve", TwoBlocks, "--changes", Changes, "--proof", Proof);

        var infeasible = await RunAsync("verify", TwoBlocks, Proof, "--changes", Changes, "--json");
        var feasible = await RunAsync("verify", TwoBlocks, Proof, "--json");

        Assert.Equal((0, """{"infeasible":true}"""), (infeasible.Code, JsonNode.Parse(infeasible.Output)!.ToJsonString()));
        Assert.Null(JsonNode.Parse(feasible.Output)!["infeasible"]);
        Assert.False((double?)JsonNode.Parse(feasible.Output)!["bound"] > 136);
    }

    [Fact]
    public async Task A_result_that_breaks_a_row_is_refused()
    {
        await RunAsync("solve", TwoBlocks, "--proof", Proof);
        File.WriteAllText(PathOf("result.json"), """{"values": {"x1": 7, "y1": 1, "x2": 0, "y2": 0}}""");

        var (code, _, error) = await RunAsync("verify", TwoBlocks, Proof, "--result", PathOf("result.json"));

        Assert.Equal(1, code);
        Assert.StartsWith("refused: The result breaks a bound or a row", error);
    }

    [Theory]
    [InlineData("", "line 1: This is no proof")]
    [InlineData("perspective-proof 1 4 2\nsplit 1 0\nleaf\n", "line 4: The proof is cut off.")]
    [InlineData("perspective-proof 1 5 2\nleaf\nend\n", "The proof is for 5 variables and 2 rows, and the model has 4 and 2.")]
    [InlineData("perspective-proof 1 4 2\nleaf\nend\n", "without a bound")]
    public async Task A_proof_that_establishes_nothing_gives_exit_code_1(string text, string cause)
    {
        File.WriteAllText(Proof, text);

        var (code, output, error) = await RunAsync("verify", TwoBlocks, Proof, "--json");

        Assert.Equal(1, code);
        Assert.Contains(cause, error);
        Assert.Equal("error", Assert.Single(JsonNode.Parse(output)!.AsObject()).Key);
    }

    [Fact]
    public async Task An_oversized_proof_is_refused_unread()
    {
        await using (var file = File.Create(Proof))
            file.SetLength(300 << 20);

        var (code, _, error) = await RunAsync("verify", TwoBlocks, Proof);

        Assert.Equal(1, code);
        Assert.Contains("256 MB", error);
    }

    [Fact]
    public async Task A_model_that_no_proof_covers_is_refused_and_leaves_no_file()
    {
        var (code, output, error) = await RunAsync("solve", Repository.PathOf("examples/ofdma.json"), "--proof", Proof);

        Assert.Equal((2, "", false), (code, output, File.Exists(Proof)));
        Assert.StartsWith("unsupported: proof: No proof can be written for this model.", error);
    }

    private static async Task<(int Code, string Output, string Error)> RunAsync(params string[] arguments)
    {
        var (output, error) = (new StringWriter(), new StringWriter());
        var code = await CommandLine.Run([new SolveCommand(), new VerifyCommand()], arguments, output, error);
        return (code, output.ToString(), error.ToString());
    }

    private string PathOf(string name) => Path.Combine(folder.FullName, name);
}
