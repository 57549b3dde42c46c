using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Mvc;
using PerspectiveApi.Formats.Sol;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Results;

internal static class SolRoute
{
    public static void MapSol(this RouteGroupBuilder job) => job.MapGet("/result.sol", GetAsync).Produces<Stream>(200, "text/plain").Described(
        "getJobResultSol", "Read a result as an AMPL .sol file", "The duals and values in the model's order, as a modelling tool reads them.");

    private static async Task<IResult> GetAsync(
        [Description(JobRoutes.IdDescription)] string id,
        [FromQuery, AllowedValues(DualRecord.Fixed, DualRecord.Relaxation), Description("The kind of duals. Default: `fixed`.")] string? duals,
        Database database,
        Bases bases)
    {
        await database.RequireResultAsync(id);
        var problemId = await database.Jobs.Where(job => job.Id == id).Select(job => job.ProblemId).SingleOrDefaultAsync();

        // Only the model tells where the rows that have no dual stand.
        var model = (await bases.ReadAsync(problemId ?? throw ApiException.NoSuchJob(), nameof(id))).Model;
        var stored = await database.LoadResultAsync(id, summary: false) ?? throw ApiException.NoSuchJob();
        return TypedResults.File(
            SolWriter.Write(model, stored.ToResult(), duals == DualRecord.Relaxation), "text/plain; charset=utf-8", "result.sol");
    }
}
