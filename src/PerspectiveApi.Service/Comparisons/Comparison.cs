using System.ComponentModel;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Comparisons;

[Description("Problems solved under several variants and seeds, and how each variant did so far.")]
internal sealed record Comparison(
    [property: Description("The opaque id.")] string Id,
    [property: Description("The name that it was given.")] string? Name,
    [property: Description("`completed` or `cancelled` once every run has ended, in whatever way.")] JobState State,
    [property: Description("When it was accepted, in UTC.")] DateTime CreatedAt,
    [property: Description("The names of the variants, in order.")] IReadOnlyList<string> Variants,
    [property: Description("The variant that the others are measured against.")] string Baseline,
    [property: Description("How far it has come.")] ComparisonProgress Progress)
{
    [Description("Whether it queued its jobs, which then go when it is deleted. False for one from `jobIds`.")]
    public bool OwnsJobs { get; init; }

    [Description("The figures of each variant, over the runs that have ended. A list of comparisons leaves them out.")]
    public IReadOnlyDictionary<string, VariantSummary>? Summary { get; init; }

    [Description("Every run. A list of comparisons leaves them out, and so does `view=summary`.")]
    public IReadOnlyList<ComparisonRun>? Runs { get; init; }

    public static Comparison Of(ComparisonRecord comparison, ComparisonPlan plan, ComparisonProgress progress) => new(
        comparison.Id,
        comparison.Name,
        progress.Ended == progress.Runs ? (comparison.CancelRequested ? JobState.Cancelled : JobState.Completed)
            : progress.Queued == progress.Runs ? JobState.Queued
            : JobState.Running,
        comparison.CreatedAt,
        plan.Variants,
        plan.Baseline,
        progress)
    {
        OwnsJobs = comparison.OwnsJobs,
    };
}

[Description("The runs of a comparison, by where they stand.")]
internal sealed record ComparisonProgress(
    [property: Description("All of them.")] int Runs,
    [property: Description("Waiting for a worker.")] int Queued,
    [property: Description("Being solved.")] int Running,
    [property: Description("Ended, in whatever way.")] int Ended)
{
    /// <param name="counts">The state is null for a job that has been deleted.</param>
    public static ComparisonProgress Of(IEnumerable<KeyValuePair<JobState?, int>> counts)
    {
        var byState = counts.ToLookup(count => count.Key, count => count.Value);
        var (all, queued, running) = (byState.Sum(alike => alike.Sum()), byState[JobState.Queued].Sum(), byState[JobState.Running].Sum());
        return new ComparisonProgress(all, queued, running, all - queued - running);
    }
}

/// <summary>What a comparison keeps besides its runs.</summary>
/// <param name="Problems">By id.</param>
internal sealed record ComparisonPlan(IReadOnlyList<string> Variants, string Baseline, IReadOnlyDictionary<string, ComparedProblem> Problems);

internal sealed record ComparedProblem(string? Name, ObjectiveScale Scale);
