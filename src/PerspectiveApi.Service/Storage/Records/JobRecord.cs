namespace PerspectiveApi.Service.Storage.Records;

/// <summary>A request to solve a problem, and where it stands. This row is the record; the queue holds only its id.</summary>
internal sealed class JobRecord
{
    /// <summary>
    /// Raise it in a release whose jobs an earlier worker would refuse or misread: a new option, method, template, format or field.
    /// </summary>
    public const int CurrentRevision = 5;

    public string Id { get; init; } = Identifier.Next();

    public required string Owner { get; init; }

    public required string ProblemId { get; init; }

    public string? Name { get; init; }

    public List<TagRecord> Tags { get; init; } = [];

    /// <summary>The effective options but <c>start</c>, <c>fix</c> and <c>multipliers</c>, as JSON.</summary>
    public required string Options { get; init; }

    /// <summary>Where the start came from, as JSON. Its values are a <see cref="StartRecord"/>.</summary>
    public string? Start { get; init; }

    /// <summary>Where the held values came from, as JSON. They are a <see cref="FixRecord"/>.</summary>
    public string? Fix { get; init; }

    /// <summary>The job whose relaxation duals it takes, which may be gone by now. They are a <see cref="MultipliersRecord"/>.</summary>
    public string? MultipliersJobId { get; init; }

    public JobPriority Priority { get; init; } = JobPriority.Normal;

    /// <summary>Whether its time limit is short enough for a worker's quick slot.</summary>
    public bool IsQuick { get; init; }

    /// <summary>Only a worker whose <see cref="CurrentRevision"/> is at least this takes the job.</summary>
    public int Revision { get; init; } = CurrentRevision;

    /// <summary>The W3C trace context of the request that submitted it.</summary>
    public string? TraceParent { get; init; }

    public JobState State { get; init; }

    public DateTime CreatedAt { get; init; } = Database.Now();

    public DateTime? StartedAt { get; init; }

    public DateTime? FinishedAt { get; init; }

    public int Attempts { get; init; }

    /// <summary>The attempts whose worker fell silent, as opposed to shutting down.</summary>
    public int LostAttempts { get; init; }

    /// <summary>The attempts whose solver process died.</summary>
    public int Crashes { get; init; }

    /// <summary>Set exactly while the job runs. Only the attempt that holds it may write to the job.</summary>
    public string? AttemptToken { get; init; }

    /// <summary>When the current attempt last wrote, by the database's clock. For a queued job, when it was last put in the queue.</summary>
    public DateTime HeartbeatAt { get; init; } = Database.Now();

    public bool CancelRequested { get; init; }

    /// <summary>Seconds of solving over all attempts, which count against the time limit.</summary>
    public double SecondsSpent { get; init; }

    /// <summary>The solver's last report, as JSON.</summary>
    public string? Progress { get; init; }

    public string? ErrorCode { get; init; }

    public string? ErrorMessage { get; init; }
}

internal enum JobState
{
    Queued,
    Running,
    Completed,
    Cancelled,
    Failed,
}

/// <summary>The numbers are stored, and order the queues.</summary>
internal enum JobPriority
{
    High = 1,
    Normal = 2,
    Low = 3,
}

internal sealed class TagRecord
{
    public string JobId { get; init; } = "";

    public required string Key { get; init; }

    public required string Value { get; init; }
}

internal sealed class LogRecord
{
    public required string JobId { get; init; }

    /// <summary>From 0, without gaps, over all attempts.</summary>
    public required int Number { get; init; }

    public required DateTime At { get; init; }

    public required string Message { get; init; }

    /// <summary>Where the solve stood, as JSON. Only the solver's own lines have it.</summary>
    public string? Progress { get; init; }
}
