using System.Diagnostics;
using PerspectiveApi.Service.Batches;
using PerspectiveApi.Service.Comparisons;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Service.Telemetry;

namespace PerspectiveApi.Service.Workers;

/// <summary>What every process does for the whole store: it counts unfinished jobs, recovers lost ones and deletes expired ones.</summary>
internal sealed partial class Housekeeping(IServiceScopeFactory scopes, ServiceSettings settings, ILogger<Housekeeping> logger) : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);

    /// <summary>After an outage every lease looks expired. Workers that are alive get this long to renew theirs.</summary>
    private readonly TimeSpan truce = TimeSpan.FromSeconds(Math.Min(settings.LeaseSeconds, 5));

    private readonly Stopwatch inContact = new();

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Interval);
        do
        {
            try
            {
                await using var scope = scopes.CreateAsyncScope();
                await KeepHouseAsync(scope.ServiceProvider);
            }
            catch (Exception exception)
            {
                if (StorageSetup.IsOutage(exception))
                    inContact.Reset();
                LogFailure(exception.GetBaseException().Message);
            }
        }
        while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    private async Task KeepHouseAsync(IServiceProvider services)
    {
        var (database, clock) = (services.GetRequiredService<Database>(), Stopwatch.StartNew());
        var space = services.GetRequiredService<IDiskSpace>();
        foreach (var state in (JobState[])[JobState.Queued, JobState.Running])
            Instruments.Unfinished.Record(await database.AllJobs.CountAsync(job => job.State == state), Instruments.Label("state", state));

        // A database that stalls without an error keeps the workers from their leases just as well.
        if (clock.Elapsed > Interval)
            inContact.Reset();
        inContact.Start();

        // First, since what follows fails on a full disk.
        await space.TidyAsync();
        if (settings.RetentionDays is { } days)
            await DeleteExpiredAsync(database, space, Database.Now().AddDays(-days));

        if (inContact.Elapsed >= truce)
            await services.GetRequiredService<JobRecovery>().RecoverExpiredAsync();
        await services.GetRequiredService<StrandedJobs>().RequeueAsync();
    }

    /// <summary>Stops in time for the next round, and goes on then.</summary>
    private static async Task DeleteExpiredAsync(Database database, IDiskSpace space, DateTime before)
    {
        var clock = Stopwatch.StartNew();
        var expired = await database.AllJobs.Where(job => job.FinishedAt < before).OrderBy(job => job.FinishedAt).Take(1000).ToListAsync();
        if (expired.Count > 0)
            await space.MakeRoomForAsync(DeleteJobsAsync);
        await database.DeleteEmptyBatchesAsync(before);
        await database.DeleteEmptyComparisonsAsync(before);

        async Task DeleteJobsAsync()
        {
            foreach (var job in expired.TakeWhile(_ => clock.Elapsed < Interval / 2))
                await database.DeleteJobAsync(job);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Could not look for lost or expired jobs: {Cause}")]
    private partial void LogFailure(string cause);
}
