using System.ComponentModel;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("How to go on with a job. What is absent stays as that job had it.")]
internal sealed record ContinuationRequest(
    [property: Description("The options that change.")] ContinuationOptions? Options,
    [property: Description("The new job's place in the queue.")] JobPriority? Priority,
    [property: Description("The new job's name.")] string? Name,
    [property: Description("The new job's tags.")] IReadOnlyDictionary<string, string>? Tags);

[Description("The options that may change when a job is continued. The limits are for the new job alone.")]
internal sealed record ContinuationOptions(
    [property: Description("Further seconds of solving.")] double? TimeLimit,
    [property: Description("Further nodes of the search tree.")] long? NodeLimit,
    [property: Description("The relative gap. Under a smaller one the tree starts again, from the solution and the bound.")] double? Gap,
    [property: Description("The absolute gap, likewise.")] double? AbsoluteGap,
    [property: Description("Threads for the search.")] int? Threads,
    [property: Description("The most workers that may share the search.")] int? Workers,
    [property: Description("How many of the best solutions to find.")] int? Solutions);
