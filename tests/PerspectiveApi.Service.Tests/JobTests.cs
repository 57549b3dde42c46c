namespace PerspectiveApi.Service.Tests;

public sealed class JobTests(SharedServices services)
{
    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_job_is_accepted_and_then_polled_to_its_result(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);

        var reply = await api.PostAsync(
            "/v1/jobs", Samples.Job(Samples.TwoUnits(), """{"name": "night", "tags": {"desk": "a:b"}, "options": {"gap": 0.001}}"""));
        var id = reply.Expect(HttpStatusCode.Accepted).Text("id");
        var job = await api.PollAsync(id, job => job.Text("state") == "completed");

        Assert.Equal($"/v1/jobs/{id}", reply.Headers.Location!.OriginalString);
        Assert.Equal(("night", "a:b", 1), (job.Text("name"), job.Text("tags.desk"), job.Number("attempts")));
        Assert.Equal(
            """{"method":"auto","diagonal":"auto","relax":false,"gap":0.001,"absoluteGap":0,"timeLimit":600,"threads":1,"""
                + """
                "workers":1,"solutions":1,"seed":0,"perspectiveCuts":"all","tightening":true,"boxCuts":false}
                """,
            job.At("options").ToJsonString());
        var times = ((string[])["createdAt", "startedAt", "finishedAt"]).Select(field => job.At(field).GetValue<DateTime>()).ToList();
        Assert.Equal(times.Order(), times);
        Assert.Equal("optimal", job.Text("result.status"));
        Assert.Equal(2580, job.Number("result.objective"), 1e-6);
        Assert.Empty(job.At("result").Keys().Intersect(["values", "duals", "report"]));
        Assert.Empty(job.Keys().Intersect(["progress", "error"]));
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task Jobs_are_filtered_and_paged_newest_first(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var (problem, run) = (await api.StoreProblemAsync(Samples.TwoUnits()), Samples.Unique());
        List<string> ids = [];
        for (var count = 0; count < 5; count++)
            ids.Insert(0, (await api.SolveAsync(
                Samples.JobOn(problem, $$$"""{"tags": {"run": "{{{run}}}", "odd": "at:{{{count % 2}}}"}}"""))).Text("id"));

        async Task<IEnumerable<string>> ListAsync(string filter) =>
            (await api.ReadAllPagesAsync($"/v1/jobs?limit=2&{filter}")).Select(job => job.Text("id"));

        Assert.Equal(ids, await ListAsync($"problemId={problem}"));
        Assert.Equal(ids, await ListAsync($"tag=run:{run}&state=completed"));
        Assert.Equal([ids[1], ids[3]], await ListAsync($"tag=run:{run}&tag=odd:at:1"));
        Assert.Empty(await ListAsync($"tag=run:{run}&state=failed"));
        Assert.Empty(await ListAsync($"tag=RUN:{run}"));
        Assert.Equal(
            (await api.ReadAsync($"/v1/jobs/{ids[0]}?view=summary")).ToJsonString(),
            (await api.ReadAsync($"/v1/jobs?problemId={problem}")).List("items")[0].ToJsonString());
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task The_log_is_read_by_cursor_or_by_offset(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var id = (await api.SolveAsync(Samples.Job(Samples.TwoUnits(), """{"options": {"threads": 1024}}"""))).Text("id");

        var lines = await api.ReadAllPagesAsync($"/v1/jobs/{id}/log?limit=1");

        Assert.Equal(Enumerable.Range(0, lines.Count), lines.Select(line => (int)line.Number("number")));
        Assert.Equal("Attempt 1 started.", lines[0].Text("message"));
        Assert.Contains("of the 1024 threads", lines[1].Text("message"), StringComparison.Ordinal);
        Assert.Equal(lines[1].ToJsonString(), (await api.ReadAsync($"/v1/jobs/{id}/log?offset=1")).List("items")[0].ToJsonString());
        Assert.Empty((await api.ReadAsync($"/v1/jobs/{id}/log?offset={lines.Count}")).List("items"));
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_running_job_shows_progress_and_a_cancel_keeps_its_incumbent_and_bound(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var id = await api.SubmitAsync(Samples.Job(Samples.EndlessPortfolio()));
        var running = await api.AwaitIncumbentAsync(id);

        using (var hangUp = new CancellationTokenSource(TimeSpan.FromMilliseconds(200)))
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => api.Http.GetAsync($"/v1/jobs/{id}?wait=100", hangUp.Token));
        Assert.Equal("running", (await api.ReadAsync($"/v1/jobs/{id}?wait=0.3")).Text("state"));
        (await api.DeleteAsync($"/v1/jobs/{id}")).ExpectError(409, "job-not-finished", "id");
        foreach (var part in (string[])["result", "values", "duals", $"diff/{id}"])
            (await api.GetAsync($"/v1/jobs/{id}/{part}")).ExpectError(409, "no-result", "id");
        var cancelled = await api.CancelAsync(id);

        Assert.Equal(("cancelled", "feasible", "cancelled"),
            (cancelled.Text("state"), cancelled.Text("result.status"), cancelled.Text("result.limit")));
        Assert.InRange(
            cancelled.Number("result.objective"), cancelled.Number("result.bound"), running.Number("progress.objective") * (1 + 1e-6));
        Assert.InRange(cancelled.List("result.report.holdings").Count, 1, 15);
        Assert.Equal(cancelled.ToJsonString(), (await api.PostAsync($"/v1/jobs/{id}/cancel")).Expect(HttpStatusCode.OK).ToJsonString());
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_limit_completes_the_job_with_its_incumbent_and_bound(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);

        var job = await api.SolveAsync(Samples.Job(Samples.EndlessPortfolio(), """{"options": {"nodeLimit": 200}}"""));
        var outOfTime = await api.SolveAsync(Samples.JobOn(job.Text("problemId"), """{"options": {"timeLimit": 0.2}}"""));

        Assert.Equal(("feasible", "nodes"), (job.Text("result.status"), job.Text("result.limit")));
        Assert.True(job.Number("result.bound") < job.Number("result.objective"));
        Assert.Contains("budget", job.At("result.duals.fixed").Keys());
        Assert.Equal("time", outOfTime.Text("result.limit"));
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task Cancelling_a_completed_job_changes_nothing(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);
        var job = await api.SolveAsync(Samples.Job(Samples.TwoUnits()));

        Assert.Equal(job.ToJsonString(), (await api.CancelAsync(job.Text("id"))).ToJsonString());
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task Jobs_submitted_together_each_run_once_and_get_their_own_result(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);

        var jobs = await Task.WhenAll(Enumerable.Range(140, 24).Select(demand => api.SolveAsync(Samples.Job(Samples.TwoUnits(demand)))));

        Assert.All(jobs, (job, index) =>
        {
            Assert.Equal(1, job.Number("attempts"));
            Assert.Equal(140 + index, job.Number("result.values.xA") + job.Number("result.values.xB"), 1e-6);
        });
    }
}
