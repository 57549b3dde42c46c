using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Problems;

/// <summary>
/// The bases and changes that this process has used last, by the hash of their content: parsed for its own use, and packed for its solver
/// processes. It is asked only for the hashes of a problem that the caller may read.
/// </summary>
internal sealed class SourceCache(long budgetBytes)
{
    private readonly RecentCache<object> recent = new(budgetBytes);

    public SourceLayer? FindLayer(string hash, string format) => (SourceLayer?)recent.Find($"{format} {hash}");

    /// <param name="place">Where the request names the base.</param>
    public SourceLayer Parse(BlobRecord blob, string format, string place)
    {
        if (FindLayer(blob.Hash, format) is { } known)
            return known;
        var layer = ProblemChanges.Open(Compression.Unpack(blob.Data), format, place);
        recent.Keep($"{format} {blob.Hash}", layer, layer.Bytes);
        return layer;
    }

    /// <summary>Null if the blob has been deleted.</summary>
    public async Task<BlobRecord?> LoadAsync(Database database, string hash) => (BlobRecord?)(recent.Find(hash)
        ?? (await database.Blobs.SingleOrDefaultAsync(blob => blob.Hash == hash) is { } stored
            ? recent.Keep(hash, stored, stored.Data.Length) : null));
}
