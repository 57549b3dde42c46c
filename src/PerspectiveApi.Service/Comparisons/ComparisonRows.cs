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
        var rows = await (
            from run in database.ComparisonRuns
            from job in database.AllJobs.Where(job => job.Id == run.JobId).DefaultIfEmpty()
            from result in database.Results.Where(result => result.JobId == run.JobId).DefaultIfEmpty()
            where run.ComparisonId == id
            orderby run.Position
            select new RunRow(run, job.State, job.Options, job.ErrorCode, job.ErrorMessage, result.Summary)).ToListAsync();
        var record = await database.RequireComparisonAsync(id);
        var plan = ServiceJson.Read<ComparisonPlan>(record.Plan);
        var runs = CrossCheck.Apply(
            rows.ConvertAll(row => row.ToRun(plan)), plan.Problems.ToDictionary(problem => problem.Key, problem => problem.Value.Scale));
        return Comparison.Of(record, plan, ComparisonProgress.Of(rows.Select(row => KeyValuePair.Create(row.State, 1)))) with
        {
            Summary = ComparisonStatistics.Summarise(runs, plan.Variants, plan.Baseline),
            Runs = runs,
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

    private sealed record RunRow(ComparisonRunRecord Run, JobState? State, string? Options, string? ErrorCode, string? ErrorMessage, string? Summary)
    {
        public ComparisonRun ToRun(ComparisonPlan plan)
        {
            var run = new ComparisonRun(Run.ProblemId, plan.Problems[Run.ProblemId].Name, Run.Variant, Run.Seed) { JobId = Run.JobId };
            return Summary is not null
                ? run.EndedWith(ResultRows.ReadSummary(Summary), ServiceJson.Read<SolveOptions>(Options!).TimeLimit)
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
