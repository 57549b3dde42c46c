namespace PerspectiveApi.Service.Tests;

public sealed class QueueTests
{
    private const string TwoThreads = """{"options": {"threads": 2}}""";

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task Jobs_start_by_priority_and_then_in_order_and_the_quick_slot_takes_only_short_ones(StoreKind kind)
    {
        await using var store = new Store(kind);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 2, ("Perspective__QuickSlot", "true"));
        var api = service.Api;
        var blocker = await api.SubmitAsync(Samples.Job(Samples.EndlessPortfolio(), TwoThreads));
        await api.AwaitIncumbentAsync(blocker);
        List<string> ids = [];
        foreach (var priority in (string[])["low", "normal", "high", "normal", "high"])
            ids.Add(await api.SubmitAsync(Samples.Job(Samples.TwoUnits(), $$"""{"priority": "{{priority}}", "options": {"timeLimit": 10.5} }""")));

        await api.SolveAsync(Samples.Job(Samples.TwoUnits(), """{"priority": "low", "options": {"timeLimit": 10}}"""));
        Assert.Equal(5, await store.CountAsync("jobs WHERE state = 'queued'"));
        await api.CancelAsync(blocker);

        var jobs = await Task.WhenAll(ids.Select(api.AwaitEndAsync));
        Assert.Equal([2, 4, 1, 3, 0], jobs.Index().OrderBy(job => job.Item.At("startedAt").GetValue<DateTime>()).Select(job => job.Index));
        Assert.Equal("low", jobs[0].Text("priority"));
        Assert.Equal(1, (await api.ReadAsync($"/v1/jobs/{blocker}/attempts")).List("items")[0].Number("threads"));
    }

    [Fact]
    public async Task Threads_in_use_never_exceed_the_cores_and_a_wide_job_is_not_overtaken()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 3, ("Perspective__Cores", "2"));
        var api = service.Api;
        var problem = await api.StoreProblemAsync(Samples.EndlessPortfolio());
        List<string> ids = [];
        foreach (var threads in (int[])[1, 2, 1, 1, 1, 8, 1])
            ids.Add(await api.SubmitAsync(Samples.JobOn(problem, $$"""{"options": {"threads": {{threads}}, "timeLimit": 0.4} }""")));

        await Task.WhenAll(ids.Select(api.AwaitEndAsync));

        var attempts = (await Task.WhenAll(ids.Select(id => api.ReadAsync($"/v1/jobs/{id}/attempts"))))
            .Select(page => Assert.Single(page.List("items")))
            .Select(run => (
                From: run.At("startedAt").GetValue<DateTime>(), To: run.At("endedAt").GetValue<DateTime>(), Threads: run.Number("threads")))
            .ToList();
        Assert.Equal([1, 2, 1, 1, 1, 2, 1], attempts.Select(attempt => attempt.Threads));
        Assert.Equal(2, attempts.Max(one => attempts.Where(other => other.From <= one.From && one.From < other.To).Sum(other => other.Threads)));
        Assert.True(attempts[1].To <= attempts.Skip(2).Min(attempt => attempt.From));
        Assert.Contains("each solve needs one of the 2 cores", service.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_job_that_waits_for_cores_moves_to_a_worker_that_has_them()
    {
        var lease = ("Perspective__LeaseSeconds", "5");
        await using var store = new Store(StoreKind.Postgres);
        await using var busy = await ServiceProcess.ServeAsync(store, workers: 2, lease);
        await busy.Api.AwaitIncumbentAsync(await busy.Api.SubmitAsync(Samples.Job(Samples.EndlessPortfolio())));
        var wide = await busy.Api.SubmitAsync(Samples.Job(Samples.TwoUnits(), TwoThreads));
        await Eventually.HoldsAsync(async () => await store.CountAsync("hangfire.jobqueue WHERE fetchedat IS NOT NULL") == 2);

        await using var idle = await ServiceProcess.WorkAsync(store, lease, ("Perspective__Cores", "2"));

        Assert.Equal("optimal", (await busy.Api.AwaitEndAsync(wide)).Text("result.status"));
        var attempt = Assert.Single((await busy.Api.ReadAsync($"/v1/jobs/{wide}/attempts")).List("items"));
        Assert.Equal(($"{Environment.MachineName}:{idle.Id}", 2), (attempt.Text("worker"), attempt.Number("threads")));
    }

    [Fact]
    public async Task A_worker_leaves_a_newer_job_queued_and_finds_one_whose_entry_is_gone()
    {
        await using var store = new Store(StoreKind.Postgres);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 0, ("Perspective__LeaseSeconds", "2"));
        var dropped = await service.Api.SubmitAsync(Samples.Job(Samples.TwoUnits()));
        await store.QueryAsync("DELETE FROM hangfire.jobqueue");
        var newer = await service.Api.SubmitAsync(Samples.Job(Samples.TwoUnits(), """{"options": {"timeLimit": 1}}"""));
        await store.QueryAsync($"UPDATE jobs SET revision = 1000 WHERE id = '{newer}'");

        await using var worker = await ServiceProcess.WorkAsync(
            store, ("Perspective__Workers", "2"), ("Perspective__Cores", "2"), ("Perspective__QuickSlot", "true"));

        Assert.Equal("completed", (await service.Api.AwaitEndAsync(dropped)).Text("state"));
        await Eventually.HoldsAsync(async () => await store.CountAsync("hangfire.jobqueue WHERE queue = '2-normal-r1000'") == 1);
        await service.Api.SolveAsync(Samples.Job(Samples.TwoUnits()));
        var job = await service.Api.ReadAsync($"/v1/jobs/{newer}");
        Assert.Equal(("queued", 0), (job.Text("state"), job.Number("attempts")));
    }

    [Fact]
    public async Task A_job_whose_entry_is_gone_gets_another_while_later_jobs_wait_and_long_before_a_lease()
    {
        await using var store = new Store(StoreKind.Postgres);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 0, ("Perspective__LeaseSeconds", "3600"));
        var dropped = await service.Api.SubmitAsync(Samples.Job(Samples.TwoUnits()));
        await service.Api.SubmitAsync(Samples.Job(Samples.TwoUnits()));

        await store.QueryAsync("DELETE FROM hangfire.jobqueue WHERE jobid = 1");

        await Eventually.HoldsAsync(async () => await store.CountAsync("hangfire.jobqueue") == 2);
        Assert.Equal(1, await store.CountAsync($"hangfire.jobqueue JOIN hangfire.job ON job.id = jobid WHERE arguments::text LIKE '%{dropped}%'"));
    }

    [Theory, InlineData(StoreKind.Sqlite, 1), InlineData(StoreKind.Postgres, 3)]
    public async Task Migrate_makes_the_schema_and_exits_however_many_run_at_once(StoreKind kind, int processes)
    {
        await using var store = new Store(kind);

        await Task.WhenAll(Enumerable.Range(0, processes).Select(async _ =>
        {
            await using var migrate = new ServiceProcess(["migrate"], store.Setting);
            Assert.True(await migrate.ExitCodeAsync() == 0, migrate.Output);
        }));

        Assert.Equal(0, await store.CountAsync(kind == StoreKind.Postgres ? "jobs, hangfire.jobqueue" : "jobs"));
    }
}
