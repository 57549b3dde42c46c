using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using PerspectiveApi.Service.Documentation.Requests;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Jobs;

internal static class JobRoutes
{
    public const string IdDescription = "The job's id.";

    private const int SecondsToWaitForCancel = 5;

    public static IServiceCollection AddJobs(this IServiceCollection services) =>
        services
            .AddSingleton<MethodChecks>()
            .AddScoped<JobChecks>()
            .AddScoped<JobIntake>()
            .AddScoped<JobContinuation>()
            .AddScoped<JobGroups>()
            .AddScoped<JobLookup>()
            .AddScoped<OwnerEvents>()
            .AddScoped<JobEvents>();

    public static void MapJobs(this RouteGroupBuilder api)
    {
        var jobs = api.MapGroup("/jobs").WithTags("Jobs");
        jobs.MapPost("", SubmitAsync).Reading<JobRequest>().Idempotent().Described(
            "submitJob", "Solve a problem", "Queues a job. With `wait`, the answer holds the result if the job ends in that time.", 404, 409);
        jobs.MapPost("/validate", ValidateAsync).Reading<JobRequest>().Described(
            "validateJob", "Check a job", "Makes the checks of a submission, and stores and solves nothing.", 404, 409);
        jobs.MapGet("", ListAsync).Described("listJobs", "List jobs", "Newest first. Results come without values, duals and report.");
        jobs.MapGet("/{id}", GetAsync).Described(
            "getJob", "Poll a job", "Read `progress` until `state` is `completed`, `cancelled` or `failed`.", 404);
        jobs.MapPost("/{id}/cancel", CancelAsync).Described(
            "cancelJob", "Cancel a job", "Stops the solve and keeps its best solution and bound. It may be repeated.", 404);
        jobs.MapLabels();
        JobInputs.Map(jobs);
        jobs.MapPost("/{id}/continue", ContinueAsync).Reading<ContinuationRequest>().Idempotent().Described(
            "continueJob", "Continue a job", "Queues a job that goes on from the solution, bound and open nodes of one that has ended.", 404, 409);
        jobs.MapDelete("/{id}", DeleteAsync).Described(
            "deleteJob", "Delete a job", "Refused until it has ended. A problem sent inside a job goes with its last job.", 404, 409);
    }

    private static async Task<Accepted<Job>> SubmitAsync(
        [AsParameters] Polling polling, [AsParameters] Arrival arrival, JobLookup lookup, CancellationToken hangUp)
    {
        var (id, created) = await arrival.AcceptAsync();
        try
        {
            return TypedResults.Accepted($"/v1/jobs/{id}", await lookup.ReadAsync(id, polling.Summary, polling.Wait, hangUp));
        }
        catch (Exception exception) when (created is not null && StorageSetup.IsOutage(exception))
        {
            // The job is committed and will run, so a 503 would have it sent twice.
            return TypedResults.Accepted($"/v1/jobs/{id}", Job.Of(created, result: null));
        }
    }

    private static async Task<Accepted<Job>> ContinueAsync(
        [Description(IdDescription)] string id,
        [AsParameters] Polling polling,
        [AsParameters] Arrival arrival,
        JobContinuation continuation,
        JobLookup lookup,
        CancellationToken hangUp)
    {
        var next = await arrival.ContinueAsync(id, continuation);
        return TypedResults.Accepted($"/v1/jobs/{next}", await lookup.ReadAsync(next, polling.Summary, polling.Wait, hangUp));
    }

    private static async Task<Ok<Validation>> ValidateAsync([AsParameters] Arrival arrival) => TypedResults.Ok(await arrival.ValidateAsync());

    private static async Task<Ok<Job>> GetAsync(
        [Description(IdDescription)] string id, [AsParameters] Polling polling, JobLookup lookup, CancellationToken hangUp) =>
        TypedResults.Ok(await lookup.ReadAsync(id, polling.Summary, polling.Wait, hangUp));

    private static async Task<Ok<Page<Job>>> ListAsync([AsParameters] JobFilter filter, [AsParameters] ListPaging paging, Database database)
    {
        var ids = filter.Ids(database);
        if (paging.Before() is { } before)
            ids = ids.Where(id => id.CompareTo(before) < 0);
        var page = Page.Of(await ids.OrderByDescending(id => id).Take(paging.Size + 1).ToListAsync(), paging.Size, id => id, id => id);
        return TypedResults.Ok(new Page<Job>(await database.LoadSummariesAsync([.. page.Items]), page.Next));
    }

    private static async Task<Ok<Job>> CancelAsync(
        [Description(IdDescription)] string id, Database database, JobGroups groups, JobLookup lookup, CancellationToken hangUp)
    {
        await groups.CancelAsync(database.Jobs.Where(job => job.Id == id));
        return TypedResults.Ok(await lookup.ReadAsync(id, summary: false, SecondsToWaitForCancel, hangUp));
    }

    private static async Task<NoContent> DeleteAsync([Description(IdDescription)] string id, Database database)
    {
        var job = await database.Jobs.SingleOrDefaultAsync(job => job.Id == id) ?? throw ApiException.NoSuchJob();
        if (!job.State.IsFinal())
            throw ApiException.Conflict("job-not-finished", "The job has not ended. Cancel it first.");
        await database.DeleteJobAsync(job);
        return TypedResults.NoContent();
    }

    /// <summary>The body of a job on its way in. Once a method has returned, nothing holds the body's memory.</summary>
    private sealed record Arrival(
        HttpRequest Request, RequestBody Body, LargeRequest Large, JobChecks Checks, JobIntake Intake, Idempotency Idempotency,
        RequestReader Reader, ServiceSettings Settings)
    {
        public async Task<Validation> ValidateAsync() => await Checks.ValidateAsync(Read(await Body.ReadAsync(Request)));

        /// <summary>The job's id, and its row unless an earlier request created it.</summary>
        public async Task<(string Id, JobRecord? Created)> AcceptAsync()
        {
            using var turn = Large;
            var (body, created) = (await Body.ReadAsync(Request), (JobRecord?)null);
            var id = await Idempotency.CreateOnceAsync(Request, "jobs", ProblemSource.Json, body, async key =>
                (created = await Intake.AcceptAsync(Read(body), key)).Id);
            return (id, created);
        }

        /// <summary>The id of the job that goes on from this one.</summary>
        public async Task<string> ContinueAsync(string id, JobContinuation continuation)
        {
            using var turn = Large;
            var body = await Body.ReadAsync(Request);
            return await Idempotency.CreateOnceAsync(Request, "continue", id, body, async key => (await continuation.AcceptAsync(id, body, key)).Id);
        }

        private Submission Read(ReadOnlyMemory<byte> body) => Reader.Hold("body", () => Submission.Read(body, Settings));
    }

    private sealed class Polling
    {
        [FromQuery(Name = "wait")]
        [Description("Answer as soon as the job ends, or after this many seconds (120 at most). Hanging up never cancels.")]
        public double? Wait { get; init; }

        [FromQuery(Name = "view"), AllowedValues("full", "summary")]
        [Description("`summary` leaves out the values, duals and report. Default `full`.")]
        public string? View { get; init; }

        public bool Summary => View == "summary";
    }
}
