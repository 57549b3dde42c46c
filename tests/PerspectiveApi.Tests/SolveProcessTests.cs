using System.Diagnostics;
using System.Text.Json;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Tests;

/// <summary>Runs the executable as a user does.</summary>
public class SolveProcessTests
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task The_version_is_that_of_the_solver() => Assert.Equal(Solver.Version, (await Finish(Start("--version"))).Trim());

    /// <summary>In the first, both marginal costs are 16 at pA = 60 and pB = 100. SCIP gives the second.</summary>
    [Theory]
    [InlineData("two-units.json", 2280)]
    [InlineData("three-units.lp", 3429.428571)]
    public async Task With_json_the_result_document_is_all_that_is_printed(string example, double objective)
    {
        var result = JsonElement.Parse(await Finish(Start("solve", Repository.PathOf($"examples/{example}"), "--json")));

        Assert.Equal("optimal", result.GetProperty("status").GetString());
        Assert.Equal(objective, result.GetProperty("objective").GetDouble(), tolerance: 1e-3);
    }

    [Theory, InlineData("solve", "--json"), InlineData("export", "--method=plain")]
    public async Task What_a_native_library_prints_stays_out_of_the_document(string command, string flag)
    {
        var start = Describe(command, Repository.PathOf("examples/two-units.json"), flag);
        start.Environment["DOTNET_STARTUP_HOOKS"] = typeof(StartupHook).Assembly.Location;

        Assert.Equal(JsonValueKind.Object, JsonElement.Parse(await Finish(Process.Start(start)!)).ValueKind);
    }

    [Fact]
    public async Task The_summary_of_a_portfolio_names_its_holdings()
    {
        var summary = await Finish(Start("solve", Repository.PathOf("examples/portfolio.json")));

        Assert.StartsWith("Status     optimal", summary);
        Assert.Contains("Treasuries", summary);
    }

    [Fact]
    public async Task A_schedule_is_summed_up_and_written_as_csv()
    {
        var folder = Directory.CreateTempSubdirectory();
        try
        {
            var summary = await Finish(Start("solve", Repository.PathOf("examples/three-buses.json"), "--csv", folder.FullName));

            Assert.Matches(@"dear +thermal +60 +3400 +3000 +400 .* \.#", summary);
            Assert.DoesNotContain("Fixed dual", summary);
            Assert.Equal(
                "buses.csv conflict.csv duals.csv lines.csv periods.csv schedule.csv summary.csv totals.csv units.csv values.csv",
                string.Join(' ', folder.GetFiles("*.csv").Select(file => file.Name).Order(StringComparer.Ordinal)));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Fact]
    public async Task Generate_prints_a_problem_and_nothing_else()
    {
        var problem = JsonElement.Parse(await Finish(Start("generate", "facility", "--size", "2", "--customers", "3", "--seed", "-4")));

        Assert.Equal("facility 2x3, seed -4", problem.GetProperty("name").GetString());
    }

    [Fact]
    public async Task An_infeasible_problem_is_a_result_with_the_readers_warnings_first()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "There is no /dev/stdin.");
        var process = Start("solve", "/dev/stdin", "--format", "json", "--json");
        await process.StandardInput.WriteAsync("""{"type": "portfolio", "covariance": [[1, 0], [0, 1]], "budget": 3}""");
        var result = JsonElement.Parse(await Finish(process));

        Assert.Equal("infeasible", result.GetProperty("status").GetString());
        Assert.Equal("default-max-weight", result.GetProperty("warnings")[0].GetProperty("code").GetString());
    }

    [Fact]
    public async Task A_signal_stops_the_search_and_the_result_is_still_printed()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "There are no signals.");
        var process = Start("solve", "/dev/stdin", "--format", "json", "--json", "--gap", "0", "--time-limit", "60");

        // This is more than a pipe holds, so the command is reading, and listening for signals, once it is written.
        await process.StandardInput.WriteAsync(HardPortfolio() + new string(' ', 1 << 21));
        using (var kill = Process.Start("sh", ["-c", $"kill -TERM {process.Id}"]))
            await kill.WaitForExitAsync(Cancellation);
        var result = JsonElement.Parse(await Finish(process));

        Assert.Equal("cancelled", result.GetProperty("limit").GetString());
    }

    /// <summary>A singular covariance has no diagonal to split off, so its tree is far too large to finish.</summary>
    private static string HardPortfolio()
    {
        var random = new Random(1);
        var loadings = Enumerable.Range(0, 200).Select(_ => Enumerable.Range(0, 60).Select(_ => random.Next(-9, 10)).ToArray()).ToArray();
        var covariance = loadings.Select(first => loadings.Select(second => first.Zip(second, (a, b) => a * b).Sum()));
        return JsonSerializer.Serialize(new { type = "portfolio", covariance, maxAssets = 20 });
    }

    private static Process Start(params string[] arguments) => Process.Start(Describe(arguments))!;

    private static ProcessStartInfo Describe(params string[] arguments) =>
        new("dotnet", [Path.Combine(AppContext.BaseDirectory, "perspective.dll"), .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

    /// <summary>The standard output of a run that succeeds and, being on no terminal, shows no progress.</summary>
    private static async Task<string> Finish(Process process)
    {
        using (process)
        {
            process.StandardInput.Close();
            var (output, error) = (process.StandardOutput.ReadToEndAsync(Cancellation), process.StandardError.ReadToEndAsync(Cancellation));
            await process.WaitForExitAsync(Cancellation);
            Assert.Equal((0, ""), (process.ExitCode, await error));
            return await output;
        }
    }
}
