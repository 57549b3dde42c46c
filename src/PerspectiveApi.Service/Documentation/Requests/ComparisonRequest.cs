using System.ComponentModel;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("Runs to make, with `problemIds` and `variants`; or jobs that are stored already, with `jobIds`.")]
internal sealed record ComparisonRequest(
    [property: Description("The ids of stored problems. Each is solved under every variant and seed.")] string[]? ProblemIds,
    [property: Description("Up to 20 sets of options, by a name of your choice. They may not have `fix`.")]
    IReadOnlyDictionary<string, JobOptions>? Variants,
    [property: Description("The seeds. Any but 0 permutes the model. Default: one run, with the variant's own seed.")] int[]? Seeds,
    [property: Description("The options that the variants share, such as a time limit for each run.")] JobOptions? Options,
    [property: Description("The place of its jobs in the queue. Default `normal`.")] JobPriority? Priority,
    [property: Description("Labels that each of its jobs gets, besides `comparison` and `variant`.")] IReadOnlyDictionary<string, string>? Tags,
    [property: Description("The ids of jobs to compare as they are. Nothing is queued.")] string[]? JobIds,
    [property: Description("With `jobIds`: the key of the tag whose value names a job's variant. Default: its options name it.")]
    string? VariantTag,
    [property: Description("The variant that the others are measured against. Default: the first.")] string? Baseline,
    [property: Description("A name of your choice, up to 500 characters.")] string? Name);
