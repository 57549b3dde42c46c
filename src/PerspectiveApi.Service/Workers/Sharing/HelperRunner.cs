using PerspectiveApi.Modeling;
using PerspectiveApi.Service.Isolation;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Workers;

/// <summary>
/// One helper from end to end: it solves the root of a running job, and then searches the parts that it can get, until the job ends or its
/// slot is needed. It never writes the job's progress or result.
/// </summary>
internal sealed class HelperRunner(Database database, JobRunner runner, JobQueue queue, JobSignals signals, IHostApplicationLifetime lifetime)
{
    /// <summary>A job that has been queued for this long has found no free slot.</summary>
    private const double SecondsOfWaiting = 1;

    private readonly string token = Identifier.Next();
    private IncumbentRecord? found;
    private IncumbentRecord? stored;
    private long nodes;
    private bool givesWay;

    /// <summary>Does nothing if the helper is not queued any more.</summary>
    public async Task RunAsync(JobRecord job, int number, int threads)
    {
        using var watcher = signals.Watch(job.Id);
        var inputs = await runner.ThroughOutagesAsync(job.Id, () => runner.LoadAsync(job));
        var row = database.Helpers.Where(helper => helper.JobId == job.Id && helper.Number == number);
        if (inputs.Source is not { } source || await runner.ThroughOutagesAsync(job.Id, () => ClaimAsync(row)) is not { } claimed)
            return;

        var (held, share) = (row.Where(helper => helper.Token == token), new TreeShare(job.Id, token, isHelper: true));
        var options = ServiceJson.Read<SolveOptions>(job.Options) with { Threads = threads, NodeLimit = null, Solutions = 1 };
        var request = new SolveRequest(job.Id, options, inputs.Earlier?.Solution ?? inputs.Start, inputs.Multipliers)
        {
            Fix = inputs.Fix,
            Tree = new TreeStart([], IsHelper: true, claimed.FallBack),
        };
        void Receive(Message message)
        {
            found = (message as Improved)?.Incumbent ?? found;
            nodes = (message as Progressed)?.Progress.Nodes ?? nodes;
            if (share.Receive(message))
                watcher.Wake();
        }

        await LogAsync(job.Id, $"Helper {number} joins the search, on {AttemptLedger.Worker}.");
        var end = await runner.SolveAsync(request, source, share, Receive, () => BeatAsync(job, claimed, held, share), watcher);
        var hasCrashed = end is SolverEnd.Crashed && !lifetime.ApplicationStopping.IsCancellationRequested;
        var isWanted = givesWay || hasCrashed || lifetime.ApplicationStopping.IsCancellationRequested;
        await runner.ThroughOutagesAsync(job.Id, () => SaveAsync(claimed, held, share));
        if (await runner.ThroughOutagesAsync(job.Id, () => held.ReleaseAsync(database, queue, claimed, isWanted, hasCrashed)))
            await LogAsync(job.Id, $"Helper {number} leaves the search{(givesWay ? " for a job that waits" : "")}, after {nodes:N0} nodes.");
        await signals.AnnounceAsync(database, job.Id);
    }

    private async Task<HelperRecord?> ClaimAsync(IQueryable<HelperRecord> row)
    {
        await row.Where(helper => helper.State == JobState.Queued).ExecuteUpdateAsync(set => set
            .SetProperty(helper => helper.State, JobState.Running)
            .SetProperty(helper => helper.Token, token)
            .SetProperty(helper => helper.HeartbeatAt, _ => DateTime.UtcNow));
        return await row.SingleOrDefaultAsync(helper => helper.Token == token);
    }

    /// <summary>False means stop.</summary>
    private async Task<bool> BeatAsync(JobRecord job, HelperRecord helper, IQueryable<HelperRecord> held, TreeShare share)
    {
        var running = database.AllJobs.Where(same => same.Id == job.Id && !same.CancelRequested).Select(same => same.AttemptToken);
        if (!await SaveAsync(helper, held, share) || await running.SingleOrDefaultAsync() is not { } attemptToken)
            return false;
        if (givesWay |= await IsSlotNeededAsync(job, helper.Number))
            return false;
        if (share.Saved is not null)
            await share.ExchangeAsync(database, attemptToken);
        return true;
    }

    /// <summary>Renews the lease, and stores what the solver has sent. False if the helper has lost its token, or the job has ended.</summary>
    private async Task<bool> SaveAsync(HelperRecord helper, IQueryable<HelperRecord> held, TreeShare share)
    {
        var (saves, best, total) = (share.Unsaved(), found, helper.Nodes + nodes);
        async Task<bool> RenewAsync() => await held.ExecuteUpdateAsync(set => set
            .SetProperty(row => row.HeartbeatAt, _ => DateTime.UtcNow)
            .SetProperty(row => row.Nodes, total)) > 0;
        if (saves is [] && ReferenceEquals(best, stored))
            return await RenewAsync();
        var isSaved = await database.InTransactionAsync(async () =>
        {
            if (!await LockJobAsync(helper.JobId) || !await RenewAsync())
                return false;
            if (!ReferenceEquals(best, stored))
                await database.OfferIncumbentAsync(best!);
            await share.WriteAsync(database, saves);
            return true;
        });
        stored = best;
        if (isSaved && share.MarkSaved(saves))
            await signals.AnnounceAsync(database, helper.JobId);
        return isSaved;
    }

    /// <summary>For each job of at least this priority that finds no slot, one of this job's helpers gives way, the last first.</summary>
    private async Task<bool> IsSlotNeededAsync(JobRecord job, int number)
    {
        var waiting = await database.AllJobs
            .Where(other => other.State == JobState.Queued && other.Revision <= JobRecord.CurrentRevision)
            .Where(other => other.Priority <= job.Priority || other.Attempts > 0)
            .Where(other => other.HeartbeatAt < DateTime.UtcNow.AddSeconds(-SecondsOfWaiting))
            .Take(Modeling.Input.OptionRanges.MaxWorkers)
            .CountAsync();
        var later = database.Helpers.Where(other => other.JobId == job.Id && other.State == JobState.Running && other.Number > number);
        return waiting > 0 && waiting > await later.CountAsync();
    }

    private async Task<bool> LockJobAsync(string jobId) => await database.AllJobs.Where(job => job.Id == jobId && job.State == JobState.Running)
        .ExecuteUpdateAsync(set => set.SetProperty(job => job.Attempts, job => job.Attempts)) > 0;

    private Task<bool> LogAsync(string jobId, string line) => runner.ThroughOutagesAsync(jobId, () => database.InTransactionAsync(async () =>
    {
        var isRunning = await LockJobAsync(jobId);
        await database.AppendLogAsync(jobId, isRunning ? [new(Database.Now(), line)] : []);
        return isRunning;
    }));
}
