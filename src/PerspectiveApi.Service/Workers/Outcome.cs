using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Batches;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Workers;

/// <summary>How a job ends: with the solver's result, with one made from its incumbent, or with an error.</summary>
internal sealed record Outcome(JobState State, Solved? Solved = null, Interruption? Interruption = null, JobError? Error = null)
{
    /// <summary>The error as the job's batch shows it, with its path.</summary>
    public BatchItemError? ItemError { get; init; }

    public static Outcome Of(Solved solved) => new(StateAfter(solved.Limit), Solved: solved);

    public static Outcome Interrupted(Limit? limit, string cause) => new(StateAfter(limit), Interruption: new Interruption(limit, cause));

    public static Outcome Failure(string code, string message) => new(JobState.Failed, Error: new JobError(code, message));

    public AttemptOutcome AsAttempt() => State switch
    {
        JobState.Completed => AttemptOutcome.Completed,
        JobState.Cancelled => AttemptOutcome.Cancelled,
        _ => Error!.Code == JobRunner.CrashCode ? AttemptOutcome.Crashed : AttemptOutcome.Failed,
    };

    private static JobState StateAfter(Limit? limit) => limit == Limit.Cancelled ? JobState.Cancelled : JobState.Completed;
}

/// <summary>Why a result is not the solver's own.</summary>
internal sealed record Interruption(Limit? Limit, string Cause);
