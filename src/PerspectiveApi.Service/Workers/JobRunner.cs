using System.Diagnostics;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Batches;
using PerspectiveApi.Service.Comparisons;
using PerspectiveApi.Service.Isolation;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Service.Telemetry;

namespace PerspectiveApi.Service.Workers;

/// <summary>One attempt from end to end: claim the job, have a solver process solve it while keeping the lease, and store how it ended.</summary>
internal sealed partial class JobRunner(
    Database database, AttemptLedger ledger, SolverPool pool, SourceCache cache, JobSignals signals, IHostApplicationLifetime lifetime,
    ServiceSettings settings, ILogger<JobRunner> logger)
{
    public const int MostCrashes = 3;
    public const string CrashCode = "solver-crashed";

    private static readonly TimeSpan HeartbeatInterval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan PauseDuringOutage = TimeSpan.FromSeconds(1);

    /// <summary>A signal to the whole process group reaches the solver a moment before this process knows that it is stopping.</summary>
    private static readonly TimeSpan PauseAfterCrash = TimeSpan.FromMilliseconds(200);

    private CancellationToken Shutdown => lifetime.ApplicationStopping;

    /// <summary>Does nothing if the job is not queued any more.</summary>
    public async Task RunAsync(JobRecord job, int threads)
    {
        using var watcher = signals.Watch(job.Id);
        var (source, start, fix, multipliers, earlier) = await ThroughOutagesAsync(job.Id, () => LoadAsync(job));
        var isCompared = await ThroughOutagesAsync(job.Id, () => database.IsComparedAsync(job.Id));
        var item = source is { Changes: [] } ? null : await ThroughOutagesAsync(job.Id, () => ItemCheck.FindAsync(database, job, settings));
        var prices = await ThroughOutagesAsync(job.Id, () => LoadStartPricesAsync(job));
        var attempt = new Attempt(job, threads, earlier);
        if (source is null || !await ThroughOutagesAsync(job.Id, () => ledger.ClaimAsync(attempt)))
            return;

        using var trace = Instruments.Traces.StartActivity("solve", ActivityKind.Consumer, job.TraceParent);
        trace?.SetTag("perspective.job.id", job.Id).SetTag("perspective.attempt", attempt.Number);
        if (job.Attempts == 0)
            Instruments.Wait.Record(Math.Max(0, (Database.Now() - job.CreatedAt).TotalSeconds));
        var clock = Stopwatch.StartNew();

        var parts = attempt.GoesOn ? await ThroughOutagesAsync(job.Id, () => database.Parts.Where(part => part.JobId == job.Id).ToArrayAsync()) : [];
        var request = attempt.Begin(start, multipliers, parts) with { Fix = fix, StartPrices = prices, IsCompared = isCompared, Item = item };
        void Receive(Message message)
        {
            attempt.Receive(message);
            if (attempt.Share.Receive(message))
                watcher.Wake();
        }

        var end = await SolveAsync(request, source, attempt.Share, Receive, () => ledger.BeatAsync(attempt), watcher);
        var outcome = await RecordAsync(attempt, item, end);

        if (outcome is not { } recorded)
        {
            LogSuperseded(job.Id, attempt.Number);
            return;
        }

        var name = PublicNames.Of(recorded);
        trace?.SetTag("perspective.outcome", name)
            .SetStatus(recorded is AttemptOutcome.Failed or AttemptOutcome.Crashed ? ActivityStatusCode.Error : ActivityStatusCode.Unset);
        Instruments.Attempts.Add(1, Instruments.Label("outcome", recorded));
        Instruments.Duration.Record(clock.Elapsed.TotalSeconds);
        LogEnd(job.Id, job.Owner, attempt.Number, name, clock.Elapsed.TotalSeconds);
    }

    /// <summary>Repeats a step until the store is back: a result may have taken hours. It gives up only on shutdown.</summary>
    public async Task<T> ThroughOutagesAsync<T>(string jobId, Func<Task<T>> step)
    {
        while (true)
        {
            try
            {
                return await step();
            }
            catch (Exception exception) when (StorageSetup.IsOutage(exception))
            {
                LogOutage(jobId, StorageSetup.FindDatabaseFailure(exception)!.Message);
                await Task.Delay(PauseDuringOutage, Shutdown);
            }
        }
    }

    /// <summary>Before the claim, so that a large source does not use up the lease.</summary>
    public async Task<(PackedSource? Source, byte[]? Start, byte[]? Fix, byte[]? Multipliers, IncumbentRecord? Earlier)> LoadAsync(
        JobRecord job) => (
        await database.LoadSourceAsync(job.ProblemId, cache),
        job.Start is null ? null : (await database.Starts.SingleOrDefaultAsync(start => start.JobId == job.Id))?.Solution,
        job.Fix is null ? null : (await database.Fixes.SingleOrDefaultAsync(fix => fix.JobId == job.Id))?.Solution,
        job.MultipliersJobId is null ? null : (await database.Multipliers.SingleOrDefaultAsync(given => given.JobId == job.Id))?.Duals,
        job is { Attempts: 0, Progress: null } ? null : await database.Incumbents.SingleOrDefaultAsync(incumbent => incumbent.JobId == job.Id));

    /// <summary>Has a solver process answer the request.</summary>
    /// <param name="beat">Saves what has been received, and renews the lease. False means stop.</param>
    /// <param name="watcher">Brings the next beat forward.</param>
    public async Task<SolverEnd> SolveAsync(
        SolveRequest request, PackedSource source, TreeShare share, Action<Message> receive, Func<Task<bool>> beat, JobSignals.Watcher watcher)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(Shutdown);
        Instruments.Threads.Add(request.Options.Threads);
        try
        {
            var solving = pool.RunAsync(request.On(source), request.Allowance(), receive, share.News, stop.Token);
            while (await Task.WhenAny(solving, watcher.WaitAsync(HeartbeatInterval)) != solving)
            {
                if (!await KeepLeaseAsync(request.JobId, beat))
                    await stop.CancelAsync();
            }

            return await solving;
        }
        finally
        {
            Instruments.Threads.Add(-request.Options.Threads);
        }
    }

    private async Task<bool> KeepLeaseAsync(string jobId, Func<Task<bool>> beat)
    {
        try
        {
            return await beat();
        }
        catch (Exception exception)
        {
            // The solve goes on. If the lease runs out meanwhile, the token refuses its result.
            LogOutage(jobId, exception.GetBaseException().Message);
            await Task.Delay(PauseDuringOutage);
            return true;
        }
    }

    /// <summary>Null if the job is another attempt's by now, or has been deleted.</summary>
    private async Task<AttemptOutcome?> RecordAsync(Attempt attempt, ItemCheck? item, SolverEnd end)
    {
        if (end is SolverEnd.Crashed)
            await Task.Delay(PauseAfterCrash);
        var outcome = end switch
        {
            SolverEnd.Answered { Reply: Solved solved } => attempt.Conclude(solved),
            SolverEnd.Answered { Reply: Refused refused } => Outcome.Failure(refused.Code, refused.Cause) with { ItemError = item?.Explain(refused) },
            SolverEnd.Stopped stopped => Outcome.Interrupted(stopped.Limit, stopped.Cause),
            SolverEnd.Crashed crashed when attempt.Job.Crashes + 1 >= MostCrashes && !Shutdown.IsCancellationRequested =>
                Outcome.Failure(CrashCode, $"The solver crashed {MostCrashes} times. {crashed.Cause} The service's log has the details."),

            // This stands only if the job has been cancelled. Otherwise it goes back to the queue below.
            SolverEnd.Crashed crashed => Outcome.Interrupted(Limit.Cancelled, crashed.Cause),
            _ => throw new UnreachableException(),
        };

        if (outcome.State == JobState.Cancelled && (Shutdown.IsCancellationRequested || end is SolverEnd.Crashed))
        {
            var (why, cause) = Shutdown.IsCancellationRequested
                ? (AttemptOutcome.Shutdown, "The worker is shutting down.")
                : (AttemptOutcome.Crashed, outcome.Interruption!.Cause);
            if (await ThroughOutagesAsync(attempt.Job.Id, () => ledger.RequeueAsync(attempt, why, $"{cause} The job goes back to the queue.")))
                return why;
        }

        if ((outcome.Error is { } error ? $"Failed: {error.Message}" : outcome.Interruption?.Cause) is { } line)
            attempt.Log(line);
        return await ThroughOutagesAsync(attempt.Job.Id, () => ledger.FinishAsync(attempt, outcome)) ? outcome.AsAttempt() : null;
    }

    [LoggerMessage(LogLevel.Information, "Job {JobId} of {Owner}, attempt {Attempt}: {Outcome} after {Seconds:0.000} s.")]
    private partial void LogEnd(string jobId, string owner, int attempt, string outcome, double seconds);

    [LoggerMessage(LogLevel.Information, "Job {JobId} is no longer with its attempt {Attempt}, which stores nothing more.")]
    private partial void LogSuperseded(string jobId, int attempt);

    [LoggerMessage(LogLevel.Warning, "Job {JobId} is waiting for the database: {Cause}")]
    private partial void LogOutage(string jobId, string cause);

    /// <summary>They are only a hint, so the job keeps no copy, and goes without once the job that it starts from has been deleted.</summary>
    private async Task<byte[]?> LoadStartPricesAsync(JobRecord job)
    {
        if (JobOptions.Of(job).Start is not { JobId: { } id } start)
            return null;
        var prices = await database.Duals.Where(dual => dual.JobId == id && dual.Kind == DualRecord.Relaxation)
            .Select(dual => new { dual.Name, dual.Value }).ToDictionaryAsync(dual => dual.Name, dual => dual.Value);
        return PackedValues.Pack(new StartJson(id, null, null, "$") { Shift = start.Shift, Prices = prices }.ResolvePrices()!);
    }
}
