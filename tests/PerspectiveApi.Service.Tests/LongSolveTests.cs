namespace PerspectiveApi.Service.Tests;

public sealed class LongSolveTests(SharedServices services)
{
    private static readonly (string, string) ShortLease = ("Perspective__LeaseSeconds", "3");

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_killed_solve_goes_on_from_its_open_nodes_to_the_same_optimum(StoreKind kind)
    {
        await using var store = new Store(kind);
        await using var before = await ServiceProcess.ServeAsync(store);
        var id = await before.Api.SubmitAsync(Samples.Job(Samples.LongPortfolio(), """{"options": {"method": "plain"}}"""));
        await Eventually.HoldsAsync(async () => await store.CountAsync("parts WHERE count > 1") > 0);
        var reached = (await before.Api.AwaitIncumbentAsync(id)).At("progress");
        await before.KillAsync();

        await using var after = await ServiceProcess.ServeAsync(store, workers: 1, ShortLease);
        var job = await after.Api.AwaitEndAsync(id);

        AssertProved(job);
        Assert.Contains(await after.Api.ReadLogAsync(id), line => line.StartsWith("Going on from", StringComparison.Ordinal));
        var later = (await after.Api.ReadAllPagesAsync($"/v1/jobs/{id}/log?")).SkipWhile(line => line.Text("message") != "Attempt 2 started.");
        Assert.All(later.Select(line => line["progress"]).OfType<JsonNode>(), progress => Assert.All(
            (string[])["bound", "nodes", "seconds"], field => Assert.True(progress.Number(field) >= reached.Number(field), $"{progress}")));
        Assert.True(job.Number("result.statistics.nodes") > reached.Number("nodes"));
        Assert.Equal(0, await store.CountAsync("parts"));
    }

    [Fact]
    public async Task The_workers_of_one_process_share_a_tree()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 3);
        var easy = await service.Api.SolveAsync(Samples.Job(Samples.LongPortfolio(), """{"options": {"workers": 8}}"""));
        var job = await service.Api.SolveAsync(Samples.Job(Samples.LongPortfolio(), """{"options": {"method": "plain", "workers": 8}}"""));

        AssertProved(easy);
        AssertProved(job);
        Assert.Contains(await service.Api.ReadLogAsync(job.Text("id")), line => line.StartsWith("Helper", StringComparison.Ordinal));
        Assert.Equal((0, 0), (await store.CountAsync("parts"), await store.CountAsync("helpers")));
    }

    [Fact]
    public async Task The_part_of_a_lost_worker_is_searched_by_another()
    {
        await using var store = new Store(StoreKind.Postgres);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 1, ShortLease);
        var endless = await service.Api.SubmitAsync(Samples.Job(Samples.EndlessPortfolio()));
        await service.Api.AwaitIncumbentAsync(endless);
        await using var worker = await ServiceProcess.WorkAsync(store, ShortLease);
        var id = await service.Api.SubmitAsync(Samples.Job(Samples.LongPortfolio(), """{"options": {"method": "plain", "workers": 2}}"""));
        await service.Api.AwaitIncumbentAsync(id);
        await service.Api.CancelAsync(endless);

        await Eventually.HoldsAsync(async () => await store.CountAsync("parts JOIN helpers ON holder = token WHERE count > 0") > 0);
        await service.KillAsync();
        await using var api = await ServiceProcess.ServeAsync(store, workers: 0, ShortLease);
        var job = await api.Api.AwaitEndAsync(id);

        AssertProved(job);
        Assert.Equal(1, job.Number("attempts"));
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_helper_gives_way_to_a_job_that_waits_and_a_cancelled_tree_can_be_continued(StoreKind kind)
    {
        await using var store = new Store(kind);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 2);
        var api = service.Api;
        var id = await api.SubmitAsync(Samples.Job(
            Samples.EndlessPortfolio(), """{"name": "long", "options": {"workers": 2, "fix": {"values": {"held[7]": 1}}}}"""));
        await Eventually.HoldsAsync(async () => await store.CountAsync("parts JOIN helpers ON holder = token WHERE count > 0") > 0);
        (await api.PostAsync($"/v1/jobs/{id}/continue")).ExpectError(409, "job-not-finished", "id");

        await api.SolveAsync(Samples.Job(Samples.TwoUnits()));
        var cancelled = (await api.CancelAsync(id)).At("result");
        (await api.PostAsync($"/v1/jobs/{id}/continue", """{"options": {"method": "cuts"}}""")).ExpectError(400, "invalid-input", "$.options.method");
        var next = (await api.PostAsync($"/v1/jobs/{id}/continue?wait=120", """{"options": {"nodeLimit": 50}}""")).Expect(HttpStatusCode.Accepted);

        Assert.Contains(await api.ReadLogAsync(id), line => line.Contains("for a job that waits", StringComparison.Ordinal));
        Assert.Contains(await api.ReadLogAsync(next.Text("id")), line => line.StartsWith("Going on from", StringComparison.Ordinal));
        Assert.Equal(("long", "nodes", 1), (next.Text("name"), next.Text("result.limit"), next.At("result.values")["held[7]"]!.GetValue<double>()));
        Assert.InRange(next.Number("result.bound"), cancelled.Number("bound"), next.Number("result.objective"));
        Assert.InRange(next.Number("result.objective"), 0, cancelled.Number("objective") * (1 + 1e-7));
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task Alternatives_are_stored_reported_and_paged(StoreKind kind)
    {
        const string Problem = """{"type": "portfolio", "covariance": [[1, 0, 0, 0], [0, 2, 0, 0], [0, 0, 3, 0], [0, 0, 0, 4]], "maxAssets": 1}""";
        var api = await services.ApiAsync(kind);
        var job = await api.SolveAsync(Samples.Job(JsonNode.Parse(Problem)!, """{"options": {"solutions": 9}}"""));
        var paged = await api.ReadAllPagesAsync($"/v1/jobs/{job.Text("id")}/alternatives?limit=2&nonzero=true");

        Assert.Equal([2, 3, 4], job.List("result.alternatives").Select(other => Math.Round(other.Number("report.variance"), 9)));
        Assert.Equal([2, 3, 4], paged.Select(other => Math.Round(other.Number("objective"), 9)));
        Assert.Equal(["held[4]", "weight[4]"], paged[^1].At("values").Keys().Order());
        Assert.Null((await api.ReadAsync($"/v1/jobs/{job.Text("id")}?view=summary")).At("result")["alternatives"]);
        (await api.PostAsync("/v1/jobs", Samples.Job(Samples.TwoUnits(), """{"options": {"solutions": 1001}}""")))
            .ExpectError(400, "invalid-input", "$.options.solutions");
    }

    private static void AssertProved(JsonNode job)
    {
        Assert.Equal("optimal", job.Text("result.status"));
        Assert.Equal(1, job.Number("result.objective") / Samples.LongOptimum, 1e-4);
        Assert.InRange(job.Number("result.bound") / Samples.LongOptimum, 1 - 2e-4, 1 + 1e-9);
    }
}
