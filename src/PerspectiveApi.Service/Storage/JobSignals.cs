using System.Collections.Concurrent;
using System.Collections.Immutable;

namespace PerspectiveApi.Service.Storage;

/// <summary>Wakes those who watch a job when it ends, is asked to stop or has nodes to share. A signal is only a hint to read again.</summary>
internal sealed class JobSignals
{
    /// <summary>Stands in place of a job's id when a job with a short time limit has been queued.</summary>
    public const string QuickJob = "quick";

    private readonly ConcurrentDictionary<string, ImmutableList<Watcher>> watchers = new();

    /// <summary>Start watching before reading the row, so that no change falls between the two.</summary>
    public Watcher Watch(string jobId)
    {
        var watcher = new Watcher(this, jobId);
        watchers.AddOrUpdate(jobId, _ => [watcher], (_, others) => others.Add(watcher));
        return watcher;
    }

    /// <summary>Wakes the watchers in this process.</summary>
    public void Raise(string jobId)
    {
        foreach (var watcher in watchers.GetValueOrDefault(jobId, []))
            watcher.Wake();
    }

    /// <summary>Wakes the watchers in every process. Call it after the change is committed.</summary>
    public async Task AnnounceAsync(Database database, string jobId)
    {
        Raise(jobId);
        try
        {
            await database.AnnounceAsync(jobId);
        }
        catch (Exception exception) when (StorageSetup.IsOutage(exception))
        {
            // The change stands, and the watchers poll.
        }
    }

    internal sealed class Watcher(JobSignals signals, string jobId) : IDisposable
    {
        // Never disposed: it holds no handle, and a late signal must find it usable.
        private readonly SemaphoreSlim woken = new(0);

        public void Wake() => woken.Release();

        /// <summary>Returns at the next signal, after <paramref name="timeout"/>, or on cancellation, and never throws.</summary>
        public async Task WaitAsync(TimeSpan timeout, CancellationToken cancellation = default)
        {
            await ((Task)woken.WaitAsync(timeout, cancellation)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // The read that follows answers every signal so far.
            while (woken.CurrentCount > 0)
                await woken.WaitAsync(TimeSpan.Zero, CancellationToken.None);
        }

        public void Dispose()
        {
            var left = signals.watchers.AddOrUpdate(jobId, _ => [], (_, all) => all.Remove(this));
            if (left.IsEmpty)
                signals.watchers.TryRemove(KeyValuePair.Create(jobId, left));
        }
    }
}
