namespace PerspectiveApi.Service.Storage.Records;

/// <summary>A problem that has been validated. It never changes.</summary>
internal sealed class ProblemRecord
{
    /// <summary>Raise it, and extend the upgrade, in a release that would refuse a stored problem or make another model of it.</summary>
    public const int CurrentReading = 1;

    public string Id { get; init; } = Identifier.Next();

    public required string Owner { get; init; }

    public DateTime CreatedAt { get; init; } = Database.Now();

    public string? Name { get; init; }

    public required string Type { get; init; }

    public required string Format { get; init; }

    /// <summary>Whether it was sent inside a job, and so goes with its last job.</summary>
    public required bool Inline { get; init; }

    public required int Variables { get; init; }

    public required int Integers { get; init; }

    public required int Constraints { get; init; }

    /// <summary>The reader's warnings, as JSON.</summary>
    public required string Warnings { get; init; }

    /// <summary>The problem that it was derived from, which may be gone by now.</summary>
    public string? BaseId { get; init; }

    /// <summary>For a derived problem, the source that its <see cref="ChangeRecord"/>s apply to. So is <see cref="Format"/>.</summary>
    public required string SourceHash { get; init; }

    public required int SourceBytes { get; init; }

    /// <summary>The revision of the readers that it is fit for. A release that lacks this column leaves 0.</summary>
    public int Reading { get; init; } = CurrentReading;
}

/// <summary>One of the patches that lead from a source to a derived or upgraded problem. It refers to the blob, and needs no other problem.</summary>
internal sealed record ChangeRecord(string ProblemId, int Position, string Hash);
