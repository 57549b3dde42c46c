using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Service.Telemetry;

namespace PerspectiveApi.Service.Workers;

/// <summary>Runs again the jobs whose worker has gone without a word.</summary>
internal sealed partial class JobRecovery(
    Database database, JobQueue queue, JobSignals signals, ServiceSettings settings, ILogger<JobRecovery> logger)
{
    /// <summary>A job that somehow takes its worker down would otherwise do so for ever.</summary>
    public const int MostLostAttempts = 5;

    /// <summary>For the embedded store at start-up, where the queue is empty and nothing can be running.</summary>
    public async Task RebuildQueueAsync()
    {
        var queued = await InState(JobState.Queued).OrderBy(job => job.Id).ToListAsync();
        await RecoverAsync(InState(JobState.Running));
        queued.ForEach(job => queue.Enqueue(job, isResumed: job.Attempts > 0));
    }

    public async Task RecoverExpiredAsync()
    {
        double lease = settings.LeaseSeconds;
        await RecoverAsync(InState(JobState.Running).Where(job => job.HeartbeatAt < DateTime.UtcNow.AddSeconds(-lease)));
        await RecoverHelpersAsync(lease);
        await database.RestoreAbandonedEntriesAsync(TimeSpan.FromSeconds(lease));
    }

    private IQueryable<JobRecord> InState(JobState state) => database.AllJobs.Where(job => job.State == state);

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

    /// <summary>Taking a helper's token away frees its parts, for the next worker that is idle or for the job's own attempt.</summary>
    private async Task RecoverHelpersAsync(double lease)
    {
        var lost = database.Helpers.Where(helper => helper.State == JobState.Running && helper.HeartbeatAt < DateTime.UtcNow.AddSeconds(-lease));
        foreach (var helper in await lost.ToListAsync())
        {
            var candidate = lost.Where(same => same.JobId == helper.JobId && same.Token == helper.Token);
            if (await candidate.ReleaseAsync(database, queue, helper, isWanted: true, hasFailed: true))
                LogLostHelper(helper.JobId, helper.Number);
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

    [LoggerMessage(LogLevel.Warning, "Job {JobId} lost the worker of its helper {Number}.")]
    private partial void LogLostHelper(string jobId, int number);
}
