using System.ComponentModel;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Jobs;

[Description("A request to solve a problem, and where it stands.")]
internal sealed record Job(
    [property: Description("The opaque id.")] string Id,
    [property: Description("The problem that it solves.")] string ProblemId,
    [property: Description("The name that it was given.")] string? Name,
    [property: Description("The tags that it was given.")] IReadOnlyDictionary<string, string> Tags,
    [property: Description("Its place in the queue.")] JobPriority Priority,
    [property: Description("The effective options, with the defaults filled in.")] JobOptions Options,
    [property: Description("Where it stands. An infeasible problem gives a `completed` job.")] JobState State,
    [property: Description("When it was accepted, in UTC.")] DateTime CreatedAt,
    [property: Description("When its first attempt began, in UTC.")] DateTime? StartedAt,
    [property: Description("When it reached its final state, in UTC.")] DateTime? FinishedAt,
    [property: Description("How often a worker has begun it. More than 1 after a crash or a restart.")] int Attempts,
    [property: Description("The solver's latest report, until there is a result.")] JobProgress? Progress,
    [property: Description("The result of a completed job, or of one that was cancelled while it ran.")] JobResult? Result,
    [property: Description("Why a failed job failed.")] JobError? Error)
{
    public static Job Of(JobRecord job, JobResult? result) => new(
        job.Id,
        job.ProblemId,
        job.Name,
        job.Tags.OrderBy(tag => tag.Key, StringComparer.Ordinal).ToDictionary(tag => tag.Key, tag => tag.Value),
        job.Priority,
        JobOptions.Of(job),
        job.State,
        job.CreatedAt,
        job.StartedAt,
        job.FinishedAt,
        job.Attempts,
        result is null ? ProgressOf(job) : null,
        result,
        job.ErrorCode is null ? null : new JobError(job.ErrorCode, job.ErrorMessage!));

    private static JobProgress? ProgressOf(JobRecord job) => job switch
    {
        { Progress: { } reported } => ServiceJson.Read<JobProgress>(reported),
        { State: JobState.Running } => new JobProgress(null, null, null, 0, 0),
        _ => null,
    };
}

[Description("Where a running solve stands. It is saved four times a second.")]
internal sealed record JobProgress(
    [property: Description("The value of the best solution so far.")] double? Objective,
    [property: Description("No solution is better than this.")] double? Bound,
    [property: Description("The relative distance between objective and bound.")] double? Gap,
    [property: Description("Nodes of the search tree so far, over all attempts and workers.")] long Nodes,
    [property: Description("Seconds of solving so far, over all attempts.")] double Seconds);

[Description("Why a job failed.")]
internal sealed record JobError(
    [property: Description("A stable code, such as `unsupported-model` or `worker-lost`.")] string Code,
    [property: Description("The cause, for a person. The wording may change.")] string Message);

[Description("One run of a job by one worker.")]
internal sealed record JobAttempt(
    [property: Description("From 1.")] int Number,
    [property: Description("The worker's host name and process id.")] string Worker,
    [property: Description("The threads that it was given.")] int Threads,
    [property: Description("When it began, in UTC.")] DateTime StartedAt,
    [property: Description("When it ended or was found lost, in UTC.")] DateTime? EndedAt,
    [property: Description("`completed`, `cancelled`, `failed`, `crashed`, `lost` or `shutdown`. Absent while it runs.")] string? Outcome);

[Description("A line of a job's log.")]
internal sealed record LogLine(
    [property: Description("Its place in the log, from 0.")] int Number,
    [property: Description("When it was written, in UTC.")] DateTime At,
    [property: Description("The text, for a person. The wording may change.")] string Message,
    [property: Description("Where the solve stood. Only the solver's own lines have it.")] JobProgress? Progress);

/// <summary>A line that is yet to be stored.</summary>
/// <param name="Progress">As JSON.</param>
internal sealed record NewLogLine(DateTime At, string Message, string? Progress = null);
