using PerspectiveApi.Service.Comparisons;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Jobs;

internal static class JobRows
{
    /// <summary>The state of one of the caller's jobs.</summary>
    /// <exception cref="ApiException">There is no such job, or it is another owner's.</exception>
    public static async Task<JobState> RequireJobAsync(this Database database, string jobId, string place = "id") =>
        await database.Jobs.Where(job => job.Id == jobId).Select(job => (JobState?)job.State).SingleOrDefaultAsync()
            ?? throw ApiException.NoSuchJob(place);

    /// <summary>Newest first, without values, duals and reports.</summary>
    public static async Task<List<Job>> LoadSummariesAsync(this Database database, List<string> ids)
    {
        // The ids are the caller's own. With the owner in the query, SQLite would walk through all of that owner's jobs.
        var rows = await database.AllJobs.Include(job => job.Tags)
            .Where(job => ids.Contains(job.Id))
            .Select(job => new
            {
                Job = job,
                Summary = database.Results.Where(result => result.JobId == job.Id).Select(result => result.Summary).FirstOrDefault(),
            })
            .ToListAsync();
        return
        [
            .. rows.OrderByDescending(row => row.Job.Id, StringComparer.Ordinal)
                .Select(row => Job.Of(row.Job, row.Summary is null ? null : ResultRows.ReadSummary(row.Summary))),
        ];
    }

    public static Task<List<LogLine>> LoadLogAsync(this Database database, string jobId, int after, int most) => database.LogLines
        .Where(line => line.JobId == jobId && line.Number > after)
        .OrderBy(line => line.Number)
        .Take(most)
        .Select(line => new LogLine(line.Number, line.At, line.Message, line.Progress == null ? null : ServiceJson.Read<JobProgress>(line.Progress)))
        .ToListAsync();

    /// <summary>Deletes a job that has ended, and its problem if that came inside a job and has no other.</summary>
    public static async Task DeleteJobAsync(this Database database, JobRecord job)
    {
        await using var transaction = await database.Database.BeginTransactionAsync();
        await database.LockProblemAsync(job.ProblemId);
        await database.KeepRunsAsync(database.AllJobs.Where(other => other.Id == job.Id));
        await database.AllJobs.Where(other => other.Id == job.Id).ExecuteDeleteAsync();
        var orphan = await database.AllProblems.SingleOrDefaultAsync(
            problem => problem.Id == job.ProblemId && problem.Inline && !database.AllJobs.Any(other => other.ProblemId == problem.Id));
        if (orphan is not null)
            await database.DeleteProblemAsync(orphan);
        await transaction.CommitAsync();
    }
}
