using PerspectiveApi.Formats;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Service.Telemetry;
using PerspectiveApi.Service.Workers;

namespace PerspectiveApi.Service.Jobs;

/// <summary>Accepts jobs: it commits them, their problems and their places in the queue together.</summary>
internal sealed class JobIntake(Database database, JobChecks checks, JobQueue queue, JobSignals signals, ServiceSettings settings)
{
    /// <summary>More submissions than are ever in flight at once. With this much room, single jobs need not take turns.</summary>
    private const int AmpleRoom = 1000;

    public async Task<JobRecord> AcceptAsync(Submission submission, IdempotencyRecord? key)
    {
        var room = await RequireRoomAsync(1);
        var job = await checks.PrepareAsync(submission, asksSolver: true);
        await CommitAsync([job], key is null ? [] : [key with { JobId = job.Job.Id }], takesTurn: room < AmpleRoom);
        return job.Job;
    }

    /// <summary>Commits all of the jobs or none.</summary>
    /// <param name="rows">What belongs with them, such as their batch.</param>
    public async Task CommitAsync(IReadOnlyList<NewJob> jobs, IEnumerable<object> rows, bool takesTurn = true)
    {
        checks.RequireFewValues();
        var stored = jobs.Select(job => job.Problem is null ? job.Job.ProblemId : job.Problem.Record.BaseId).OfType<string>();
        await database.WriteAndEnqueueAsync(WriteAsync, () =>
        {
            foreach (var job in jobs)
                queue.Enqueue(job.Job, isResumed: false);
        });
        Instruments.Submitted.Add(jobs.Count);
        if (jobs.Any(job => job.Job.IsQuick))
            await signals.AnnounceAsync(database, JobSignals.QuickJob);

        async Task<bool> WriteAsync()
        {
            if (takesTurn)
            {
                await database.LockOwnerAsync();
                await RequireRoomAsync(jobs.Count);
            }

            foreach (var problemId in stored.Distinct().Order(StringComparer.Ordinal))
            {
                if (!await database.LockProblemAsync(problemId))
                    throw ApiException.NoSuchProblem(JobChecks.ProblemIdPath);
            }

            await database.InsertProblemsAsync([.. jobs.Select(job => job.Problem).OfType<NewProblem>()]);
            await database.InsertAsync([.. jobs.SelectMany(job => job.Parts.Prepend(job.Job)), .. rows]);
            return true;
        }
    }

    /// <summary>How many more jobs the caller may queue.</summary>
    /// <exception cref="ApiException">That is fewer than <paramref name="wanted"/>.</exception>
    public async Task<int> RequireRoomAsync(int wanted)
    {
        var limit = ApiException.Limit(settings.MaxQueuedJobs, "queued jobs", nameof(settings.MaxQueuedJobs));
        if (wanted > settings.MaxQueuedJobs)
            throw LimitErrors.At("$", $"These {wanted:N0} jobs are past {limit}.");
        var room = settings.MaxQueuedJobs - await database.Jobs.CountAsync(job => job.State == JobState.Queued);
        var message = wanted == 1 ? $"You have reached {limit}." : $"These {wanted:N0} jobs would pass {limit}.";
        return room >= wanted ? room : throw ApiException.TooMany("too-many-queued-jobs", message, retryAfterSeconds: 5);
    }
}
