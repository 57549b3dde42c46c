using Hangfire.PostgreSql;
using PerspectiveApi.Service.Workers;

namespace PerspectiveApi.Service.Storage.Postgres;

/// <summary>The queue as this process's workers fetch from it, which <see cref="AnnouncementListener"/> wakes.</summary>
/// <remarks>
/// Hangfire's own long polling must stay off here. It listens anew for each fetch, and then cancels that wait and blocks until it has
/// ended. Npgsql loses a cancellation that comes just before its read begins, so the worker would stand still, holding the entry that it
/// has fetched, until someone submits another job.
/// </remarks>
internal sealed class FetchingQueue : IPersistentJobQueueProvider
{
    /// <summary>Where Hangfire announces a new entry.</summary>
    public const string Channel = "new_job";

    private readonly PostgreSqlJobQueue queue;
    private readonly IPersistentJobQueueMonitoringApi monitoring;

    public FetchingQueue(PostgreSqlStorage storage)
    {
        Storage = storage;
        queue = new PostgreSqlJobQueue(storage);
        monitoring = storage.QueueProviders.Single().GetJobQueueMonitoringApi();
        storage.QueueProviders.Add(this, JobQueue.Names);
    }

    public PostgreSqlStorage Storage { get; }

    /// <summary>Ends the wait of the slot that is fetching, or else the next such wait.</summary>
    public void Wake() => queue.FetchNextJob();

    public IPersistentJobQueue GetJobQueue() => queue;

    public IPersistentJobQueueMonitoringApi GetJobQueueMonitoringApi() => monitoring;
}
