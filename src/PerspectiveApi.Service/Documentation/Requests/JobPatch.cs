using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("A JSON Merge Patch of a job. What it leaves out stays as it is. Unlike in other requests, null removes.")]
internal sealed record JobPatch(
    [property: Description("A name of your choice, up to 500 characters.")] string? Name,
    [property: Description("Labels to find the job by, and to follow a value from job to job. A key has no colon.")]
    IReadOnlyDictionary<string, string?>? Tags);
