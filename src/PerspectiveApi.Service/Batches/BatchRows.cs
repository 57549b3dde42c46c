using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Batches;

internal static class BatchRows
{
    private static readonly BatchItemError Deleted = new("job-deleted", "Its job has been deleted.", Path: null);

    /// <exception cref="ApiException">There is no such batch, or it is another owner's.</exception>
    public static async Task<BatchRecord> RequireBatchAsync(this Database database, string id) =>
        await database.Batches.SingleOrDefaultAsync(batch => batch.Id == id)
            ?? throw new ApiException(StatusCodes.Status404NotFound, "not-found", "There is no batch with this id.", "id");

    /// <summary>For a batch that is known to be the caller's. With the owner in the query, SQLite would walk through all their jobs.</summary>
    public static IQueryable<JobRecord> JobsOfBatch(this Database database, string id) =>
        database.AllJobs.Where(job => database.BatchItems.Where(item => item.BatchId == id).Select(item => item.JobId).Contains(job.Id));

    /// <inheritdoc cref="RequireBatchAsync"/>
    public static async Task<Batch> LoadBatchAsync(this Database database, string id)
    {
        var rows = await (
            from item in database.BatchItems
            from job in database.AllJobs.Where(job => job.Id == item.JobId).DefaultIfEmpty()
            from result in database.Results.Where(result => result.JobId == item.JobId).DefaultIfEmpty()
            from problem in database.Problems.Where(problem => problem.Id == job.ProblemId).DefaultIfEmpty()
            where item.BatchId == id
            orderby item.Position
            let state = (JobState?)job.State
            select new
            {
                item,
                State = state,
                job.ErrorCode,
                job.ErrorMessage,
                result.Status,
                result.Objective,
                result.Bound,
                result.Gap,
                result.Summary,
                problem.Warnings,
            }).ToListAsync();
        var items = rows.ConvertAll(row => new BatchItem(
            row.item.Name,
            row.item.JobId,
            row.item.Refusal is null ? row.State : JobState.Failed,
            row.Status is not null && PublicNames.TryParse<Status>(row.Status, out var status) ? status : null,
            row.Objective,
            row.Bound,
            row.Gap,
            row.item.Refusal is { } refusal ? ServiceJson.Read<BatchItemError>(refusal)
                : row.State is null ? Deleted
                : row.ErrorCode is null ? null : new BatchItemError(row.ErrorCode, row.ErrorMessage!, Path: null),
            BatchOutcome.CodesOf(
                row.Summary is null ? ServiceJson.Read<Warning[]>(row.Warnings ?? "[]") : ResultRows.ReadSummary(row.Summary).Warnings)));
        return Batch.Of(await database.RequireBatchAsync(id), BatchCounts.Of(state => items.Count(item => item.State == state)), items);
    }

    /// <summary>Without their items.</summary>
    public static async Task<List<Batch>> SummariseAsync(this Database database, List<BatchRecord> batches)
    {
        var ids = batches.ConvertAll(batch => batch.Id);
        var counts = (await (
            from item in database.BatchItems
            from job in database.AllJobs.Where(job => job.Id == item.JobId).DefaultIfEmpty()
            where ids.Contains(item.BatchId)
            group item by new { item.BatchId, State = (JobState?)job.State, IsRefused = item.Refusal != null } into alike
            select new { alike.Key, Count = alike.Count() }).ToListAsync())
            .ToLookup(row => (row.Key.BatchId, row.Key.IsRefused ? JobState.Failed : row.Key.State), row => row.Count);
        return batches.ConvertAll(batch => Batch.Of(batch, BatchCounts.Of(state => counts[(batch.Id, state)].Sum()), items: null));
    }

    /// <summary>Deletes the batches of any owner that were made before a time and have no job left.</summary>
    public static Task<int> DeleteEmptyBatchesAsync(this Database database, DateTime before) => database.Batches.IgnoreQueryFilters()
        .Where(batch => batch.CreatedAt < before && !database.BatchItems.Any(item => item.BatchId == batch.Id && item.JobId != null))
        .ExecuteDeleteAsync();
}
