using Hangfire;
using Hangfire.Common;
using Hangfire.States;
using PerspectiveApi.Modeling;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Workers;

/// <summary>Hands job ids to Hangfire. An id may be delivered twice: only a queued row can be claimed, and only once.</summary>
internal sealed class JobQueue(JobStorage storage)
{
    /// <summary>That of the first release.</summary>
    private const int OldestRevision = 4;

    // A retry inside a transaction that has failed would only fail in another way.
    private readonly BackgroundJobClient client = new(storage, NoFilters) { RetryAttempts = 0 };

    /// <summary>Hangfire's own retries, counters and captured cultures are of no use here, and each costs a write.</summary>
    public static IJobFilterProvider NoFilters { get; } = new JobFilterCollection();

    /// <summary>The queues that this version works on, most urgent first. PostgreSQL goes by the order of the names.</summary>
    public static string[] Names { get; } =
    [
        .. from priority in Enum.GetValues<JobPriority>().Cast<JobPriority?>().Prepend(null)
        from name in Enumerable.Range(OldestRevision, JobRecord.CurrentRevision - OldestRevision + 1)
            .Select(revision => NameOf(priority, revision))
            .Concat(priority is { } rank ? [NameOfHelpers(rank)] : [])
        select name,
    ];

    /// <summary>A job that has begun goes before all that have not.</summary>
    public static string NameOf(JobRecord job, bool isResumed) => NameOf(isResumed ? null : job.Priority, job.Revision);

    /// <param name="priority">Null for the jobs that have begun.</param>
    public static string NameOf(JobPriority? priority, int revision) =>
        $"{(priority is { } rank ? $"{(int)rank}-{PublicNames.Of(rank)}" : "0-resumed")}-r{revision}";

    /// <summary>Helpers come after the jobs of their own priority. Only a worker of the same revision is sure to build the same tree.</summary>
    public static string NameOfHelpers(JobPriority priority) => $"{(int)priority}-{PublicNames.Of(priority)}-shared-r{JobRecord.CurrentRevision}";

    /// <summary>The order in which the queues hand jobs out.</summary>
    public static IQueryable<JobRecord> InOrder(IQueryable<JobRecord> jobs) =>
        jobs.OrderBy(job => job.Attempts == 0).ThenBy(job => job.Priority).ThenBy(job => job.Id);

    public void Enqueue(JobRecord job, bool isResumed)
    {
        var id = job.Id;
        client.Create<QueueSlot>(slot => slot.Deliver(id), new EnqueuedState(NameOf(job, isResumed)));
    }

    public void EnqueueHelper(JobRecord job, int number)
    {
        var id = job.Id;
        client.Create<QueueSlot>(slot => slot.Help(id, number), new EnqueuedState(NameOfHelpers(job.Priority)));
    }

    /// <summary>Commits <paramref name="write"/> and, if it returns true, the job's place in the queue.</summary>
    public Task<bool> EnqueueWithAsync(Database database, JobRecord job, bool isResumed, Func<Task<bool>> write) =>
        database.WriteAndEnqueueAsync(write, () => Enqueue(job, isResumed));

    /// <summary>The job whose entry would be fetched next from this queue, and when that entry was made. Null if none waits.</summary>
    public (string? JobId, DateTime? EnqueuedAt)? HeadOf(string name) => storage.GetMonitoringApi().EnqueuedJobs(name, 0, 1) is [var first]
        ? (first.Value.Job?.Args[0] as string, first.Value.EnqueuedAt)
        : null;
}
