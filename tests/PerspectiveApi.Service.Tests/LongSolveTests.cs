namespace PerspectiveApi.Service.Tests;

/// <summary>Starting a process takes longer than most checks, so the checks on one store follow each other on the same processes.</summary>
public sealed class LongSolveTests(SharedServices services)
{
    private const string HeldByHelper = "parts JOIN helpers ON holder = token WHERE count > 0";

    private static readonly (string, string) ShortLease = ("Perspective__LeaseSeconds", "3");

    [Fact]
    public async Task On_Sqlite_the_workers_of_one_process_share_a_tree_and_a_killed_solve_goes_on()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var before = await ServiceProcess.ServeAsync(store, workers: 2);
        await AssertHelperGivesWayAndCancelledTreeGoesOnAsync(store, before.Api);

        AssertProved(await before.Api.SolveAsync(Samples.Job(Samples.LongPortfolio(), """{"options": {"workers": 8}}""")));
        var shared = await before.Api.SolveAsync(LongJob(workers: 8));
        AssertProved(shared);
        Assert.Contains(await before.Api.ReadLogAsync(shared.Text("id")), line => line.StartsWith("Helper", StringComparison.Ordinal));
        Assert.Equal((0, 0), (await store.CountAsync("parts"), await store.CountAsync("helpers")));

        var id = await before.Api.SubmitAsync(LongJob(workers: 1));
        var reached = await AwaitSaveAsync(store, before.Api, id);
        await before.KillAsync();
        await using var after = await ServiceProcess.ServeAsync(store);
        await AssertGoesOnAsync(store, after.Api, id, reached);
    }

    [Fact]
    public async Task On_Postgres_processes_share_a_tree_and_take_over_from_a_lost_helper_and_a_lost_attempt()
    {
        await using var store = new Store(StoreKind.Postgres);
        var pair = await Task.WhenAll(ServiceProcess.ServeAsync(store, 1, ShortLease), ServiceProcess.ServeAsync(store, 1, ShortLease));
        await using ServiceProcess one = pair[0], other = pair[1];
        await AssertHelperGivesWayAndCancelledTreeGoesOnAsync(store, one.Api);

        var shared = await one.Api.SubmitAsync(LongJob(workers: 2));
        await Eventually.HoldsAsync(async () => await store.CountAsync(HeldByHelper) > 0);
        var (owner, helper) = await store.CountAsync($"attempts WHERE job_id = '{shared}' AND worker LIKE '%:{one.Id}'") > 0
            ? (one, other) : (other, one);
        await helper.KillAsync();
        var job = await owner.Api.AwaitEndAsync(shared);
        AssertProved(job);
        Assert.Equal(1, job.Number("attempts"));

        var id = await owner.Api.SubmitAsync(LongJob(workers: 1));
        var reached = await AwaitSaveAsync(store, owner.Api, id);
        await owner.KillAsync();
        await using var after = await ServiceProcess.ServeAsync(store, 1, ShortLease);
        await AssertGoesOnAsync(store, after.Api, id, reached);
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

    private static JsonObject LongJob(int workers) =>
        Samples.Job(Samples.LongPortfolio(), $$"""{"options": {"method": "plain", "workers": {{workers}} } }""");

    /// <summary>The job's progress once its open nodes have been saved.</summary>
    private static async Task<JsonNode> AwaitSaveAsync(Store store, Api api, string id)
    {
        await Eventually.HoldsAsync(async () => await store.CountAsync("parts WHERE count > 1") > 0);
        return (await api.AwaitIncumbentAsync(id)).At("progress");
    }

    private static async Task AssertGoesOnAsync(Store store, Api api, string id, JsonNode reached)
    {
        var job = await api.AwaitEndAsync(id);

        AssertProved(job);
        Assert.Contains(await api.ReadLogAsync(id), line => line.StartsWith("Going on from", StringComparison.Ordinal));
        var later = (await api.ReadAllPagesAsync($"/v1/jobs/{id}/log?")).SkipWhile(line => line.Text("message") != "Attempt 2 started.");
        Assert.All(later.Select(line => line["progress"]).OfType<JsonNode>(), progress => Assert.All(
            (string[])["bound", "nodes", "seconds"], field => Assert.True(progress.Number(field) >= reached.Number(field), $"{progress}")));
        Assert.True(job.Number("result.statistics.nodes") > reached.Number("nodes"));
        Assert.Equal(0, await store.CountAsync("parts"));
    }

    /// <summary>On two slots. It deletes the jobs that keep open nodes.</summary>
    private static async Task AssertHelperGivesWayAndCancelledTreeGoesOnAsync(Store store, Api api)
    {
        var id = await api.SubmitAsync(Samples.Job(
            Samples.EndlessPortfolio(), """{"name": "long", "options": {"workers": 2, "fix": {"values": {"held[7]": 1}}}}"""));
        await Eventually.HoldsAsync(async () => await store.CountAsync(HeldByHelper) > 0);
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

        foreach (var ended in (string[])[next.Text("id"), id])
            (await api.DeleteAsync($"/v1/jobs/{ended}")).Expect(HttpStatusCode.NoContent);
        Assert.Equal(0, await store.CountAsync("parts"));
    }

    private static void AssertProved(JsonNode job)
    {
        Assert.Equal("optimal", job.Text("result.status"));
        Assert.Equal(1, job.Number("result.objective") / Samples.LongOptimum, 1e-4);
        Assert.InRange(job.Number("result.bound") / Samples.LongOptimum, 1 - 2e-4, 1 + 1e-9);
    }
}
