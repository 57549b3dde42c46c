namespace PerspectiveApi.Service.Storage.Records;

/// <summary>Jobs that are weighed against each other. Its state and figures are read from them, or from what its runs kept of them.</summary>
/// <param name="Plan">Its variants and what it needs to know of its problems, as JSON.</param>
/// <param name="OwnsJobs">Whether it queued its jobs, which then go when it is deleted.</param>
internal sealed record ComparisonRecord(string Id, string Owner, string? Name, DateTime CreatedAt, string Plan, bool OwnsJobs)
{
    public bool CancelRequested { get; init; }
}

/// <param name="ProblemId">It may be gone by now.</param>
/// <param name="JobId">Null once the job has been deleted.</param>
internal sealed record ComparisonRunRecord(string ComparisonId, int Position, string ProblemId, string Variant, int? Seed, string? JobId)
{
    /// <summary>How the run had ended when its job was deleted, as JSON.</summary>
    public string? Kept { get; init; }
}
