using System.ComponentModel;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Documentation.Requests;

// The types in this folder only describe request bodies. The readers parse the bytes themselves, and tests keep the two in step.

[Description("A problem to solve: either `problem` or `problemId`.")]
internal sealed record JobRequest(
    [property: Description("The problem itself. It is stored, and deleted with its last job.")] Problem? Problem,
    [property: Description("The id of a stored problem.")] string? ProblemId,
    [property: Description("Changes to that stored problem. The job gets a derived problem of its own, which goes with it.")] Changes? Changes,
    [property: Description("How to solve it.")] JobOptions? Options,
    [property: Description("Its place in the queue. Default `normal`.")] JobPriority? Priority,
    [property: Description("A name of your choice, up to 500 characters.")] string? Name,
    [property: Description("Up to 50 labels to find the job by. A key has up to 100 characters and no colon; a value has up to 500.")]
    IReadOnlyDictionary<string, string>? Tags);

[Description("A `GeneralProblem`, or a template such as `PortfolioProblem`, as `type` says.")]
internal sealed record Problem(
    [property: Description("`general`, `portfolio`, `sparse-regression`, `sensor-placement`, `network-design`, `facility-location`, `ofdma` "
        + "or `unit-commitment`. "
        + "Absent means `general`.")]
    string Type,
    [property: Description("A name of your choice, up to 500 characters.")] string? Name);
