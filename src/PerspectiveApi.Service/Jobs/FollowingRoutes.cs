using System.ComponentModel;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Jobs;

/// <summary>What a job has been through: its log, its events, its best solution and its attempts.</summary>
internal static class FollowingRoutes
{
    private const string EventsDescription =
        "Server-sent events until the job ends. `state` and `end` carry the job as a summary, `progress` its progress, and `log` a line. "
        + "A comment is sent after 5 s of silence. After `end` has been seen, the answer is 204.";

    private const string AllEventsDescription =
        "Server-sent events from now on, or after `Last-Event-ID`. Each change of state of one of your jobs is a `state` event, with the job "
        + "as a summary. A comment is sent after 5 s of silence.";

    public static void MapFollowing(this RouteGroupBuilder api)
    {
        var job = api.MapGroup("/jobs/{id}").WithTags("Jobs").Refusing(404);
        job.MapGet("/log", GetLogAsync).Described("getJobLog", "Read a job's log", "Oldest first, over all attempts.");
        job.MapGet("/events", GetEventsAsync).Produces<Stream>(200, EventStream.MediaType).Produces(204)
            .Described("getJobEvents", "Follow a job", EventsDescription);
        job.MapGet("/incumbent", GetIncumbentAsync).Described(
            "getJobIncumbent", "Read the best solution so far", "In any state, also after the job has failed.", 409);

        // A group of its own keeps the order of the routes, by which NSwag numbers the enums of a generated client.
        api.MapGroup("/events").MapGet("", GetAllEventsAsync).WithTags("Jobs").Produces<Stream>(200, EventStream.MediaType)
            .Described("getEvents", "Follow all your jobs", AllEventsDescription);
        job.MapGet("/attempts", GetAttemptsAsync).Described(
            "getJobAttempts", "List a job's attempts", "Oldest first: where each ran, and how it ended.");
    }

    private static async Task<Ok<Page<LogLine>>> GetLogAsync(
        [Description(JobRoutes.IdDescription)] string id,
        [FromQuery, Description("Begin at this line number. To follow a running job, pass the number of lines read so far.")] int? offset,
        [AsParameters] RowPaging paging,
        Database database)
    {
        var after = Math.Max(paging.After(), (offset ?? 0) - 1);
        await database.RequireJobAsync(id);
        var lines = await database.LoadLogAsync(id, after, paging.Size + 1);
        return TypedResults.Ok(Page.Of(lines, paging.Size, line => line, line => RowPaging.CursorAt(line.Number)));
    }

    private static Task GetEventsAsync(
        [Description(JobRoutes.IdDescription)] string id,
        [FromHeader(Name = EventStream.ResumeHeader), Description("The id of the last event seen. The log goes on after it.")] string? lastEventId,
        HttpResponse response,
        JobEvents events,
        CancellationToken hangUp) => events.StreamAsync(id, lastEventId, response, hangUp);

    private static Task GetAllEventsAsync(
        [FromHeader(Name = EventStream.ResumeHeader), Description("The id of the last event seen. The stream goes on after it.")] string? lastEventId,
        HttpResponse response,
        OwnerEvents events,
        CancellationToken hangUp) => events.StreamAsync(lastEventId, response, hangUp);

    private static async Task<Ok<JobSolution>> GetIncumbentAsync([Description(JobRoutes.IdDescription)] string id, Database database)
    {
        await database.RequireJobAsync(id);
        return TypedResults.Ok(await database.LoadIncumbentAsync(id) ?? throw ApiException.Conflict("no-result", "This job has found no solution."));
    }

    private static async Task<Ok<Page<JobAttempt>>> GetAttemptsAsync(
        [Description(JobRoutes.IdDescription)] string id, [AsParameters] RowPaging paging, Database database)
    {
        var after = paging.After();
        await database.RequireJobAsync(id);
        var attempts = await database.Attempts
            .Where(attempt => attempt.JobId == id && attempt.Number > after)
            .OrderBy(attempt => attempt.Number)
            .Take(paging.Size + 1)
            .Select(attempt => new JobAttempt(attempt.Number, attempt.Worker, attempt.Threads, attempt.StartedAt, attempt.EndedAt, attempt.Outcome))
            .ToListAsync();
        return TypedResults.Ok(Page.Of(attempts, paging.Size, attempt => attempt, attempt => RowPaging.CursorAt(attempt.Number)));
    }
}
