using System.Diagnostics;
using System.Text;
using System.Text.RegularExpressions;

namespace PerspectiveApi.Service.Tests;

/// <summary>Runs the commands and requests that the manual shows, as a reader would paste them into a shell.</summary>
public sealed partial class ManualTests(SharedServices services)
{
    /// <summary>A refusal must fail the script.</summary>
    private const string Preamble = """
        set -e -o pipefail
        perspective() { if [ -n "$PERSPECTIVE_EXECUTABLE" ]; then "$PERSPECTIVE_EXECUTABLE" "$@"; else dotnet "$PERSPECTIVE_ASSEMBLY" "$@"; fi; }
        curl() { command curl --fail --silent --show-error --noproxy '*' "$@"; }
        ln -s "$PERSPECTIVE_EXAMPLES" examples
        cp examples/two-blocks.json model.json
        gzip -c examples/three-units.lp > model.lp.gz
        trap 'echo "failed: $BASH_COMMAND" >&2' ERR
        """;

    [Theory]
    [InlineData("README.md")]
    [InlineData("docs/guides/installing.md")]
    [InlineData("docs/guides/modeller.md")]
    [InlineData("docs/guides/network-planner.md")]
    [InlineData("docs/guides/operator.md")]
    [InlineData("docs/guides/portfolio-manager.md")]
    [InlineData("docs/guides/power-engineer.md")]
    [InlineData("docs/guides/statistician.md")]
    [InlineData("docs/reference/api.md")]
    [InlineData("docs/reference/changes.md", "portfolio.json")]
    [InlineData("docs/reference/command-line.md", "portfolio.json")]
    [InlineData("docs/reference/comparisons.md")]
    [InlineData("docs/reference/convexity.md")]
    [InlineData("docs/reference/export.md")]
    [InlineData("docs/reference/file-formats.md")]
    [InlineData("docs/reference/long-solves.md")]
    [InlineData("docs/reference/methods.md")]
    [InlineData("docs/reference/price-tables.md")]
    [InlineData("docs/reference/proofs.md")]
    [InlineData("docs/reference/regression.md")]
    [InlineData("docs/reference/results.md")]
    [InlineData("docs/reference/unit-commitment.md")]
    public async Task The_commands_of_a_page_succeed(string page, string example = "two-blocks.json")
    {
        Assert.SkipUnless(File.Exists("/bin/bash") && File.Exists("/usr/bin/curl"), "There is no bash or no curl.");
        var api = await services.ApiAsync();
        var job = await api.SolveAsync(Samples.Job(JsonNode.Parse(File.ReadAllText(Repository.PathOf($"examples/{example}")))!));
        var comparison = (await api.PostAsync("/v1/comparisons", new JsonObject { ["jobIds"] = new JsonArray(job.Text("id")) })).Json;
        var commands = ShellBlock().Matches(File.ReadAllText(Repository.PathOf(page)))
            .SelectMany(block => block.Groups[1].Value.Split('\n'))
            .Where(line => !SetsUp().IsMatch(line));
        var script = new StringBuilder().AppendJoin('\n', commands)
            .Replace("artifacts/app/perspective", "perspective")
            .Replace("localhost:5080", api.Http.BaseAddress!.Authority)
            .Replace("problem:ID", "problem:PROBLEM").Replace("job:ID", "job:JOB")
            .Replace("PROBLEM", job.Text("problemId")).Replace("JOB", job.Text("id")).Replace("COMPARISON", comparison.Text("id"))
            .ToString();

        Assert.Matches("perspective |curl ", script);
        var (code, errors) = await RunAsync($"{Preamble}\n{script}");
        Assert.True(code == 0, errors);
    }

    /// <summary>A page's whole problems are solved. Its requests go to a stored example, and its changes to `two-units.json`.</summary>
    [Theory]
    [InlineData("docs/reference/changes.md", 4)]
    [InlineData("docs/reference/methods.md", 1)]
    [InlineData("docs/reference/networks.md", 4)]
    [InlineData("docs/reference/portfolios.md", 2)]
    [InlineData("docs/reference/problems.md", 2)]
    [InlineData("docs/reference/ratios.md", 1)]
    [InlineData("docs/reference/unit-commitment.md", 1)]
    public async Task The_problems_and_requests_of_a_page_succeed(string page, int count)
    {
        var api = await services.ApiAsync();
        Task<JsonNode> SolveAsync(string example) =>
            api.SolveAsync(Samples.Job(JsonNode.Parse(File.ReadAllText(Repository.PathOf($"examples/{example}.json")))!));
        List<JsonNode> jobs = [];
        foreach (var text in JsonBlock().Matches(File.ReadAllText(Repository.PathOf(page))).Select(block => block.Groups[1].Value))
        {
            var document = JsonNode.Parse(text)!;
            if (document["problemId"] is not null)
            {
                var earlier = await SolveAsync(document["changes"]?["demand"] is null ? "portfolio" : "unit-commitment");
                var request = JsonNode.Parse(text.Replace("PROBLEM", earlier.Text("problemId")).Replace("JOB", earlier.Text("id")))!;
                var route = document["items"] is null ? "/v1/jobs" : "/v1/batches";
                jobs.Add((await api.PostAsync($"{route}?wait=120", request)).Expect(HttpStatusCode.Accepted));
            }
            else if (document["variables"] is JsonObject)
            {
                var request = new JsonObject { ["problemId"] = (await SolveAsync("two-units")).Text("problemId"), ["changes"] = document };
                jobs.Add(await api.SolveAsync(request));
            }
            else if (document["status"] is null && (document["type"] ?? document["variables"]) is not null)
            {
                jobs.Add(await api.SolveAsync(Samples.Job(document)));
            }
        }

        Assert.Equal(count, jobs.Count);
        Assert.All(jobs.SelectMany(job => job["items"] is null ? [job.At("result")] : job.List("items")),
            result => Assert.Equal("optimal", result.Text("status")));
    }

    private static async Task<(int Code, string Errors)> RunAsync(string script)
    {
        var folder = Directory.CreateTempSubdirectory();
        try
        {
            using var shell = Process.Start(new ProcessStartInfo("/bin/bash", ["-c", $"exec >output\n{script}"])
            {
                WorkingDirectory = folder.FullName,
                RedirectStandardError = true,
                Environment =
                {
                    ["PERSPECTIVE_ASSEMBLY"] = Path.Combine(AppContext.BaseDirectory, "perspective.dll"),
                    ["PERSPECTIVE_EXAMPLES"] = Repository.PathOf("examples"),
                },
            })!;
            var errors = await shell.StandardError.ReadToEndAsync();
            await shell.WaitForExitAsync();
            return (shell.ExitCode, errors);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [GeneratedRegex(@"^```sh\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex ShellBlock();

    /// <summary>A whole document, as opposed to a field of one.</summary>
    [GeneratedRegex(@"^```json\n(\{.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex JsonBlock();

    /// <summary>Building, installing and starting the service, and running other solvers, which CI does in steps of its own.</summary>
    [GeneratedRegex(@"^(dotnet|docker|pip|python3?|git|cd|scip) |perspective( serve| worker|\s*(#|$))")]
    private static partial Regex SetsUp();
}
