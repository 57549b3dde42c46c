namespace PerspectiveApi.Service.Storage.Records;

/// <summary>Jobs that were asked for together. Where it stands is read from them, so nothing has to keep it up to date.</summary>
/// <param name="ProblemId">The base, which may be gone by now.</param>
internal sealed record BatchRecord(string Id, string Owner, string ProblemId, string? Name, DateTime CreatedAt)
{
    public bool CancelRequested { get; init; }
}

/// <param name="JobId">Null for an item that was refused when it was sent, and once its job has been deleted.</param>
/// <param name="Refusal">Why it was refused, then or by its worker, as JSON.</param>
internal sealed record BatchItemRecord(string BatchId, int Position, string Name, string? JobId, string? Refusal);
