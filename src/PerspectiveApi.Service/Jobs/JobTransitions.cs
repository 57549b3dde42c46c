using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Service.Workers;

namespace PerspectiveApi.Service.Jobs;

/// <summary>Changes of state, each one conditional update of the rows that a query selects. They return how many rows that was.</summary>
internal static class JobTransitions
{
    public static bool IsFinal(this JobState state) => state is not (JobState.Queued or JobState.Running);

    public static Task<int> EndAsync(this IQueryable<JobRecord> jobs, JobState state, JobError? error = null)
    {
        var (now, code, message) = (Database.Now(), error?.Code, error?.Message);
        return jobs.ExecuteUpdateAsync(set => set
            .SetProperty(job => job.State, state)
            .SetProperty(job => job.FinishedAt, now)
            .SetProperty(job => job.AttemptToken, (string?)null)
            .SetProperty(job => job.ErrorCode, code)
            .SetProperty(job => job.ErrorMessage, message));
    }

    /// <summary>The progress stays, since the incumbent and the bound that it gives still hold.</summary>
    public static Task<int> RequeueAsync(this IQueryable<JobRecord> jobs, AttemptOutcome why)
    {
        var (losses, crashes) = (why == AttemptOutcome.Lost ? 1 : 0, why == AttemptOutcome.Crashed ? 1 : 0);
        return jobs.ExecuteUpdateAsync(set => set
            .SetProperty(job => job.State, JobState.Queued)
            .SetProperty(job => job.AttemptToken, (string?)null)
            .SetProperty(job => job.HeartbeatAt, _ => DateTime.UtcNow)
            .SetProperty(job => job.LostAttempts, job => job.LostAttempts + losses)
            .SetProperty(job => job.Crashes, job => job.Crashes + crashes));
    }

    /// <summary>Cancels a job that no worker is solving, inside a transaction. What earlier attempts reported becomes its result.</summary>
    public static async Task<bool> CancelUnheldAsync(this IQueryable<JobRecord> jobs, Database database, string jobId)
    {
        if (await jobs.EndAsync(JobState.Cancelled) == 0)
            return false;
        if (await database.AllJobs.AnyAsync(job => job.Id == jobId && job.Progress != null))
            await database.SalvageAsync(jobId, new Interruption(Limit.Cancelled, "The job was cancelled while no solver had it."));
        return true;
    }

    /// <summary>Stores a solution unless another worker has stored a better one. Call it in a transaction that has updated the job's row.</summary>
    public static async Task OfferIncumbentAsync(this Database database, IncumbentRecord found)
    {
        var (ofJob, least) = (database.Incumbents.Where(best => best.JobId == found.JobId), found.Cost - Attempt.Rounding * Math.Abs(found.Cost));
        if (await ofJob.Where(best => best.Cost >= least).ExecuteDeleteAsync() > 0 || !await ofJob.AnyAsync())
            await database.InsertAsync([found]);
    }

    /// <summary>Call it in the transaction that takes the job's token away.</summary>
    public static Task<int> CloseAttemptAsync(this Database database, string jobId, AttemptOutcome outcome)
    {
        var (now, name) = (Database.Now(), PublicNames.Of(outcome));
        return database.Attempts.Where(attempt => attempt.JobId == jobId && attempt.Outcome == null)
            .ExecuteUpdateAsync(set => set.SetProperty(attempt => attempt.EndedAt, now).SetProperty(attempt => attempt.Outcome, name));
    }

    /// <summary>Call it in a transaction that has updated the job's row, whose lock keeps the numbers free of gaps and repeats.</summary>
    public static async Task AppendLogAsync(this Database database, string jobId, IReadOnlyList<NewLogLine> lines)
    {
        if (lines.Count == 0)
            return;
        var first = 1 + await database.LogLines.Where(line => line.JobId == jobId).MaxAsync(line => (int?)line.Number) ?? 0;
        await database.InsertAsync(lines.Select((line, index) =>
            new LogRecord { JobId = jobId, Number = first + index, At = line.At, Message = line.Message, Progress = line.Progress }));
    }
}
