namespace PerspectiveApi.Service.Storage.Records;

/// <summary>A job's arrival in a state. Triggers on the table of jobs write these, so no change of state can lack one.</summary>
internal sealed class StateChangeRecord
{
    /// <summary>The <see cref="Round"/> of a change that no stream has looked at yet.</summary>
    public const long Unseen = 0;

    /// <summary>It rises from one change of a job to the next. Changes of different jobs may be committed in another order.</summary>
    public long Id { get; init; }

    public required string JobId { get; init; }

    public required string Owner { get; init; }

    public JobState State { get; init; }

    public int Attempts { get; init; }

    /// <summary>Given after the commit, and rising for each owner. So a stream that reads by round and id passes over nothing.</summary>
    public long Round { get; init; }
}
