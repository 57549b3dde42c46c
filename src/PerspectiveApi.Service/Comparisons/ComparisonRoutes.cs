using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using PerspectiveApi.Service.Documentation.Requests;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Comparisons;

internal static class ComparisonRoutes
{
    private const string IdDescription = "The comparison's id.";
    private const int SecondsToWaitForCancel = 5;

    public static IServiceCollection AddComparisons(this IServiceCollection services) => services.AddScoped<ComparisonIntake>();

    public static void MapComparisons(this RouteGroupBuilder api)
    {
        var comparisons = api.MapGroup("/comparisons").WithTags("Comparisons");
        comparisons.MapPost("", SubmitAsync).Reading<ComparisonRequest>().Idempotent().Described(
            "submitComparison", "Compare variants", "Queues a job for each problem, variant and seed, or takes jobs that are stored.", 404, 409);
        comparisons.MapGet("", ListAsync).Described("listComparisons", "List comparisons", "Newest first, without their figures and runs.");
        comparisons.MapGet("/{id}", GetAsync).Described("getComparison", "Poll a comparison", "Its progress, figures and runs so far.", 404);
        comparisons.MapGet("/{id}/report.csv", GetCsvAsync).Produces<Stream>(200, CsvTable.MediaType).Described(
            "getComparisonCsv", "Read a comparison as CSV", "One of its tables, as far as it has come. Names stay text in a spreadsheet.", 404);
        comparisons.MapPost("/{id}/cancel", CancelAsync).Described(
            "cancelComparison", "Cancel a comparison", "Cancels each of its jobs that has not ended. It may be repeated.", 404);
        comparisons.MapDelete("/{id}", DeleteAsync).Described(
            "deleteComparison", "Delete a comparison", "With the jobs that it queued, once they have ended. Jobs from `jobIds` stay.", 404, 409);
    }

    private static async Task<Accepted<Comparison>> SubmitAsync(
        [AsParameters] Reading reading, HttpRequest request, RequestBody body, LargeRequest large, Idempotency idempotency, ComparisonIntake intake)
    {
        var bytes = await body.ReadAsync(request);
        var id = await idempotency.CreateOnceAsync(
            request, "comparisons", ProblemSource.Json, bytes, key => intake.AcceptAsync(bytes, key, reading.HangUp));
        large.Dispose();
        return TypedResults.Accepted($"/v1/comparisons/{id}", await reading.ReadAsync(id));
    }

    private static async Task<Ok<Page<Comparison>>> ListAsync(
        [AsParameters] ComparisonFilter filter, [AsParameters] ListPaging paging, Database database)
    {
        var before = paging.Before();
        var records = await filter.Apply(database).Where(comparison => before == null || comparison.Id.CompareTo(before) < 0)
            .OrderByDescending(comparison => comparison.Id).Take(paging.Size + 1).ToListAsync();
        return TypedResults.Ok(Page.Of(await database.OutlineAsync(records), paging.Size, comparison => comparison, comparison => comparison.Id));
    }

    private static async Task<Ok<Comparison>> GetAsync([Description(IdDescription)] string id, [AsParameters] Reading reading) =>
        TypedResults.Ok(await reading.ReadAsync(id));

    private static async Task<IResult> GetCsvAsync(
        [Description(IdDescription)] string id,
        [FromQuery, AllowedValues(ComparisonTables.Summary, ComparisonTables.Runs, ComparisonTables.Profiles), Description("Default `summary`.")]
        string? table,
        Database database)
    {
        var comparison = await database.LoadComparisonAsync(id);
        table ??= ComparisonTables.Summary;
        return CsvTable.Download(ComparisonTables.Write(table, comparison.Summary!, comparison.Runs!), table);
    }

    private static async Task<Ok<Comparison>> CancelAsync(
        [Description(IdDescription)] string id, Database database, JobGroups groups, CancellationToken hangUp)
    {
        var jobs = database.JobsOfComparison((await database.RequireComparisonAsync(id)).Id);
        if (await JobGroups.Unfinished(jobs).AnyAsync(CancellationToken.None))
        {
            await database.Comparisons.Where(comparison => comparison.Id == id)
                .ExecuteUpdateAsync(set => set.SetProperty(comparison => comparison.CancelRequested, true), CancellationToken.None);
            await groups.CancelAsync(jobs);
            await groups.WaitAsync(jobs, SecondsToWaitForCancel, hangUp);
        }

        return TypedResults.Ok(await database.LoadComparisonAsync(id));
    }

    private static async Task<NoContent> DeleteAsync([Description(IdDescription)] string id, Database database)
    {
        var jobs = (await database.RequireComparisonAsync(id)).OwnsJobs ? await database.JobsOfComparison(id).ToListAsync() : [];
        if (jobs.Exists(job => !job.State.IsFinal()))
            throw ApiException.Conflict("job-not-finished", "Some of the comparison's jobs have not ended. Cancel it first.");
        foreach (var job in jobs)
            await database.DeleteJobAsync(job);
        await database.Comparisons.Where(comparison => comparison.Id == id).ExecuteDeleteAsync();
        return TypedResults.NoContent();
    }

    private sealed class Reading
    {
        [FromQuery(Name = "wait")]
        [Description("Answer as soon as every run has ended, or after this many seconds (120 at most).")]
        public double? Wait { get; init; }

        [FromQuery(Name = "view"), AllowedValues("full", "summary")]
        [Description("`summary` leaves out the runs. Default `full`.")]
        public string? View { get; init; }

        public Database Database { get; init; } = null!;

        public JobGroups Groups { get; init; } = null!;

        public CancellationToken HangUp { get; init; }

        public async Task<Comparison> ReadAsync(string id)
        {
            await Database.RequireComparisonAsync(id);
            await Groups.WaitAsync(Database.JobsOfComparison(id), Wait, HangUp);
            var comparison = await Database.LoadComparisonAsync(id);
            return View == "summary" ? comparison with { Runs = null } : comparison;
        }
    }
}
