using System.ComponentModel;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Service.History;

[Description("One named number in one job's result.")]
internal sealed record HistoryPoint(
    [property: Description("The job.")] string JobId,
    [property: Description("The name that the job was given.")] string? JobName,
    [property: Description("When the job was accepted, in UTC.")] DateTime CreatedAt,
    [property: Description("The job's value of the tag that `label` names. Absent without one.")] string? Label,
    [property: Description("The status of its result.")] Status Status,
    [property: Description("The value of its best solution.")] double? Objective,
    [property: Description("The value or dual. Absent if this result has none of that name.")] double? Value,
    [property: Description("Whether the job solved only a relaxation, so that its numbers belong to no solution.")] bool Relaxed);
