using System.Text;

namespace PerspectiveApi.Service.Tests;

public sealed class ComparisonTests(SharedServices services)
{
    private const string Route = "/v1/comparisons";

    /// <summary>The optimum of two-blocks is 136 and its plain relaxation 72. Its switches share a row, which p2r does not allow.</summary>
    [Theory]
    [InlineData(StoreKind.Sqlite)]
    [InlineData(StoreKind.Postgres)]
    public async Task Runs_are_ordinary_jobs_and_a_variant_that_does_not_apply_says_why(StoreKind store)
    {
        var api = await services.ApiAsync(store);
        var problem = await api.StoreProblemAsync(Samples.Case("two-blocks"));
        var request = Request($$$"""
            {"problemIds": ["{{{problem}}}"], "seeds": [0, 5], "options": {"timeLimit": 50},
             "variants": {"root": {"method": "plain", "relax": true}, "=1+1": {"method": "auto"}, "p2r": {"method": "p2r"} } }
            """);
        var key = ("Idempotency-Key", Samples.Unique());

        var comparison = (await api.PostAsync($"{Route}?wait=120", request, key)).Expect(HttpStatusCode.Accepted);

        var (id, runs) = (comparison.Text("id"), comparison.List("runs"));
        Assert.Equal(("completed", "root", 6), (comparison.Text("state"), comparison.Text("baseline"), comparison.Number("progress.ended")));
        Assert.Equal(["solved", "solved", "not-applicable", "solved", "solved", "not-applicable"], runs.Select(run => run.Text("outcome")));
        Assert.Contains("p2r", runs[2].Text("reason"), StringComparison.Ordinal);
        Assert.Equal(64.0 / 136, comparison.Number("summary.root.rootGap"), 1e-5);
        Assert.Equal(1, comparison.Number("summary.=1+1.gapClosed"), 1e-3);
        var job = await api.ReadAsync($"/v1/jobs/{runs[4].Text("jobId")}");
        Assert.Equal((5, 50, id), (job.Number("options.seed"), job.Number("options.timeLimit"), job.Text("tags.comparison")));
        Assert.Equal(id, (await api.PostAsync(Route, request, key)).Json.Text("id"));
        Assert.Equal(6, (await api.ReadAllPagesAsync($"{Route}?limit=2")).Single(item => item.Text("id") == id).Number("progress.ended"));
        foreach (var table in (string[])["summary", "runs", "profiles"])
            Assert.Contains("\"'=1+1\",", Encoding.UTF8.GetString((await api.GetAsync($"{Route}/{id}/report.csv?table={table}")).Bytes),
                StringComparison.Ordinal);

        await api.DeleteAsync($"/v1/jobs/{job.Text("id")}");
        Assert.Equal("deleted", (await api.ReadAsync($"{Route}/{id}")).List("runs")[4].Text("outcome"));
        (await api.DeleteAsync($"{Route}/{id}")).Expect(HttpStatusCode.NoContent);
        Assert.Empty((await api.ReadAsync($"/v1/jobs?problemId={problem}")).List("items"));
    }

    [Theory]
    [InlineData(StoreKind.Sqlite)]
    [InlineData(StoreKind.Postgres)]
    public async Task Stored_jobs_are_matched_by_their_problems_text_and_named_by_what_differs(StoreKind store)
    {
        var api = await services.ApiAsync(store);
        List<string> ids = [];
        foreach (var options in (string[])["""{"gap": 0}""", """{"gap": 0.5}""", """{"method": "plain"}""", """{"method": "plain"}"""])
            ids.Add((await api.SolveAsync(Samples.Job(Samples.TwoUnits(), $$"""{"options": {{options}}, "tags": {"try": "n{{ids.Count}}"} }""")))
                .Text("id"));
        Task<Reply> AssembleAsync(int count, string fields = "") =>
            api.PostAsync(Route, Request($$"""{"jobIds": ["{{string.Join("\", \"", ids.Take(count))}}"]{{fields}} }"""));

        var byOptions = (await AssembleAsync(3, """, "baseline": "plain" """)).Expect(HttpStatusCode.Accepted);
        var byTag = (await AssembleAsync(4, """, "variantTag": "try" """)).Expect(HttpStatusCode.Accepted);

        Assert.Equal(["auto gap=0", "auto gap=0.5", "plain"], byOptions.At("summary").Keys());
        Assert.Equal(("completed", 1), (byOptions.Text("state"), byOptions.Number("summary.plain.compared")));
        Assert.Equal(["n0", "n1", "n2", "n3"], byTag.At("summary").Keys());
        Assert.Contains("$.jobIds[2]", (await AssembleAsync(4)).ExpectError(400, "invalid-input", "$.jobIds[3]"), StringComparison.Ordinal);
        (await api.DeleteAsync($"{Route}/{byTag.Text("id")}")).Expect(HttpStatusCode.NoContent);
        await api.ReadAsync($"/v1/jobs/{ids[3]}");
    }

    [Fact]
    public async Task No_run_on_a_derived_problem_takes_the_diagonal_of_another()
    {
        var api = await services.ApiAsync();
        var basis = (await api.PostAsync("/v1/problems", File.ReadAllBytes(Repository.PathOf("examples/portfolio-400.json.gz")))).Json.Text("id");
        var derived = await api.StoreProblemAsync(Request($$"""{"baseId": "{{basis}}", "changes": {"maxAssets": 9} }"""));
        var request = $$"""{"problemIds": ["{{derived}}"], "seeds": 3, "options": {"gap": 0.5}, "variants": {"a": {}, "b": {}, "c": {} } }""";

        var runs = (await api.PostAsync($"{Route}?wait=120", request)).Json.List("runs");

        Assert.Equal(Enumerable.Repeat("solved", 9), runs.Select(run => run.Text("outcome")));
        foreach (var run in runs)
            Assert.DoesNotContain(await api.ReadLogAsync(run.Text("jobId")), line => line.StartsWith("Took the diagonal", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("""{"problemIds": [P], "variants": {"a": {}, "b": {}}, "seeds": 2501}""", 422, "limit-exceeded", "$")]
    [InlineData("""{"problemIds": [P], "variants": {"a": {}}, "seeds": 2000000000}""", 422, "limit-exceeded", "$.seeds")]
    [InlineData("""{"problemIds": [P, "gone"], "variants": {"a": {}}}""", 404, "not-found", "$.problemIds[1]")]
    [InlineData("""{"problemIds": [P, P], "variants": {"a": {}}}""", 400, "invalid-input", "$.problemIds[1]")]
    [InlineData("""{"problemIds": [P], "variants": {}}""", 400, "invalid-input", "$.variants")]
    [InlineData("""{"problemIds": [P], "variants": {"a": {}, "b": {"method": "cut"}}}""", 400, "invalid-input", "$.variants.b.method")]
    [InlineData("""{"problemIds": [P], "variants": {"a": {"fix": {"values": {"yA": 1}}}}}""", 422, "unsupported-option", "$.variants.a.fix")]
    [InlineData("""{"problemIds": [P], "variants": {"a": {"seed": 3}}, "seeds": [1]}""", 400, "invalid-input", "$.seeds")]
    [InlineData("""{"problemIds": [P], "variants": {"a": {}}, "seeds": [1, 1]}""", 400, "invalid-input", "$.seeds")]
    [InlineData("""{"problemIds": [P], "variants": {"a": {}}, "baseline": "b"}""", 400, "invalid-input", "$.baseline")]
    [InlineData("""{"problemIds": [P], "variants": {"a": {}}, "tags": {"variant": "x"}}""", 400, "invalid-input", "$.tags")]
    [InlineData("""{"problemIds": [P], "jobIds": ["gone"]}""", 400, "invalid-input", "$.problemIds")]
    [InlineData("""{"jobIds": ["gone"]}""", 404, "not-found", "$.jobIds[0]")]
    public async Task A_bad_comparison_queues_nothing(string body, int status, string code, string place)
    {
        var api = await services.ApiAsync();
        var problem = await api.StoreProblemAsync(Samples.TwoUnits());

        (await api.PostAsync(Route, body.Replace("P", $"\"{problem}\"", StringComparison.Ordinal))).ExpectError(status, code, place);

        Assert.Empty((await api.ReadAsync($"/v1/jobs?problemId={problem}")).List("items"));
    }

    [Fact]
    public async Task Two_hundred_runs_survive_a_kill_and_another_comparison_is_cancelled()
    {
        await using var store = new Store(StoreKind.Sqlite);
        string id;
        await using (var first = await ServiceProcess.ServeAsync(store))
        {
            var problem = await first.Api.StoreProblemAsync(Samples.TwoUnits());
            var body = $$$"""{"problemIds": ["{{{problem}}}"], "seeds": 100, "variants": {"plain": {"method": "plain"}, "auto": {} } }""";
            var accepted = (await first.Api.PostAsync(Route, body)).Expect(HttpStatusCode.Accepted);
            id = accepted.Text("id");
            await first.Api.AwaitEndAsync(accepted.List("runs")[5].Text("jobId"));
            Task<List<string>> LogOfAsync(int run) => first.Api.ReadLogAsync(accepted.List("runs")[run].Text("jobId"));
            Assert.Contains(await LogOfAsync(0), line => line.Contains("included compiling", StringComparison.Ordinal));
            Assert.DoesNotContain(await LogOfAsync(5), line => line.Contains("included compiling", StringComparison.Ordinal));
        }

        Assert.InRange(await store.CountAsync("results"), 6, 199);
        await using var second = await ServiceProcess.ServeAsync(store);
        var ended = await second.Api.ReadAsync($"{Route}/{id}?wait=120");
        Assert.Equal(("completed", 100, 100), (ended.Text("state"), ended.Number("summary.plain.solved"), ended.Number("summary.auto.compared")));
        Assert.All(ended.List("runs"), run => Assert.Equal(2580, run.Number("objective"), 1e-3));
        Assert.Equal(200, await store.CountAsync("jobs"));

        var endless = await second.Api.StoreProblemAsync(Samples.EndlessPortfolio());
        var other = (await second.Api.PostAsync(Route, $$$"""{"problemIds": ["{{{endless}}}"], "seeds": 3, "variants": {"a": {} } }"""))
            .Json.Text("id");
        (await second.Api.DeleteAsync($"{Route}/{other}")).ExpectError(409, "job-not-finished", "id");
        (await second.Api.PostAsync($"{Route}/{other}/cancel")).Expect(HttpStatusCode.OK);
        var cancelled = await second.Api.ReadAsync($"{Route}/{other}?wait=120");
        Assert.All([cancelled.Text("state"), .. cancelled.List("runs").Select(run => run.Text("outcome"))], state =>
            Assert.Equal("cancelled", state));
    }

    private static JsonNode Request(string json) => JsonNode.Parse(json)!;
}
