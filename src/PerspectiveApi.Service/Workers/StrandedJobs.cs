using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Workers;

/// <summary>
/// Gives another entry to a queued job whose queue is empty or has moved past it. Its own entry is gone, or is with a worker that has
/// died, or with one that waits for cores which another may have. An entry too many does no harm.
/// </summary>
internal sealed class StrandedJobs(Database database, JobQueue queue)
{
    /// <summary>Well above the time from a fetch to its claim.</summary>
    private const double PatienceSeconds = 3;

    private const int MostAtOnce = 100;

    private IQueryable<JobRecord> Waiting =>
        database.AllJobs.Where(job => job.State == JobState.Queued && job.HeartbeatAt < DateTime.UtcNow.AddSeconds(-PatienceSeconds));

    public async Task RequeueAsync()
    {
        var lines = await Waiting.Select(job => new { job.Priority, job.Revision, IsResumed = job.Attempts > 0 }).Distinct().ToListAsync();
        foreach (var line in lines)
        {
            var stranded = Waiting.Where(job => job.Priority == line.Priority && job.Revision == line.Revision && job.Attempts > 0 == line.IsResumed);
            if (queue.HeadOf(JobQueue.NameOf(line.IsResumed ? null : line.Priority, line.Revision)) is var (nextJob, enqueuedAt))
                stranded = stranded.Where(job => job.Id.CompareTo(nextJob) < 0 && job.HeartbeatAt < enqueuedAt);
            foreach (var job in await stranded.OrderBy(job => job.Id).Take(MostAtOnce).ToListAsync())
                await queue.EnqueueWithAsync(database, job, line.IsResumed, () => TryRenewAsync(job.Id));
        }
    }

    /// <summary>False if the job has begun meanwhile, or another process has given it an entry.</summary>
    private async Task<bool> TryRenewAsync(string id) =>
        await Waiting.Where(job => job.Id == id).ExecuteUpdateAsync(set => set.SetProperty(job => job.HeartbeatAt, _ => DateTime.UtcNow)) > 0;
}
