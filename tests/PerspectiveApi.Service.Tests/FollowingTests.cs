using System.Net.ServerSentEvents;

namespace PerspectiveApi.Service.Tests;

public sealed class FollowingTests(SharedServices services)
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task Jobs_are_found_by_name_time_status_states_and_base_problem(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var problem = await api.StoreProblemAsync(Samples.TwoUnits());
        var plain = await api.SolveAsync(Samples.JobOn(problem, """{"name": "Müller 100% Monday"}"""));
        var changed = await api.SolveAsync(Samples.JobOn(
            problem, """{"name": "Müller 100 Tuesday", "changes": {"constraints": {"demand": {"expression": "xA + xB == 999"}}}}"""));
        async Task AssertFindsAsync(string filter, params JsonNode[] jobs) => Assert.Equal(
            jobs.Select(job => job.Text("id")), (await api.ReadAllPagesAsync($"/v1/jobs?problemId={problem}&{filter}")).Select(job => job.Text("id")));

        await AssertFindsAsync("limit=1", changed, plain);
        await AssertFindsAsync("name=müller", changed, plain);
        await AssertFindsAsync("name=0%25 MON", plain);
        await AssertFindsAsync("name=M_ller");
        await AssertFindsAsync("status=infeasible", changed);
        await AssertFindsAsync("status=feasible,optimal", plain);
        await AssertFindsAsync("state=queued&state=completed", changed, plain);
        await AssertFindsAsync("state=queued,running");
        await AssertFindsAsync($"createdAfter={changed.Text("createdAt")}", changed);
        await AssertFindsAsync($"createdAfter=2020-01-01&createdBefore={changed.Text("createdAt")}", plain);
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task The_best_solution_can_be_read_while_a_job_runs_and_after_it(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var id = await api.SubmitAsync(Samples.Job(Samples.EndlessPortfolio()));
        var reported = (await api.AwaitIncumbentAsync(id)).Number("progress.objective");
        var running = await api.ReadAsync($"/v1/jobs/{id}/incumbent");
        var result = (await api.CancelAsync(id)).At("result");
        var infeasible = await api.SolveAsync(Samples.Job(Samples.TwoUnits(demand: 999)));

        Assert.InRange(running.Number("objective"), 0, reported);
        Assert.Equal(1, running.At("values").AsObject().Where(value => value.Key[0] == 'w').Sum(value => (double)value.Value!), 1e-9);
        Assert.Equal(result.At("values").ToJsonString(), (await api.ReadAsync($"/v1/jobs/{id}/incumbent")).At("values").ToJsonString());
        (await api.GetAsync($"/v1/jobs/{infeasible.Text("id")}/incumbent")).ExpectError(409, "no-result", "id");
    }

    [Fact]
    public async Task A_reduced_cost_is_what_moving_the_active_bound_gains()
    {
        const string Problem = """
            {"variables": [{"name": "a", "lower": 1, "upper": 4, "indicator": "y"}, {"name": "y", "type": "binary"}, {"name": "b", "lower": 0},
                           {"name": "c", "type": "semicontinuous", "lower": 2, "upper": 9}, {"name": "d", "lower": 1, "upper": 5}],
             "objective": {"sense": "maximize", "expression": "10*a - y - b^2 - 90*c - 20*d"}, "constraints": [{"expression": "a + b + c + d == 8"}]}
            """;
        var result = (await (await services.ApiAsync()).SolveAsync(Samples.Job(JsonNode.Parse(Problem)!))).At("result.reducedCosts");

        // At a = 4, b = 3 and d = 1, one unit less of b gains 6.
        Assert.Equal(["a", "b", "c", "d"], result.Keys());
        Assert.Equal([16, 0, 0, -14], result.Keys().Select(name => Math.Round(result.Number(name), 6)));
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task One_stream_has_every_change_of_state_of_the_callers_jobs_across_a_break(StoreKind kind)
    {
        await using var store = new Store(kind);
        var (key, otherKey) = (Samples.Unique(), Samples.Unique());
        await using var service = await ServiceProcess.ServeAsync(
            store, workers: 2, ("Perspective__ApiKeys__ann", key), ("Perspective__ApiKeys__bob", otherKey));
        using var api = service.As(key);
        using var other = service.As(otherKey);
        await api.SolveAsync(Samples.Job(Samples.TwoUnits()));
        List<string> ids = [];
        async Task SubmitAsync()
        {
            await other.SubmitAsync(Samples.Job(Samples.TwoUnits()));
            ids.AddRange(await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => api.SubmitAsync(Samples.Job(Samples.TwoUnits())))));
        }

        var first = await ReadAsync(api, null, count: 7, SubmitAsync);
        await SubmitAsync();
        var rest = await ReadAsync(api, first[^1].EventId, count: 23, () => Task.CompletedTask);

        var byJob = first.Concat(rest).ToLookup(item => item.Data.Text("id"), item => item.Data.Text("state"));
        Assert.All(ids, id => Assert.Equal(["queued", "running", "completed"], byJob[id]));
        Assert.Equal(2580, rest[^1].Data.Number("result.objective"), 1e-6);
        (await api.GetAsync("/v1/events", ("Last-Event-ID", "soon"))).ExpectError(400, "invalid-input", "Last-Event-ID");
    }

    private static async Task<List<SseItem<JsonNode>>> ReadAsync(Api api, string? lastEventId, int count, Func<Task> onceConnected)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, "/v1/events");
        if (lastEventId is not null)
            request.Headers.Add("Last-Event-ID", lastEventId);
        using var response = await api.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, Cancellation);
        await onceConnected();
        var parser = SseParser.Create(await response.Content.ReadAsStreamAsync(Cancellation), (_, data) => JsonNode.Parse(data)!);
        return await parser.EnumerateAsync(Cancellation).Take(count).ToListAsync(Cancellation).AsTask().WaitAsync(ServiceProcess.Patience, Cancellation);
    }
}
