using System.ComponentModel;
using Microsoft.AspNetCore.Http.HttpResults;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Information;

/// <summary>What a supervisor and a monitor ask of any process. None of it needs a key.</summary>
internal static class HealthRoutes
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(4);

    public static void MapHealth(this WebApplication app)
    {
        var health = app.MapGroup("/health").WithTags(InformationRoutes.Tag).Refusing(403).DisableHttpMetrics();
        health.MapGet("/live", () => TypedResults.Ok(new Health("live"))).Described("getLiveness", "Is the process up?", "Touches nothing else.");
        health.MapGet("/ready", GetReadinessAsync).Described(
            "getReadiness", "Can it take jobs?", "Runs a query on the database, and checks that its disk has room.", 503);
        app.MapPrometheusScrapingEndpoint().DisableHttpMetrics();
    }

    private static async Task<Ok<Health>> GetReadinessAsync(Database database, IDiskSpace space, CancellationToken hangUp)
    {
        using var giveUp = CancellationTokenSource.CreateLinkedTokenSource(hangUp);
        giveUp.CancelAfter(Patience);
        try
        {
            await database.AllJobs.AnyAsync(job => job.Id == "", giveUp.Token);
            if (await space.IsFullAsync(giveUp.Token))
                throw FullDisk.Refusal();
        }
        catch (Exception exception) when (exception is OperationCanceledException || StorageSetup.FindDatabaseFailure(exception) is not null)
        {
            throw new ApiException(StatusCodes.Status503ServiceUnavailable, "storage-unavailable", "The database does not answer a query.");
        }

        return TypedResults.Ok(new Health("ready"));
    }
}

[Description("A health check that passed.")]
internal sealed record Health([property: Description("`live` or `ready`.")] string Status);
