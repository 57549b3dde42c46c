using System.Security.Cryptography;
using System.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Http;

/// <summary>Makes a repeated POST answer with what the first one created.</summary>
internal sealed class Idempotency(Database database)
{
    public const string Header = "Idempotency-Key";
    public const string ReplayHeader = "Idempotency-Replayed";
    public const int LongestKey = 255;

    /// <summary>The id of what this request creates, or of what an earlier one with its key did.</summary>
    /// <param name="format">Decides, with the body, what is created.</param>
    /// <param name="create">Gets the key, if there is one, to insert in the same transaction as its own rows. Returns their id.</param>
    public async Task<string> CreateOnceAsync(
        HttpRequest request, string route, string format, ReadOnlyMemory<byte> body, Func<IdempotencyRecord?, Task<string>> create)
    {
        if (!request.Headers.TryGetValue(Header, out var values))
            return await create(null);
        if (values is not [{ Length: > 0 and <= LongestKey } text] || text.AsSpan().ContainsAnyExceptInRange(' ', '~'))
            throw new InvalidInputException(Header, $"Give one key of 1 to {LongestKey} printable ASCII characters.");

        var fingerprint = SHA256.HashData([.. SHA256.HashData(body.Span), .. Encoding.UTF8.GetBytes(format)]);
        var key = new IdempotencyRecord(database.Owner, route, text, Convert.ToHexStringLower(fingerprint));
        if (await ReplayAsync(key, request) is { } earlier)
            return earlier;
        try
        {
            return await create(key);
        }
        catch (Exception exception) when (StorageSetup.IsConflict(exception) || exception is ApiException)
        {
            // A twin of this request may have come first, and taken the key or the last place in the queue.
            if (await ReplayAsync(key, request) is { } twin)
                return twin;
            throw;
        }
    }

    private async Task<string?> ReplayAsync(IdempotencyRecord key, HttpRequest request)
    {
        if (await database.IdempotencyKeys.SingleOrDefaultAsync(other => other.Route == key.Route && other.Key == key.Key) is not { } earlier)
            return null;
        if (earlier.Fingerprint != key.Fingerprint)
            throw new ApiException(422, "idempotency-key-reused", "This key was sent before with another body. Use a new key.", Header);
        request.HttpContext.Response.Headers[ReplayHeader] = "true";
        return earlier.JobId ?? earlier.ProblemId ?? earlier.BatchId ?? earlier.ComparisonId;
    }
}

/// <summary>Marks a route that takes an <c>Idempotency-Key</c>, for OpenAPI.</summary>
internal sealed class TakesIdempotencyKey;
