using System.ComponentModel;
using Microsoft.AspNetCore.Http.HttpResults;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Jobs;

[Description("The values that a job began from and held, as they were copied when it was accepted: after any `prefix` and `shift`.")]
internal sealed record JobInputs(
    [property: Description("The values of the option `start`, by variable name.")] IReadOnlyDictionary<string, double>? Start,
    [property: Description("The values of the option `fix`, by variable name.")] IReadOnlyDictionary<string, double>? Fix)
{
    public static void Map(RouteGroupBuilder jobs) => jobs.MapGet("/{id}/inputs", GetAsync).Described(
        "getJobInputs", "Read a job's start and held values", "In any state, also after the job that they came from has been deleted.", 404);

    private static async Task<Ok<JobInputs>> GetAsync([Description(JobRoutes.IdDescription)] string id, Database database)
    {
        var start = await database.Starts.SingleOrDefaultAsync(row => row.JobId == id);
        var fix = await database.Fixes.SingleOrDefaultAsync(row => row.JobId == id);

        // Last, so that a job which is deleted meanwhile does not seem to hold nothing.
        await database.RequireJobAsync(id);
        return TypedResults.Ok(new JobInputs(
            start is null ? null : PackedValues.UnpackByName(start.Solution), fix is null ? null : PackedValues.UnpackByName(fix.Solution)));
    }
}
