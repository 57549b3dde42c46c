using System.ComponentModel;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Results;

internal static class ProofRoute
{
    public static void MapProof(this RouteGroupBuilder job) => job.MapGet("/proof", GetAsync).Produces<Stream>(200, "text/plain").Described(
        "getJobProof", "Read the proof of the bound", "For a job with the option `proof`. `perspective verify` checks it against the problem.");

    private static async Task<IResult> GetAsync([Description(JobRoutes.IdDescription)] string id, Database database)
    {
        await database.RequireResultAsync(id);
        var packed = await database.Proofs.Where(proof => proof.JobId == id).Select(proof => proof.Text).SingleOrDefaultAsync()
            ?? throw ApiException.Conflict("no-proof", "The job ran without the option 'proof', or its solver was stopped before it wrote one.");
        return TypedResults.Stream(Compression.Open(packed), "text/plain; charset=utf-8", "bound.proof");
    }
}
