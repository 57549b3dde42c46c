using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Workers;

/// <summary>
/// Everything that a worker writes. Each write begins by updating the job's row where the token is still this attempt's. That locks the
/// row until the commit, and makes the write do nothing once the job has been deleted or handed to another attempt. So each may be
/// repeated when a connection breaks, whether or not it was committed.
/// </summary>
internal sealed class AttemptLedger(Database database, JobQueue queue, JobSignals signals)
{
    public static string Worker { get; } = $"{Environment.MachineName}:{Environment.ProcessId}";

    /// <summary>Takes a queued job. False if it has moved on since its row was read.</summary>
    public async Task<bool> ClaimAsync(Attempt attempt) =>
        await database.InTransactionAsync(() => WriteClaimAsync(attempt)) || await Held(attempt).AnyAsync();

    /// <summary>The writes of <see cref="ClaimAsync"/>, inside the caller's transaction.</summary>
    public async Task<bool> WriteClaimAsync(Attempt attempt)
    {
        var (id, number, token, now) = (attempt.Job.Id, attempt.Number, attempt.Token, Database.Now());
        var claimed = await database.AllJobs
            .Where(job => job.Id == id && job.State == JobState.Queued && job.Attempts == number - 1)
            .ExecuteUpdateAsync(set => set
                .SetProperty(job => job.State, JobState.Running)
                .SetProperty(job => job.AttemptToken, token)
                .SetProperty(job => job.Attempts, number)
                .SetProperty(job => job.StartedAt, job => job.StartedAt ?? now)
                .SetProperty(job => job.HeartbeatAt, _ => DateTime.UtcNow));
        if (claimed == 0)
            return false;
        await database.InsertAsync([new AttemptRecord { JobId = id, Number = number, Worker = Worker, Threads = attempt.Threads, StartedAt = now }]);
        if (attempt.GoesOn)
        {
            await database.DismissHelpersAsync(id);
            await database.Parts.Where(part => part.JobId == id).ExecuteUpdateAsync(set => set.SetProperty(part => part.Holder, token));
        }

        return true;
    }

    /// <summary>Saves progress and renews the lease. False means stop: the job was cancelled, deleted or handed on.</summary>
    public async Task<bool> BeatAsync(Attempt attempt)
    {
        var standing = attempt.Stand();
        if (!await database.InTransactionAsync(() => SaveAsync(Held(attempt), attempt, standing, withIncumbent: true)))
            return false;
        attempt.MarkSaved(standing);
        var isNews = attempt.Share.MarkSaved(standing.UnsavedTrees);
        if (attempt.Options.Workers > 1)
            await ShareAsync(attempt, isNews);
        return await Held(attempt).AnyAsync(job => !job.CancelRequested);
    }

    /// <summary>Ends the job. False if another attempt has it by now.</summary>
    public async Task<bool> FinishAsync(Attempt attempt, Outcome outcome)
    {
        // By itself, since a problem is locked before its job. Every attempt finds the same facts.
        if (attempt.Facts is { } facts)
            await facts.WriteToAsync(database.AllProblems.Where(problem => problem.Id == attempt.Job.ProblemId));
        var finished = await database.InTransactionAsync(() => WriteOutcomeAsync(attempt, outcome));
        await signals.AnnounceAsync(database, attempt.Job.Id);
        return finished;
    }

    /// <summary>The writes of <see cref="FinishAsync"/>, inside the caller's transaction.</summary>
    public async Task<bool> WriteOutcomeAsync(Attempt attempt, Outcome outcome)
    {
        var (id, standing) = (attempt.Job.Id, attempt.Stand());

        // A failed job keeps its incumbent, for another job to start from.
        if (!await SaveAsync(Held(attempt), attempt, standing, withIncumbent: outcome.Solved is null))
            return false;
        await Held(attempt).EndAsync(outcome.State, outcome.Error);
        await database.CloseAttemptAsync(id, outcome.AsAttempt());
        if (attempt.Options.Workers > 1)
            await database.DismissHelpersAsync(id);

        // After a limit or a failure the open nodes stay, for another job to continue.
        if (outcome.Solved is { Limit: null } && (attempt.GoesOn || attempt.Share.Saved is not null || standing.UnsavedTrees is not []))
            await database.Parts.Where(part => part.JobId == id).ExecuteDeleteAsync();
        if (outcome.ItemError is { } error && ServiceJson.Write(error) is var refusal)
            await database.BatchItems.Where(item => item.JobId == id).ExecuteUpdateAsync(set => set.SetProperty(item => item.Refusal, refusal));
        if (outcome.Interruption is { } interruption)
            await database.SalvageAsync(id, interruption);
        if (outcome.Solved is { } solved)
        {
            await database.InsertAsync([solved.Result, .. solved.Alternatives]);
            await database.InsertDualsAsync(solved.DualRows());
            if (solved.Payload.Length > 0)
                await database.InsertAsync([new ProofRecord(id, solved.Payload)]);
            await database.Incumbents.Where(incumbent => incumbent.JobId == id).ExecuteDeleteAsync();
        }

        return true;
    }

    /// <summary>Puts the job back at the head of the queue. False if it has been asked to stop, or another attempt has it by now.</summary>
    public Task<bool> RequeueAsync(Attempt attempt, AttemptOutcome why, string line) =>
        queue.EnqueueWithAsync(database, attempt.Job, isResumed: true, async () =>
        {
            var standing = attempt.Stand();
            standing = standing with { UnsavedLines = [.. standing.UnsavedLines, new(Database.Now(), line)] };
            if (!await SaveAsync(Held(attempt).Where(job => !job.CancelRequested), attempt, standing, withIncumbent: true))
                return false;
            await Held(attempt).RequeueAsync(why);
            await database.CloseAttemptAsync(attempt.Job.Id, why);
            return true;
        });

    /// <summary>Queues the helpers once the tree has lasted long enough to be saved, and dismisses them when it has ended.</summary>
    private async Task ShareAsync(Attempt attempt, bool isNews)
    {
        var (id, share) = (attempt.Job.Id, attempt.Share);
        var wantsHelpers = !share.HasEnded && (share.HasHelpers || share.Saved?.Kept.Count > 1);
        if (wantsHelpers != share.HasHelpers)
        {
            var numbers = Enumerable.Range(1, wantsHelpers ? attempt.Options.Workers - 1 : 0).ToList();
            async Task<bool> WriteAsync()
            {
                if (await Held(attempt).ExecuteUpdateAsync(set => set.SetProperty(job => job.HeartbeatAt, _ => DateTime.UtcNow)) == 0)
                    return false;
                await database.DismissHelpersAsync(id);
                var engine = share.Saved?.FallBack;
                await database.InsertAsync(numbers.Select(number => new HelperRecord { JobId = id, Number = number, FallBack = engine }));
                return true;
            }

            await database.WriteAndEnqueueAsync(WriteAsync, () => numbers.ForEach(number => queue.EnqueueHelper(attempt.Job, number)));
            share.MarkHelpers(wantsHelpers);
        }

        if (isNews)
            await signals.AnnounceAsync(database, id);
        if (share.HasHelpers)
            await share.ExchangeAsync(database, attempt.Token);
    }

    private async Task<bool> SaveAsync(IQueryable<JobRecord> held, Attempt attempt, Standing standing, bool withIncumbent)
    {
        var (id, seconds) = (attempt.Job.Id, standing.SecondsSpent);
        var progress = standing.Progress is { } latest ? ServiceJson.Write(latest) : null;
        var updated = await held.ExecuteUpdateAsync(set => set
            .SetProperty(job => job.HeartbeatAt, _ => DateTime.UtcNow)
            .SetProperty(job => job.Progress, progress)
            .SetProperty(job => job.SecondsSpent, seconds));
        if (updated == 0)
            return false;
        await database.AppendLogAsync(id, standing.UnsavedLines);
        if (withIncumbent && !ReferenceEquals(standing.Incumbent, standing.SavedIncumbent))
            await database.OfferIncumbentAsync(standing.Incumbent!);
        await attempt.Share.WriteAsync(database, standing.UnsavedTrees);
        return true;
    }

    private IQueryable<JobRecord> Held(Attempt attempt)
    {
        var (id, token) = (attempt.Job.Id, attempt.Token);
        return database.AllJobs.Where(job => job.Id == id && job.AttemptToken == token);
    }
}
