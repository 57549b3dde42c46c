using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Comparisons;

internal static class ComparisonRows
{
    /// <exception cref="ApiException">There is no such comparison, or it is another owner's.</exception>
    public static async Task<ComparisonRecord> RequireComparisonAsync(this Database database, string id) =>
        await database.Comparisons.SingleOrDefaultAsync(comparison => comparison.Id == id)
            ?? throw new ApiException(StatusCodes.Status404NotFound, "not-found", "There is no comparison with this id.", "id");

    /// <summary>For a comparison that is known to be the caller's.</summary>
    public static IQueryable<JobRecord> JobsOfComparison(this Database database, string id) =>
        database.AllJobs.Where(job => database.ComparisonRuns.Where(run => run.ComparisonId == id).Select(run => run.JobId).Contains(job.Id));

    public static Task<bool> IsComparedAsync(this Database database, string jobId) => database.ComparisonRuns.AnyAsync(run => run.JobId == jobId);

    /// <inheritdoc cref="RequireComparisonAsync"/>
    public static async Task<Comparison> LoadComparisonAsync(this Database database, string id)
    {
        var rows = await database.ReadRowsAsync(database.ComparisonRuns.Where(run => run.ComparisonId == id));
        var record = await database.RequireComparisonAsync(id);
        var plan = ServiceJson.Read<ComparisonPlan>(record.Plan);
        var runs = CrossCheck.Apply(
            rows.ConvertAll(row => row.ToRun() with { ProblemName = plan.Problems[row.Run.ProblemId].Name }),
            plan.Problems.ToDictionary(problem => problem.Key, problem => problem.Value.Scale));
        return Comparison.Of(record, plan, ComparisonProgress.Of(rows.Select(row => KeyValuePair.Create(row.State, 1)))) with
        {
            Summary = ComparisonStatistics.Summarise(runs, plan.Variants, plan.Baseline),
            Runs = runs.ConvertAll(MarkIfDeleted),
        };
    }

    /// <summary>Without their figures and runs.</summary>
    public static async Task<List<Comparison>> OutlineAsync(this Database database, List<ComparisonRecord> comparisons)
    {
        var ids = comparisons.ConvertAll(comparison => comparison.Id);
        var counts = (await (
            from run in database.ComparisonRuns
            from job in database.AllJobs.Where(job => job.Id == run.JobId).DefaultIfEmpty()
            where ids.Contains(run.ComparisonId)
            group run by new { run.ComparisonId, State = (JobState?)job.State } into alike
            select new { alike.Key, Count = alike.Count() }).ToListAsync())
            .ToLookup(row => row.Key.ComparisonId, row => KeyValuePair.Create(row.Key.State, row.Count));
        return comparisons.ConvertAll(
            record => Comparison.Of(record, ServiceJson.Read<ComparisonPlan>(record.Plan), ComparisonProgress.Of(counts[record.Id])));
    }

    /// <summary>Deletes the comparisons of any owner that were made before a time and have no job left.</summary>
    public static Task<int> DeleteEmptyComparisonsAsync(this Database database, DateTime before) => database.Comparisons.IgnoreQueryFilters()
        .Where(comparison => comparison.CreatedAt < before)
        .Where(comparison => !database.ComparisonRuns.Any(run => run.ComparisonId == comparison.Id && run.JobId != null))
        .ExecuteDeleteAsync();

    /// <summary>
    /// Copies into their runs how some jobs stand, so that deleting them changes no comparison. Call it in the transaction that deletes them,
    /// before any job is locked. A comparison is locked before its runs, as it is when it is deleted itself.
    /// </summary>
    public static async Task KeepRunsAsync(this Database database, IQueryable<JobRecord> jobs)
    {
        var rows = await database.ReadRowsAsync(database.ComparisonRuns.Where(run => jobs.Any(job => job.Id == run.JobId)));
        foreach (var ofComparison in rows.GroupBy(row => row.Run.ComparisonId).OrderBy(rows => rows.Key, StringComparer.Ordinal))
        {
            var id = ofComparison.Key;
            await database.Comparisons.IgnoreQueryFilters().Where(comparison => comparison.Id == id)
                .ExecuteUpdateAsync(set => set.SetProperty(comparison => comparison.OwnsJobs, comparison => comparison.OwnsJobs));
            foreach (var row in ofComparison)
            {
                var (position, last) = (row.Run.Position, row.ToRun());
                var kept = ServiceJson.Write(last.Outcome == ComparisonRun.Pending ? last with { Outcome = ComparisonRun.Cancelled } : last);
                await database.ComparisonRuns.Where(run => run.ComparisonId == id && run.Position == position)
                    .ExecuteUpdateAsync(set => set.SetProperty(run => run.Kept, kept));
            }
        }
    }

    private static Task<List<RunRow>> ReadRowsAsync(this Database database, IQueryable<ComparisonRunRecord> runs) => (
        from run in runs
        from job in database.AllJobs.Where(job => job.Id == run.JobId).DefaultIfEmpty()
        from result in database.Results.Where(result => result.JobId == run.JobId).DefaultIfEmpty()
        orderby run.Position
        select new RunRow(run, job.State, job.Options, job.ErrorCode, job.ErrorMessage, result.Summary)).ToListAsync();

    /// <summary>A client tells by the outcome whether there is a job to ask for.</summary>
    private static ComparisonRun MarkIfDeleted(ComparisonRun run) => run is { JobId: null, Outcome: not ComparisonRun.Deleted }
        ? run with { Outcome = ComparisonRun.Deleted, FormerOutcome = run.Outcome }
        : run;

    private sealed record RunRow(ComparisonRunRecord Run, JobState? State, string? Options, string? ErrorCode, string? ErrorMessage, string? Summary)
    {
        /// <summary>Without its problem's name.</summary>
        public ComparisonRun ToRun()
        {
            if (Run.Kept is { } kept)
                return ServiceJson.Read<ComparisonRun>(kept) with { JobId = null };
            var run = new ComparisonRun(Run.ProblemId, ProblemName: null, Run.Variant, Run.Seed) { JobId = Run.JobId };
            return Summary is not null
                ? run.EndedWith(ResultRows.ReadSummary(Summary), ServiceJson.Read<SolveOptions>(Options!))
                : run with
                {
                    Reason = ErrorMessage,
                    Outcome = State switch
                    {
                        null => ComparisonRun.Deleted,
                        JobState.Cancelled => ComparisonRun.Cancelled,
                        JobState.Failed when ErrorCode is UnsupportedException.Model or UnsupportedException.Option => ComparisonRun.NotApplicable,
                        JobState.Failed => ComparisonRun.Failed,
                        _ => ComparisonRun.Pending,
                    },
                };
        }
    }
}
