namespace PerspectiveApi.Service.Storage.Records;

/// <summary>An <c>Idempotency-Key</c> and what its request created. It is deleted with that.</summary>
/// <param name="Route">Each route has keys of its own.</param>
/// <param name="Fingerprint">The SHA-256 of all that decides what the request creates.</param>
internal sealed record IdempotencyRecord(string Owner, string Route, string Key, string Fingerprint)
{
    public string? JobId { get; init; }

    public string? ProblemId { get; init; }

    public string? BatchId { get; init; }

    public string? ComparisonId { get; init; }
}
