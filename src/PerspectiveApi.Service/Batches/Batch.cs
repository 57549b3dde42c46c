using System.ComponentModel;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Batches;

[Description("Many changes to one problem, each solved as an ordinary job.")]
internal sealed record Batch(
    [property: Description("The opaque id.")] string Id,
    [property: Description("The base of its items. They do not depend on it, and it may have been deleted.")] string ProblemId,
    [property: Description("The name that it was given.")] string? Name,
    [property: Description("`completed` or `cancelled` once every item has ended, in whatever way. `counts` tells how.")] JobState State,
    [property: Description("When it was accepted, in UTC.")] DateTime CreatedAt,
    [property: Description("How many items are in each state.")] BatchCounts Counts,
    [property: Description("The items, in the order in which they were sent. A list of batches leaves them out.")] IReadOnlyList<BatchItem>? Items)
{
    public static Batch Of(BatchRecord batch, BatchCounts counts, IReadOnlyList<BatchItem>? items) => new(
        batch.Id,
        batch.ProblemId,
        batch.Name,
        counts switch
        {
            { Queued: 0, Running: 0 } => batch.CancelRequested ? JobState.Cancelled : JobState.Completed,
            { Running: 0, Completed: 0 } => JobState.Queued,
            _ => JobState.Running,
        },
        batch.CreatedAt,
        counts,
        items);
}

[Description("The items of a batch, by state. The counts add up to the number of items.")]
internal sealed record BatchCounts(
    [property: Description("Waiting for a worker.")] int Queued,
    [property: Description("Being solved.")] int Running,
    [property: Description("Solved, whatever the status.")] int Completed,
    [property: Description("Cancelled, with or without a result.")] int Cancelled,
    [property: Description("Refused, or failed as a job.")] int Failed,
    [property: Description("Its job has been deleted since, so it has no state.")] int Deleted)
{
    public static BatchCounts Of(Func<JobState?, int> count) => new(
        count(JobState.Queued), count(JobState.Running), count(JobState.Completed), count(JobState.Cancelled), count(JobState.Failed), count(null));
}

[Description("One item of a batch. Its job has the whole result.")]
internal sealed record BatchItem(
    [property: Description("The name that it was given, or `#i`, counting from 0.")] string Name,
    [property: Description("Its job. Absent if the item was refused when the batch was sent, or the job has been deleted.")] string? JobId,
    [property: Description("Its job's state, or `failed` if it was refused. Absent once the job has been deleted.")] JobState? State,
    [property: Description("The status of its result.")] Status? Status,
    [property: Description("The value of its best solution.")] double? Objective,
    [property: Description("No solution is better than this.")] double? Bound,
    [property: Description("The relative distance between objective and bound.")] double? Gap,
    [property: Description("Why it failed, or the code `job-deleted`.")] BatchItemError? Error,
    [property: Description("The codes of its result's warnings or, until then, of its problem's. Absent if there is none.")]
    IReadOnlyList<string>? Warnings);

[Description("Why an item of a batch was refused, why its job failed, or that its job is gone.")]
internal sealed record BatchItemError(
    [property: Description("A stable code, such as `invalid-input`.")] string Code,
    [property: Description("The cause, for a person. The wording may change.")] string Message,
    [property: Description("The place in the request, such as `$.items[3].changes.maxAssets`.")] string? Path)
{
    /// <summary>Null for an exception that is not the item's fault.</summary>
    public static BatchItemError? Of(Exception exception) => exception switch
    {
        InvalidInputException { Errors: [var first, ..] } => new("invalid-input", first.Cause, first.Place),
        UnsupportedException unsupported => new(unsupported.Code, unsupported.Message, unsupported.Place),
        ApiException refusal => new(refusal.Code, refusal.Message, refusal.Place),
        _ => null,
    };
}
