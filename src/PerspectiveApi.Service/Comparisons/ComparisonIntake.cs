using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Comparisons;

/// <summary>
/// Accepts a comparison, and commits it together with all of its jobs. Whether a variant applies to a problem is left to its job, since only
/// the solver can always tell.
/// </summary>
internal sealed class ComparisonIntake(Database database, Bases bases, JobChecks checks, JobIntake intake, ServiceSettings settings)
{
    public const string FixRefusal = "The option 'fix' changes the problem, so its answers cannot be checked against the others.";

    private const string ComparisonTag = "comparison";
    private const string VariantTag = "variant";

    private static readonly string[] FieldsOfNewRuns = ["problemIds", "variants", "seeds", "options", "priority", "tags"];
    private static readonly string[] Fields = [.. FieldsOfNewRuns, "jobIds", "variantTag", "baseline", "name"];

    /// <summary>The comparison's id.</summary>
    public async Task<string> AcceptAsync(ReadOnlyMemory<byte> body, IdempotencyRecord? key, CancellationToken hangUp)
    {
        using var document = JsonSource.Parse(body);
        var fields = new JsonInput(document.RootElement, "$").Fields(Fields);
        var (id, shared, jobIds) = (Identifier.Next(), Submission.ReadShared(fields, settings), fields.Optional("jobIds"));
        foreach (var name in jobIds is null ? ["variantTag"] : FieldsOfNewRuns)
        {
            if (fields.Optional(name) is { } misplaced)
                throw misplaced.Error(jobIds is null ? "This field goes with 'jobIds'." : "With 'jobIds' nothing is run, so this field has no use.");
        }

        var runs = jobIds is { } given
            ? await StoredRuns.AssembleAsync(database, ReadIds(given, "job"), fields.Optional("variantTag")?.Name())
            : await PlanAsync(fields, shared, id);
        var variants = runs.Select(run => run.Variant).Distinct().ToList();
        var baseline = fields.Optional("baseline")?.Name() ?? variants[0];
        if (!variants.Contains(baseline))
            throw new InvalidInputException("$.baseline", Wording.NotOneOf("variant", baseline, variants));

        Dictionary<string, ComparedProblem> problems = [];
        foreach (var run in runs.DistinctBy(run => run.ProblemId))
        {
            hangUp.ThrowIfCancellationRequested();
            var model = (await bases.ReadAsync(run.ProblemId, run.Path)).Model;
            var name = (await database.RequireProblemAsync(run.ProblemId, run.Path)).Name;
            problems[run.ProblemId] = new ComparedProblem(name, ObjectiveScale.Of(model));
        }

        var plan = ServiceJson.Write(new ComparisonPlan(variants, baseline, problems));
        object[] rows =
        [
            new ComparisonRecord(id, database.Owner, shared.Name, Database.Now(), plan, OwnsJobs: jobIds is null),
            .. runs.Select((run, position) => new ComparisonRunRecord(id, position, run.ProblemId, run.Variant, run.Seed, run.JobId)),
            .. key is null ? [] : (object[])[key with { ComparisonId = id }],
        ];
        await intake.CommitAsync([.. runs.Select(run => run.NewJob).OfType<NewJob>()], rows, takesTurn: jobIds is null);
        return id;
    }

    /// <summary>The variants of one instance stand together, so that a comparison that is cancelled early has whole instances.</summary>
    private async Task<List<PlannedRun>> PlanAsync(JsonFields fields, Submission shared, string id)
    {
        var problems = ReadIds(fields.Required("problemIds"), "problem");
        var variants = ReadVariants(fields.Required("variants"), shared);
        var seeds = ReadSeeds(fields.Optional("seeds"));
        ComparisonLimits.Check(problems.Count, variants.Count, seeds.Length, "$");
        if (seeds is not [null] && variants.Values.Any(variant => variant.Options.Seed != 0))
            throw new InvalidInputException("$.seeds", "These would overrule the option 'seed'. Leave out one of the two.");
        if (shared.Tags.Count > Submission.MostTags - 2 || shared.Tags.Exists(tag => tag.Key is ComparisonTag or VariantTag))
        {
            throw new InvalidInputException(
                "$.tags", $"Each job gets the tags '{ComparisonTag}' and '{VariantTag}'. Give at most {Submission.MostTags - 2} others.");
        }

        await intake.RequireRoomAsync(problems.Count * variants.Count * seeds.Length);
        foreach (var variant in variants.Values)
            await checks.ResolveAsync(variant);

        List<PlannedRun> runs = [];
        foreach (var (problemId, path) in problems)
        {
            var problem = await database.RequireProblemAsync(problemId, path);
            foreach (var (seed, (name, variant)) in seeds.SelectMany(_ => variants, (seed, variant) => (seed, variant)))
            {
                var job = checks.ToRows(variant with
                {
                    ProblemId = problemId,
                    Name = problem.Name ?? shared.Name,
                    Options = variant.Options with { Seed = seed ?? variant.Options.Seed },
                    Tags = [.. shared.Tags, new TagRecord { Key = ComparisonTag, Value = id }, new TagRecord { Key = VariantTag, Value = name }],
                });
                runs.Add(new PlannedRun(problemId, name, seed, job.Job.Id, path, job));
            }
        }

        return runs;
    }

    private OrderedDictionary<string, Submission> ReadVariants(JsonInput map, Submission shared)
    {
        ComparisonLimits.CheckVariants(map.Members().Count(), map.Path);
        OrderedDictionary<string, Submission> variants = [];
        foreach (var (name, options) in map.Members())
        {
            if (name.Length is 0 or > InputLimits.NameLength || name.Contains('\0', StringComparison.Ordinal))
                throw options.Error($"A variant's name has 1 to {InputLimits.NameLength} characters, and no U+0000.");
            var variant = shared.WithOptions(options, settings);
            if (variant.Fix is { } fix)
                throw new UnsupportedException(UnsupportedException.Option, FixRefusal, fix.Path);
            if (!variants.TryAdd(name, variant))
                throw options.Error("This variant is given twice.");
        }

        return variants.Count > 0 ? variants : throw map.Error("Give at least one variant, such as {\"cuts\": {\"method\": \"cuts\"}}.");
    }

    private static int?[] ReadSeeds(JsonInput? field) => field switch
    {
        null => [null],
        { Kind: System.Text.Json.JsonValueKind.Number } count =>
            [.. ComparisonLimits.FirstSeeds(count.WholeNumber(int.MinValue, int.MaxValue), count.Path)],
        { } list => [.. ComparisonLimits.CheckSeeds([.. list.Items().Select(seed => (int)seed.WholeNumber(int.MinValue, int.MaxValue))], list.Path)],
    };

    /// <summary>Each id, with its place in the request.</summary>
    private static OrderedDictionary<string, string> ReadIds(JsonInput list, string noun)
    {
        ComparisonLimits.CheckList(list.Length, noun, list.Path);
        OrderedDictionary<string, string> ids = [];
        foreach (var item in list.Items())
        {
            if (!ids.TryAdd(item.Name(), item.Path))
                throw item.Error($"This {noun} is given twice.");
        }

        return ids.Count > 0 ? ids : throw list.Error($"Give the id of at least one {noun}.");
    }
}

/// <param name="Path">Where the request names its problem or job.</param>
/// <param name="NewJob">Its job, unless that is stored already.</param>
internal sealed record PlannedRun(string ProblemId, string Variant, int? Seed, string JobId, string Path, NewJob? NewJob = null);
