using System.Diagnostics;
using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Service.Workers;

namespace PerspectiveApi.Service.Jobs;

/// <summary>The body of a job, checked, except for the problem inside it. It has either a source or a problem's id.</summary>
internal sealed record Submission(
    ProblemSource? Source, string? ProblemId, SolveOptions Options, StartJson? Start, JobPriority Priority, string? Name, List<TagRecord> Tags)
{
    public const int MostTags = 50;
    public const int LongestTagKey = 100;

    private static readonly string[] Fields = ["problem", "problemId", "options", "priority", "name", "tags", "changes"];

    public StartJson? Fix { get; private init; }

    public MultipliersJson? Multipliers { get; private init; }

    /// <summary>A merge patch for the stored problem, and where it stands in the request.</summary>
    public (byte[] Json, string Path)? Changes { get; init; }

    /// <summary>The job that it goes on from, and where that stood.</summary>
    public (JobRecord Job, JobProgress Reached)? Continued { get; init; }

    public string OptionsPath { get; private init; } = "$.options";

    public static Submission Read(ReadOnlyMemory<byte> body, ServiceSettings settings)
    {
        var text = Utf8Text.From(body);
        using var document = JsonSource.Parse(text);
        var fields = new JsonInput(document.RootElement, "$").Fields(Fields);
        var (problem, problemId) = (fields.Optional("problem"), fields.Optional("problemId"));
        if (problem is null && problemId is null)
            throw new InvalidInputException("$.problem", "A job needs a 'problem' or a 'problemId'.");
        if (problem is not null && problemId is { } both)
            throw both.Error("A job has a 'problem' or a 'problemId', not both.");
        if (problem is not null && fields.Optional("changes") is { } misplaced)
            throw misplaced.Error("Changes apply to a stored problem. Give its 'problemId' in place of the 'problem'.");

        return ReadShared(fields, settings) with
        {
            Source = problem is { } inline ? new ProblemSource(PartOf(text, inline), ProblemSource.Json, Inline: true) : null,
            ProblemId = problemId?.Name(),
            Changes = fields.Optional("changes") is { } changes ? (changes.ToBytes(), changes.Path) : null,
        };
    }

    /// <summary>The options, priority, name and tags, which a batch has too.</summary>
    public static Submission ReadShared(JsonFields fields, ServiceSettings settings) => new Submission(
        Source: null,
        ProblemId: null,
        new SolveOptions { TimeLimit = settings.DefaultTimeLimit },
        Start: null,
        fields.Optional("priority")?.Choice<JobPriority>("priority") ?? JobPriority.Normal,
        fields.Optional("name") is { } name ? ShortText(name) : null,
        fields.Optional("tags") is { } tags ? ReadTags(tags) : []).WithOptions(fields.Optional("options"), settings);

    /// <summary>Each option that is given overrules the one that it has.</summary>
    public Submission WithOptions(JsonInput? field, ServiceSettings settings)
    {
        if (field is not { } given)
            return this;
        var options = OptionsJson.Read(given, Options, out var start, out var fix, out var multipliers);
        if (options.TimeLimit > settings.MaxTimeLimit)
        {
            var limit = ApiException.Limit(settings.MaxTimeLimit, "seconds", nameof(settings.MaxTimeLimit));
            throw LimitErrors.At($"{given.Path}.timeLimit", $"This time limit is past {limit}.");
        }

        return options.Relax && Start is not null
            ? throw OptionsJson.StartWithRelax($"{given.Path}.relax")
            : this with
            {
                Options = options,
                OptionsPath = given.Path,
                Start = start ?? Start,
                Fix = fix ?? Fix,
                Multipliers = multipliers ?? Multipliers,
            };
    }

    /// <inheritdoc cref="StartJson.For"/>
    public Submission For(Model model) => this with { Start = Start?.For(model), Fix = Fix?.For(model) };

    public JobRecord ToRow(string owner, string problemId, string? traceParent = null) => new()
    {
        Owner = owner,
        ProblemId = problemId,
        Name = Name,
        Tags = Tags.ConvertAll(tag => new TagRecord { Key = tag.Key, Value = tag.Value }),
        Options = ServiceJson.Write(Options.Method == Method.Plain ? Options with { PerspectiveCuts = PerspectiveCuts.Off } : Options),
        Start = Continued?.Job.Start ?? OriginOf(Start),
        Fix = Continued?.Job.Fix ?? OriginOf(Fix),
        MultipliersJobId = Continued?.Job.MultipliersJobId ?? Multipliers?.JobId,
        Progress = Continued is var (_, reached) ? ServiceJson.Write(reached) : null,
        Priority = Priority,
        IsQuick = Options.TimeLimit <= QuickSlot.LongestTimeLimit,
        TraceParent = traceParent,
    };

    /// <param name="seen">The keys before it, to which it is added.</param>
    public static void CheckTagKey(string key, JsonInput value, HashSet<string> seen)
    {
        if (key.Length is 0 or > LongestTagKey || key.AsSpan().ContainsAny(':', '\0'))
            throw value.Error($"A tag's key has 1 to {LongestTagKey} characters, and no colon or U+0000.");
        if (!seen.Add(key))
            throw value.Error("This tag is given twice.");
    }

    public static InvalidInputException TooManyTags(JsonInput map) => map.Error($"A job has at most {MostTags} tags.");

    public static string ShortText(JsonInput text) => text.Text().Length == 0 ? "" : text.Name();

    /// <summary>A document refers to its text, so a large problem need not be copied out of it.</summary>
    private static ReadOnlyMemory<byte> PartOf(ReadOnlyMemory<byte> text, JsonInput value) =>
        text.Span.Overlaps(value.Raw, out var start) ? text.Slice(start, value.Raw.Length) : throw new UnreachableException();

    private static string? OriginOf(StartJson? option) => option is null ? null : ServiceJson.Write(
        new JobStart(option.JobId, Values: null, option.Prefix, option.Shift, option.SkipUnknown ? true : null));

    private static List<TagRecord> ReadTags(JsonInput map)
    {
        List<TagRecord> tags = [];
        HashSet<string> seen = [];
        foreach (var (key, value) in map.Members())
        {
            if (tags.Count == MostTags)
                throw TooManyTags(map);
            CheckTagKey(key, value, seen);
            tags.Add(new TagRecord { Key = key, Value = ShortText(value) });
        }

        return tags;
    }
}
