using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Workers;

/// <summary>Writes on a job's helpers. Whoever changes both locks the job's row first.</summary>
internal static class HelperRows
{
    /// <summary>A helper that fails so often is not queued again. Its nodes go to the others.</summary>
    private const int MostFailures = 3;

    /// <summary>Each finds at its next heartbeat that its token is gone, and stops. Its parts are free at once.</summary>
    public static Task<int> DismissHelpersAsync(this Database database, string jobId) =>
        database.Helpers.Where(helper => helper.JobId == jobId).ExecuteDeleteAsync();

    /// <summary>Takes the token from a running helper, and queues the helper again if it is still of use. False if the query has no row.</summary>
    /// <param name="held">Its row, while it has the token.</param>
    /// <param name="hasFailed">Whether its worker was lost or its solver crashed.</param>
    public static async Task<bool> ReleaseAsync(
        this IQueryable<HelperRecord> held, Database database, JobQueue queue, HelperRecord helper, bool isWanted, bool hasFailed)
    {
        var failures = helper.Failures + (hasFailed ? 1 : 0);
        var job = await database.AllJobs.SingleOrDefaultAsync(job => job.Id == helper.JobId && job.State == JobState.Running && !job.CancelRequested);
        async Task<bool> MoveAsync(JobState state) => await held.ExecuteUpdateAsync(set => set
            .SetProperty(row => row.State, state)
            .SetProperty(row => row.Token, (string?)null)
            .SetProperty(row => row.Failures, failures)) > 0;
        return job is not null && isWanted && failures < MostFailures
            ? await database.WriteAndEnqueueAsync(() => MoveAsync(JobState.Queued), () => queue.EnqueueHelper(job, helper.Number))
            : await MoveAsync(JobState.Completed);
    }
}
