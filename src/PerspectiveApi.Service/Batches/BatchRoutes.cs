using System.ComponentModel;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using PerspectiveApi.Modeling;
using PerspectiveApi.Service.Documentation.Requests;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Batches;

internal static class BatchRoutes
{
    private const string IdDescription = "The batch's id.";
    private const string WaitDescription = "Answer as soon as every item has ended, or after this many seconds (120 at most).";
    private const int SecondsToWaitForCancel = 5;

    public static IServiceCollection AddBatches(this IServiceCollection services) => services.AddScoped<BatchIntake>();

    public static void MapBatches(this RouteGroupBuilder api)
    {
        var batches = api.MapGroup("/batches").WithTags("Batches");
        batches.MapPost("", SubmitAsync).Reading<BatchRequest>().Idempotent().Described(
            "submitBatch", "Solve many changes to a problem", "Queues a job for each item. A bad item is reported, and the rest run.", 404, 409);
        batches.MapGet("", ListAsync).Described("listBatches", "List batches", "Newest first, with counts and without items.");
        batches.MapGet("/{id}", GetAsync).Described("getBatch", "Poll a batch", "Its counts by state, and each item's job and outcome.", 404);
        batches.MapGet("/{id}/results.csv", GetCsvAsync).Produces<Stream>(200, "text/csv").Described(
            "getBatchCsv", "Read a batch's results as CSV", "One table over all items, as far as they have come.", 404);
        batches.MapPost("/{id}/cancel", CancelAsync).Described(
            "cancelBatch", "Cancel a batch", "Cancels each job that has not ended. It may be repeated.", 404);
        batches.MapDelete("/{id}", DeleteAsync).Described(
            "deleteBatch", "Delete a batch", "With its jobs and their results. Refused until all have ended.", 404, 409);
    }

    private static async Task<Accepted<Batch>> SubmitAsync(
        [FromQuery, Description(WaitDescription)] double? wait, [AsParameters] Arrival arrival, Database database, JobGroups groups,
        CancellationToken hangUp)
    {
        var id = await arrival.AcceptAsync(hangUp);
        await groups.WaitAsync(database.JobsOfBatch(id), wait, hangUp);
        return TypedResults.Accepted($"/v1/batches/{id}", await database.LoadBatchAsync(id));
    }

    private static async Task<Ok<Page<Batch>>> ListAsync([AsParameters] ListPaging paging, Database database)
    {
        IQueryable<BatchRecord> batches = database.Batches;
        if (paging.Before() is { } before)
            batches = batches.Where(batch => batch.Id.CompareTo(before) < 0);
        var rows = await database.SummariseAsync(await batches.OrderByDescending(batch => batch.Id).Take(paging.Size + 1).ToListAsync());
        return TypedResults.Ok(Page.Of(rows, paging.Size, batch => batch, batch => batch.Id));
    }

    private static async Task<Ok<Batch>> GetAsync(
        [Description(IdDescription)] string id, [FromQuery, Description(WaitDescription)] double? wait, Database database, JobGroups groups,
        CancellationToken hangUp)
    {
        await database.RequireBatchAsync(id);
        await groups.WaitAsync(database.JobsOfBatch(id), wait, hangUp);
        return TypedResults.Ok(await database.LoadBatchAsync(id));
    }

    private static async Task<IResult> GetCsvAsync(
        [Description(IdDescription)] string id,
        [FromQuery, Description("`results` (the default), with a row for each item; `violations`; or a list of the reports, such as `holdings`.")]
        string? table,
        Database database)
    {
        var csv = new BatchCsv(table ??= BatchCsv.Results);
        foreach (var item in (await database.LoadBatchAsync(id)).Items!)
        {
            var result = item.Status is null ? null : await database.LoadResultAsync(item.JobId!, summary: true);
            var error = item.Error is { Path: { } path } ? $"{path}: {item.Error.Message}" : item.Error?.Message;
            csv.Add(new BatchOutcome(item.Name, item.JobId, item.State is { } state ? PublicNames.Of(state) : null, error)
            {
                Status = result is null ? null : PublicNames.Of(result.Status),
                Relaxed = result is null ? null : result.Relaxed == true,
                Objective = item.Objective,
                Bound = item.Bound,
                Gap = item.Gap,
                Seconds = result?.Statistics.Seconds,
                Violations = result?.Violations,
                Warnings = item.Warnings,
                Report = result is null ? null : await database.LoadReportAsync(item.JobId!),
            });
        }

        return TypedResults.File(csv.Write(table), "text/csv; charset=utf-8", $"{table}.csv");
    }

    private static async Task<Ok<Batch>> CancelAsync(
        [Description(IdDescription)] string id, Database database, JobGroups groups, CancellationToken hangUp)
    {
        await database.RequireBatchAsync(id);
        var jobs = database.JobsOfBatch(id);
        if (await JobGroups.Unfinished(jobs).AnyAsync(CancellationToken.None))
        {
            await database.Batches.Where(batch => batch.Id == id)
                .ExecuteUpdateAsync(set => set.SetProperty(batch => batch.CancelRequested, true), CancellationToken.None);
            await groups.CancelAsync(jobs);
        }

        return await GetAsync(id, SecondsToWaitForCancel, database, groups, hangUp);
    }

    private static async Task<NoContent> DeleteAsync([Description(IdDescription)] string id, Database database)
    {
        await database.RequireBatchAsync(id);
        var jobs = await database.JobsOfBatch(id).ToListAsync();
        if (!jobs.TrueForAll(job => job.State.IsFinal()))
            throw ApiException.Conflict("job-not-finished", "Some of the batch's jobs have not ended. Cancel it first.");
        foreach (var job in jobs)
            await database.DeleteJobAsync(job);
        await database.Batches.Where(batch => batch.Id == id).ExecuteDeleteAsync();
        return TypedResults.NoContent();
    }

    /// <summary>The body of a batch on its way in. Once the method has returned, nothing holds the body's memory.</summary>
    private sealed record Arrival(HttpRequest Request, RequestBody Body, LargeRequest Large, BatchIntake Intake, Idempotency Idempotency)
    {
        public async Task<string> AcceptAsync(CancellationToken hangUp)
        {
            using var turn = Large;
            var body = await Body.ReadAsync(Request);
            return await Idempotency.CreateOnceAsync(Request, "batches", ProblemSource.Json, body, key => Intake.AcceptAsync(body, key, hangUp));
        }
    }
}
