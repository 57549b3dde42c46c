using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Comparisons;

/// <summary>Finds the problem, variant and seed of jobs that were not submitted as a comparison.</summary>
internal static class StoredRuns
{
    /// <param name="paths">Where the request names each job, by id.</param>
    public static async Task<List<PlannedRun>> AssembleAsync(Database database, OrderedDictionary<string, string> paths, string? variantTag)
    {
        var ids = paths.Keys.ToList();
        var own = await database.Jobs.Where(job => ids.Contains(job.Id)).Select(job => job.Id).ToListAsync();
        var byId = (await database.LoadSummariesAsync(own)).ToDictionary(job => job.Id);
        var jobs = ids.ConvertAll(id => byId.GetValueOrDefault(id) ?? throw ApiException.NoSuchJob(paths[id]));
        if (jobs.Find(job => job.Options.Fix is not null) is { } held)
            throw new UnsupportedException(UnsupportedException.Option, ComparisonIntake.FixRefusal, paths[held.Id]);

        var twins = await FirstTwinsAsync(database, [.. jobs.Select(job => job.ProblemId).Distinct()]);
        var telling = TellingOptions(jobs, twins);
        string VariantOf(Job job) => variantTag is null
            ? NameFromOptions(job, telling[job.Options.Method])
            : job.Tags.GetValueOrDefault(variantTag)
                ?? throw new InvalidInputException(paths[job.Id], $"This job has no tag {Wording.Quote(variantTag)}.");

        var runs = jobs.ConvertAll(job => new PlannedRun(twins[job.ProblemId], VariantOf(job), job.Options.Seed, job.Id, paths[job.Id]));
        if (runs.GroupBy(run => (run.ProblemId, run.Variant, run.Seed))
            .FirstOrDefault(alike => alike.Count() > 1)?.ToList() is [var one, var other, ..])
        {
            throw new InvalidInputException(
                other.Path, $"This job has the same problem, seed and variant ({Wording.Quote(one.Variant)}) as {one.Path}. Leave out one of them.");
        }

        ComparisonLimits.CheckVariants(runs.DistinctBy(run => run.Variant).Count(), "$.jobIds");
        return runs;
    }

    /// <summary>A problem that is sent inside each job has a new id each time. This maps each id to the first that has the same text.</summary>
    private static async Task<Dictionary<string, string>> FirstTwinsAsync(Database database, List<string> ids)
    {
        var sources = await database.AllProblems.Where(problem => ids.Contains(problem.Id))
            .ToDictionaryAsync(problem => problem.Id, problem => $"{problem.Format} {problem.SourceHash}");
        var changes = (await database.Changes.Where(change => ids.Contains(change.ProblemId)).OrderBy(change => change.Position).ToListAsync())
            .ToLookup(change => change.ProblemId, change => change.Hash);
        return ids.GroupBy(id => string.Join(' ', changes[id].Prepend(sources.GetValueOrDefault(id, id))))
            .SelectMany(alike => alike, (alike, id) => (id, alike.First()))
            .ToDictionary();
    }

    /// <summary>For each method, the options in which its jobs on any one instance differ.</summary>
    private static ILookup<Method?, string> TellingOptions(List<Job> jobs, Dictionary<string, string> twins) => (
        from job in jobs
        group CsvTable.RowOf(job.Options) by (twins[job.ProblemId], job.Options.Seed, job.Options.Method) into rivals
        from option in rivals.SelectMany(options => options.Select(field => field.Key)).Distinct()
        where rivals.DistinctBy(options => options[option]?.ToJsonString()).Count() > 1
        select (rivals.Key.Method, option)).Distinct().ToLookup(entry => entry.Method, entry => entry.option);

    /// <summary>Such as <c>cuts diagonal=blend</c>.</summary>
    private static string NameFromOptions(Job job, IEnumerable<string> telling)
    {
        var options = CsvTable.RowOf(job.Options);
        var differences = telling.Where(options.ContainsKey).Select(option => $"{option}={options[option]!.ToJsonString().Trim('"')}");
        return string.Join(' ', differences.Prepend($"{options["method"]}"));
    }
}
