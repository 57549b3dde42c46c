namespace PerspectiveApi.Service.Storage.Records;

/// <summary>Some of a job's open nodes. At every commit, the parts of a job cover all that is left of its search.</summary>
internal sealed record PartRecord
{
    public required string JobId { get; init; }

    public string Id { get; init; } = Identifier.Next();

    /// <summary>The token of the attempt or helper that searches it. With none, or one that has been taken away, the part is free.</summary>
    public string? Holder { get; init; }

    /// <summary>The number of its open nodes.</summary>
    public required int Count { get; init; }

    /// <summary>The least cost that its open and closed nodes allow. A cost is the objective, negated in a maximisation.</summary>
    public required double Bound { get; init; }

    /// <summary>The nodes, packed and compressed.</summary>
    public required byte[] Tree { get; init; }
}

/// <summary>A place for one more worker in a job's search. Each time that it is queued, it is an entry in Hangfire's queue.</summary>
internal sealed class HelperRecord
{
    public required string JobId { get; init; }

    /// <summary>From 1.</summary>
    public required int Number { get; init; }

    /// <summary>Queued, running, or completed once no worker is to take it again.</summary>
    public JobState State { get; init; }

    /// <summary>Set exactly while it runs. Only the worker that holds it may write for this helper.</summary>
    public string? Token { get; init; }

    /// <summary>When its worker last wrote, or when it was last put in the queue.</summary>
    public DateTime HeartbeatAt { get; init; } = Database.Now();

    /// <summary>The engine that searches the job's tree, if that took over from another.</summary>
    public string? FallBack { get; init; }

    /// <summary>The nodes that all its workers have solved.</summary>
    public long Nodes { get; init; }

    /// <summary>How often its worker was lost, or its solver crashed.</summary>
    public int Failures { get; init; }
}
