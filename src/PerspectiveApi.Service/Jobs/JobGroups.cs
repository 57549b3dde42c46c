using System.Diagnostics;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Jobs;

/// <summary>What is done to many jobs at once. Each method takes a query for some of the caller's jobs.</summary>
internal sealed class JobGroups(Database database, JobSignals signals, IHostApplicationLifetime lifetime)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(1);

    public static IQueryable<JobRecord> Unfinished(IQueryable<JobRecord> jobs) =>
        jobs.Where(job => job.State == JobState.Queued || job.State == JobState.Running);

    /// <summary>Returns once all have ended, after so many seconds, or when the caller hangs up.</summary>
    public async Task WaitAsync(IQueryable<JobRecord> jobs, double? seconds, CancellationToken hangUp)
    {
        using var giveUp = CancellationTokenSource.CreateLinkedTokenSource(hangUp, lifetime.ApplicationStopping);
        var (clock, wait) = (Stopwatch.StartNew(), TimeSpan.FromSeconds(Math.Clamp(seconds ?? 0, 0, JobLookup.LongestWaitSeconds)));
        var last = Unfinished(jobs).OrderByDescending(job => job.Id).Select(job => job.Id);
        while (!giveUp.IsCancellationRequested && clock.Elapsed < wait && await last.FirstOrDefaultAsync(CancellationToken.None) is { } id)
        {
            using var watcher = signals.Watch(id);
            var left = TimeSpan.FromTicks(Math.Clamp((wait - clock.Elapsed).Ticks, TimeSpan.TicksPerMillisecond, PollInterval.Ticks));
            if (await Unfinished(database.Jobs).AnyAsync(job => job.Id == id, CancellationToken.None))
                await watcher.WaitAsync(left, giveUp.Token);
        }
    }

    /// <summary>Ends those that are queued, and asks the workers to stop those that run.</summary>
    public async Task CancelAsync(IQueryable<JobRecord> jobs)
    {
        var asked = await database.InTransactionAsync(async () =>
        {
            // The flag locks the rows. A job that is running is then stopped by its worker, and is never queued again.
            await Unfinished(jobs).ExecuteUpdateAsync(set => set.SetProperty(job => job.CancelRequested, true));
            var ids = await Unfinished(jobs).Select(job => job.Id).ToListAsync();
            var queued = jobs.Where(job => job.State == JobState.Queued);
            await queued.Where(job => job.Progress == null).EndAsync(JobState.Cancelled);
            foreach (var id in await queued.Select(job => job.Id).ToListAsync())
                await queued.Where(job => job.Id == id).CancelUnheldAsync(database, id);
            return ids;
        });
        foreach (var id in asked)
            await signals.AnnounceAsync(database, id);
    }
}
