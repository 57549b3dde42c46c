using System.ComponentModel;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Problems;

[Description("A stored problem. It never changes.")]
internal sealed record ProblemSummary(
    [property: Description("The opaque id, for `problemId` in a job.")] string Id,
    [property: Description("The name that it was stored under, or else gives itself.")] string? Name,
    [property: Description("`general`, or the name of a template.")] string Type,
    [property: Description("The format of its source, such as `json` or `lp`.")] string Format,
    [property: Description("Whether it was sent inside a job. Such a problem is deleted with its last job.")] bool Inline,
    [property: Description("When it was stored, in UTC.")] DateTime CreatedAt,
    [property: Description("The number of variables.")] int Variables,
    [property: Description("How many of the variables are binary, integer or semi-integer.")] int Integers,
    [property: Description("The number of constraints.")] int Constraints,
    [property: Description("The size of its source, unpacked.")] int SourceBytes,
    [property: Description("What the reader repaired or found doubtful.")] IReadOnlyList<Warning> Warnings,
    [property: Description("The problem that it was derived from, which may have been deleted since.")] string? BaseId)
{
    public static ProblemSummary Of(ProblemRecord problem) => new(
        problem.Id,
        problem.Name,
        problem.Type,
        problem.BaseId is null ? problem.Format : ProblemSource.Json,
        problem.Inline,
        problem.CreatedAt,
        problem.Variables,
        problem.Integers,
        problem.Constraints,
        problem.SourceBytes,
        ServiceJson.Read<Warning[]>(problem.Warnings),
        problem.BaseId);
}
