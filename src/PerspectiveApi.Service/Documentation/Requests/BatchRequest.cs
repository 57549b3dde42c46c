using System.ComponentModel;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("Many changes to one stored problem, to be solved one by one.")]
internal sealed record BatchRequest(
    [property: Description("The id of the problem that each item changes.")] string ProblemId,
    [property: Description("From 1 to 5,000 items.")] BatchItemRequest[] Items,
    [property: Description("How to solve each item. Limits hold for each, not for all together.")] JobOptions? Options,
    [property: Description("The place of its jobs in the queue. Default `normal`.")] JobPriority? Priority,
    [property: Description("A name of your choice, up to 500 characters.")] string? Name,
    [property: Description("Labels that each of its jobs gets.")] IReadOnlyDictionary<string, string>? Tags);

[Description("One item of a batch.")]
internal sealed record BatchItemRequest(
    [property: Description("A name that is unique in the batch, and that its job gets. Default `#i`, counting from 0.")] string? Name,
    [property: Description("How it differs from the problem. Default: not at all.")] Changes? Changes,
    [property: Description("Options that overrule the batch's, such as a `start` of its own.")] JobOptions? Options);

[Description("A JSON Merge Patch with any of the problem's fields: an object is merged, null removes, and all else replaces. "
    + "In a general problem, `variables` and `constraints` may be objects keyed by name; a new item repeats its key as its `name`. "
    + "In a template, a new item must be whole: it has the fields that the others have, as null for a default.")]
internal sealed record Changes;

[Description("A stored problem under changes. What did not change is neither sent nor stored again.")]
internal sealed record DerivedProblem(
    [property: Description("The id of a problem of yours. It may be deleted afterwards.")] string BaseId,
    [property: Description("How the new problem differs from it.")] Changes Changes);
