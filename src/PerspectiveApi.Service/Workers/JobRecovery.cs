using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Service.Telemetry;

namespace PerspectiveApi.Service.Workers;

/// <summary>Runs again the jobs whose worker has gone without a word, and those that the queue has dropped.</summary>
internal sealed partial class JobRecovery(
    Database database, JobQueue queue, JobSignals signals, ServiceSettings settings, ILogger<JobRecovery> logger)
{
    /// <summary>A job that somehow takes its worker down would otherwise do so for ever.</summary>
    public const int MostLostAttempts = 5;

    private const int MostStrandedAtOnce = 100;

    /// <summary>For the embedded store at start-up, where the queue is empty and nothing can be running.</summary>
    public async Task RebuildQueueAsync()
    {
        var queued = await InState(JobState.Queued).OrderBy(job => job.Id).ToListAsync();
        await RecoverAsync(InState(JobState.Running));
        queued.ForEach(job => queue.Enqueue(job, isResumed: job.Attempts > 0));
    }

    public Task RecoverExpiredAsync() => RecoverAsync(Silent(JobState.Running));

    /// <summary>
    /// Gives another entry to a job that has long been queued although its queue is empty. Either its entry is gone, or a worker holds it
    /// while waiting for cores, which another worker may have.
    /// </summary>
    public async Task RequeueStrandedAsync()
    {
        await database.RestoreAbandonedEntriesAsync(TimeSpan.FromSeconds(settings.LeaseSeconds));
        var stranded = Silent(JobState.Queued);
        var first = await JobQueue.InOrder(stranded).Take(MostStrandedAtOnce).ToListAsync();
        var byQueue = first.GroupBy(job => JobQueue.NameOf(job, job.Attempts > 0));
        foreach (var job in byQueue.Where(jobs => queue.IsEmpty(jobs.Key)).SelectMany(jobs => jobs))
        {
            await queue.EnqueueWithAsync(database, job, job.Attempts > 0, async () =>
                await stranded.Where(same => same.Id == job.Id)
                    .ExecuteUpdateAsync(set => set.SetProperty(same => same.HeartbeatAt, _ => DateTime.UtcNow)) > 0);
        }
    }

    private IQueryable<JobRecord> InState(JobState state) => database.AllJobs.Where(job => job.State == state);

    private IQueryable<JobRecord> Silent(JobState state)
    {
        double lease = settings.LeaseSeconds;
        return InState(state).Where(job => job.HeartbeatAt < DateTime.UtcNow.AddSeconds(-lease));
    }

    // Every update repeats the test that found the job, since a heartbeat or another process's recovery may come between.
    private async Task RecoverAsync(IQueryable<JobRecord> lost)
    {
        foreach (var job in await lost.OrderBy(job => job.Id).ToListAsync())
        {
            var candidate = lost.Where(same => same.Id == job.Id);
            if (!await TryRequeueAsync(job, candidate) && !await database.InTransactionAsync(() => TryEndAsync(job.Id, candidate)))
                continue;
            Instruments.Attempts.Add(1, Instruments.Label("outcome", AttemptOutcome.Lost));
            LogLost(job.Id, job.Attempts);
            await signals.AnnounceAsync(database, job.Id);
        }
    }

    private Task<bool> TryRequeueAsync(JobRecord job, IQueryable<JobRecord> candidate) =>
        queue.EnqueueWithAsync(database, job, isResumed: true, async () =>
            await candidate.Where(same => !same.CancelRequested && same.LostAttempts < MostLostAttempts - 1).RequeueAsync(AttemptOutcome.Lost) > 0
            && await RecordLossAsync(job.Id, "The worker was lost. The job goes back to the queue."));

    private async Task<bool> TryEndAsync(string id, IQueryable<JobRecord> candidate)
    {
        var gaveUp = new JobError("worker-lost", $"The job's worker was lost {MostLostAttempts} times.");
        return (await candidate.Where(job => job.CancelRequested).CancelUnheldAsync(database, id)
                || await candidate.Where(job => job.LostAttempts >= MostLostAttempts - 1).EndAsync(JobState.Failed, gaveUp) > 0)
            && await RecordLossAsync(id, "The worker was lost.");
    }

    private async Task<bool> RecordLossAsync(string id, string line)
    {
        await database.CloseAttemptAsync(id, AttemptOutcome.Lost);
        await database.AppendLogAsync(id, [new(Database.Now(), line)]);
        return true;
    }

    [LoggerMessage(LogLevel.Warning, "Job {JobId} lost the worker of its attempt {Attempt}.")]
    private partial void LogLost(string jobId, int attempt);
}
