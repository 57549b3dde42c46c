using Microsoft.EntityFrameworkCore;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Postgres;

namespace PerspectiveApi.Service.Tests;

public sealed class SharedPostgresTests
{
    [Fact]
    public async Task An_API_process_follows_and_cancels_the_jobs_of_a_worker_process()
    {
        await using var store = new Store(StoreKind.Postgres);
        var startingWorker = ServiceProcess.WorkAsync(store);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 0);
        await using var worker = await startingWorker;

        Assert.Equal(2580, (await service.Api.SolveAsync(Samples.Job(Samples.TwoUnits()))).Number("result.objective"), 1e-6);

        var id = await service.Api.SubmitAsync(Samples.Job(Samples.EndlessPortfolio()));
        var nodes = (await service.Api.AwaitIncumbentAsync(id)).Number("progress.nodes");
        await service.Api.PollAsync(id, job => job.Number("progress.nodes") > nodes);
        var cancelled = await service.Api.CancelAsync(id);

        Assert.Equal(("cancelled", "feasible"), (cancelled.Text("state"), cancelled.Text("result.status")));
        await worker.ShutDownAsync();
    }

    [Fact]
    public async Task A_worker_never_waits_for_the_lock_on_a_queue_entry_and_lets_the_entry_expire()
    {
        await using var store = new Store(StoreKind.Postgres);
        await using var service = await ServiceProcess.ServeAsync(store);
        await store.QueryAsync("INSERT INTO hangfire.lock (resource, acquired) VALUES ('hangfire:job:1:state-lock', now() + interval '1 day')");

        await service.Api.SolveAsync(Samples.Job(Samples.TwoUnits()));

        await Eventually.HoldsAsync(async () => await store.CountAsync("hangfire.job WHERE id = 1 AND expireat IS NOT NULL") == 1);
    }

    /// <summary>A wait that is begun and cancelled for each fetch can miss its cancellation, and hold the worker up for ever.</summary>
    [Fact]
    public async Task A_worker_listens_on_one_lasting_connection_and_not_for_each_fetch()
    {
        const string Listening = "pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN %'";
        await using var store = new Store(StoreKind.Postgres);
        await using var service = await ServiceProcess.ServeAsync(store);
        await Eventually.HoldsAsync(async () => await store.CountAsync($"{Listening} AND query LIKE '%new_job'") == 1);
        var before = await store.QueryAsync($"SELECT max(query_start) FROM {Listening}");

        await service.Api.SolveAsync(Samples.Job(Samples.TwoUnits()));
        await Eventually.HoldsAsync(async () => await store.CountAsync("hangfire.jobqueue") == 0);

        Assert.Equal((1, before), (await store.CountAsync(Listening), await store.QueryAsync($"SELECT max(query_start) FROM {Listening}")));
    }

    [Fact]
    public async Task A_break_that_only_the_next_command_of_a_transaction_finds_is_an_outage()
    {
        await using var database = new PostgresDatabase(new DbContextOptionsBuilder<PostgresDatabase>().UseNpgsql(Store.RequireServer()).Options);
        Task<int> RunAsync(string sql) => database.Database.ExecuteSqlRawAsync(sql, TestContext.Current.CancellationToken);

        var failure = await Assert.ThrowsAnyAsync<Exception>(() => database.InTransactionAsync(async () =>
        {
            await Assert.ThrowsAnyAsync<Exception>(() => RunAsync("SELECT pg_terminate_backend(pg_backend_pid())"));
            return await RunAsync("SELECT 1");
        }));

        Assert.True(StorageSetup.IsOutage(failure), $"{failure}");
    }

    [Fact]
    public async Task A_job_and_its_queue_entry_commit_together()
    {
        await using var store = new Store(StoreKind.Postgres);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 0);

        await service.Api.SubmitAsync(Samples.Job(Samples.TwoUnits()));

        // xmin is the transaction that wrote a row.
        Assert.Equal(1, await store.CountAsync("jobs JOIN hangfire.jobqueue ON jobs.xmin = jobqueue.xmin"));
    }

    [Fact]
    public async Task A_result_that_is_ready_during_an_outage_longer_than_the_lease_is_stored_afterwards()
    {
        await using var store = new Store(StoreKind.Postgres);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 1, ("Perspective__LeaseSeconds", "5"));
        var id = await service.Api.SubmitAsync(Samples.Job(Samples.EndlessPortfolio(), """{"options": {"timeLimit": 2}}"""));
        await service.Api.PollAsync(id, job => job["progress"]?.Number("seconds") > 0 || job["result"] is not null);

        await store.SetReachableAsync(false);
        await Task.Delay(TimeSpan.FromSeconds(7), TestContext.Current.CancellationToken);
        await store.SetReachableAsync(true);

        var job = await service.Api.AwaitEndAsync(id);
        Assert.Equal(("time", 1), (job.Text("result.limit"), job.Number("attempts")));
    }

    [Fact]
    public async Task While_the_database_is_away_requests_get_503_and_afterwards_work_goes_on()
    {
        await using var store = new Store(StoreKind.Postgres);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 2);
        var api = service.Api;
        var running = await api.SubmitAsync(Samples.Job(Samples.EndlessPortfolio()));
        await api.AwaitIncumbentAsync(running);

        await store.SetReachableAsync(false);
        for (var repeat = 0; repeat < 3; repeat++)
            (await api.PostAsync("/v1/jobs", Samples.Job(Samples.TwoUnits()))).ExpectError(503, "storage-unavailable", "request");
        (await api.GetAsync("/health/ready")).ExpectError(503, "storage-unavailable", "request");
        Assert.Equal("live", (await api.ReadAsync("/health/live")).Text("status"));
        await store.SetReachableAsync(true);

        Assert.Equal("ready", (await api.ReadAsync("/health/ready")).Text("status"));
        Assert.Equal("optimal", (await api.SolveAsync(Samples.Job(Samples.TwoUnits()))).Text("result.status"));
        Assert.Equal("feasible", (await api.CancelAsync(running)).Text("result.status"));
        Assert.Equal(2, await store.CountAsync("jobs"));
    }
}
