namespace PerspectiveApi.Service.Storage.Records;

/// <summary>One run of a job by one worker.</summary>
internal sealed class AttemptRecord
{
    public required string JobId { get; init; }

    /// <summary>From 1.</summary>
    public required int Number { get; init; }

    /// <summary>The worker's host name and process id.</summary>
    public required string Worker { get; init; }

    public required int Threads { get; init; }

    public required DateTime StartedAt { get; init; }

    public DateTime? EndedAt { get; init; }

    /// <summary>The public name of an <see cref="AttemptOutcome"/>; null while it runs.</summary>
    public string? Outcome { get; init; }
}

internal enum AttemptOutcome
{
    Completed,
    Cancelled,
    Failed,
    Crashed,
    Lost,
    Shutdown,
}

/// <summary>The best solution of a job that has no result, with all that a result would need from the model.</summary>
/// <param name="Cost">The objective, negated in a maximisation.</param>
/// <param name="Solution">As <see cref="PackedValues"/> writes it.</param>
/// <param name="Report">The template's report, as compressed JSON.</param>
internal sealed record IncumbentRecord(string JobId, double Objective, double Cost, double MaxViolation, byte[] Solution, byte[]? Report);

/// <summary>The values that a job's option <c>start</c> stood for when the job was accepted.</summary>
/// <param name="Solution">As <see cref="PackedValues"/> writes it.</param>
internal sealed record StartRecord(string JobId, byte[] Solution);

/// <summary>The same for the option <c>fix</c>.</summary>
internal sealed record FixRecord(string JobId, byte[] Solution);

/// <summary>The relaxation duals that a job's option <c>multipliers</c> stood for when the job was accepted.</summary>
/// <param name="Duals">As <see cref="PackedValues"/> writes them.</param>
internal sealed record MultipliersRecord(string JobId, byte[] Duals);
