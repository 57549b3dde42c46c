using System.Diagnostics;
using System.Text;
using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Tests;

/// <summary>Runs <c>perspective export</c> as a user does.</summary>
public sealed class ExportProcessTests : IDisposable
{
    private const string Logarithm = """
        {"variables": [{"name": "x", "lower": 1, "upper": 3, "indicator": "y"}, {"name": "y", "type": "binary"}],
         "objective": {"expression": "y - 4*log(1 + x) + x"}}
        """;

    private static readonly string TwoBlocks = Repository.PathOf("examples/two-blocks.json");

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("perspective-export-");

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("plain", "lp", 72)]
    [InlineData("ap2r", "json", 100)]
    [InlineData("ap2r-plus", "nl", 136)]
    [InlineData("cuts", "LP", 136)]
    public async Task Standard_output_holds_the_formulation_and_nothing_else(string method, string format, double rootBound)
    {
        var (code, output, error) = await Run("export", TwoBlocks, "--method", method, "--format", format);

        Assert.Equal((0, ""), (code, error));
        Assert.Equal(rootBound, Solve(output, format, relax: true), tolerance: 1e-4);
        Assert.Equal(136, Solve(output, format, relax: false), tolerance: 1e-4);
    }

    [Fact]
    public async Task The_default_is_the_perspective_reformulation_as_json()
    {
        var (_, output, _) = await Run("export", Save("problem.txt", File.ReadAllText(TwoBlocks)), "--input-format", "json");

        Assert.Contains("second-order cones", JsonElement.Parse(output).GetProperty("description").GetString());
    }

    [Fact]
    public async Task Warnings_go_to_standard_error()
    {
        var (code, output, error) = await Run("export", Save("log.json", Logarithm), "--method", "conic", "--format", "nl");

        Assert.Equal(0, code);
        Assert.StartsWith("g3", output);
        Assert.StartsWith("warning: A term, log of 'x' in the objective, has no conic form", error);
    }

    [Fact]
    public async Task A_saved_result_prices_the_rows_of_an_export_and_of_a_solve()
    {
        var saved = Save("root.json", (await Run("solve", TwoBlocks, "--relax", "--json")).Output);
        var partial = Save("partial.json", """{"duals": {"relaxation": {"demand": 32, "other": 1}}}""");

        var export = await Run("export", TwoBlocks, "--multipliers", saved);
        var solve = await Run("solve", TwoBlocks, "--method", "ap2r-plus", "--multipliers", partial, "--relax", "--json");

        Assert.Equal("", export.Error);
        Assert.Equal(136, Solve(export.Output, "json", relax: true), tolerance: 1e-4);
        var result = JsonElement.Parse(solve.Output);
        Assert.Equal(100, result.GetProperty("objective").GetDouble(), tolerance: 1e-4);
        Assert.Equal(
            ["unknown-multipliers", "missing-multipliers", "no-relaxation-duals"],
            result.GetProperty("warnings").EnumerateArray().Select(warning => warning.GetProperty("code").GetString()));
    }

    [Theory]
    [InlineData("--method p2r", "constraint 'one' ties it to more than its own variable. The method 'ap2r-plus' would work.")]
    [InlineData("--method scip", "The method 'plain' would work.")]
    [InlineData("--method cut", "Did you mean 'cuts'?")]
    [InlineData("--format xml", "It writes: json, lp, mps, nl.")]
    [InlineData("--gap 1", "'--gap'")]
    [InlineData("--multipliers absent.json", "--multipliers: absent.json: There is no such file.")]
    [InlineData("--multipliers empty.json", "--multipliers: $: Expected a result with 'duals.relaxation'")]
    [InlineData("--multipliers other.json", "this one has no row 'budget'")]
    [InlineData("--multipliers other.json --method cuts", "Only the method 'ap2r-plus' takes multipliers.")]
    public async Task A_refusal_has_exit_code_2_and_no_output(string flags, string cause)
    {
        Save("empty.json", """{"status": "infeasible"}""");
        Save("other.json", """{"duals": {"relaxation": {"budget": 1}}}""");

        var (code, output, error) = await Run(["export", TwoBlocks, .. flags.Split(' ')]);

        Assert.Equal((2, ""), (code, output));
        Assert.Contains(cause, error);
    }

    [Fact]
    public async Task Nothing_is_written_when_the_time_runs_out()
    {
        var (code, output, error) = await Run("export", TwoBlocks, "--method", "cuts", "--time-limit", "0");

        Assert.Equal((1, ""), (code, output));
        Assert.StartsWith("error: --time-limit:", error);
    }

    private static double Solve(string text, string format, bool relax) => Solver.Solve(
        ProblemReader.Read(Encoding.UTF8.GetBytes(text), format).Model,
        new SolveOptions { Method = Method.Plain, Relax = relax },
        cancellation: TestContext.Current.CancellationToken).Objective!.Value;

    private string Save(string name, string text)
    {
        File.WriteAllText(Path.Combine(folder.FullName, name), text);
        return name;
    }

    private async Task<(int Code, string Output, string Error)> Run(params string[] arguments)
    {
        var cancellation = TestContext.Current.CancellationToken;
        using var process = Process.Start(new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "perspective.dll"), .. arguments])
        {
            WorkingDirectory = folder.FullName,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(cancellation), process.StandardError.ReadToEndAsync(cancellation));
        await process.WaitForExitAsync(cancellation);
        return (process.ExitCode, await output, await error);
    }
}
