using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Json;

/// <summary>The option <c>start</c> or <c>fix</c> as it was written. Whoever has the store looks up <paramref name="JobId"/>.</summary>
/// <param name="Path">Where it stands in the input.</param>
public sealed partial record StartJson(string? JobId, IReadOnlyDictionary<string, double>? Values, string? Prefix, string Path)
{
    public const int LongestShift = 1_000_000;

    private static readonly string[] Fields = ["jobId", "values", "prefix", "shift", "skipUnknown"];

    /// <summary>The periods by which the horizon has moved on. A name's period is its second index, or its only one.</summary>
    public int? Shift { get; init; }

    /// <summary>Whether the values may name what the model lacks, as those of a whole result may.</summary>
    public bool SkipUnknown { get; init; }

    /// <exception cref="InvalidInputException">A field is unknown or of the wrong kind, or there is neither a job nor values.</exception>
    public static StartJson Read(JsonInput start)
    {
        var fields = start.Fields(Fields);
        var (jobId, values, prefix) = (fields.Optional("jobId"), fields.Optional("values"), fields.Optional("prefix"));
        if (jobId is null && values is null)
            throw start.Error("This option needs a 'jobId', 'values' or both.");
        return new StartJson(
            jobId?.Name(), values is { } map ? ReadValues(map) : null, prefix?.Text().Length > 0 ? prefix.Value.Name() : null, start.Path)
        {
            Shift = (int?)fields.Optional("shift")?.WholeNumber(0, LongestShift),
            SkipUnknown = fields.Optional("skipUnknown")?.Boolean() ?? false,
        };
    }

    /// <summary>Reads a start, or takes the values of a result document for one.</summary>
    /// <inheritdoc cref="Read" path="/exception"/>
    public static StartJson ReadStartOrResult(JsonInput document)
    {
        if (!document.Members().Any(member => member.Key == "status"))
            return Read(document);
        var values = document.Members().FirstOrDefault(member => member.Key == "values").Value;
        return values.Kind is JsonValueKind.Undefined or JsonValueKind.Null
            ? throw document.Error("This result has no values to start from.")
            : new StartJson(null, ReadValues(values), null, document.Path) { SkipUnknown = true };
    }

    /// <summary>The job's values, overruled by those that were given, where the name has the prefix; then shifted.</summary>
    /// <exception cref="InvalidInputException">The prefix or the shift leaves nothing.</exception>
    public Dictionary<string, double> Resolve(IEnumerable<KeyValuePair<string, double>> ofJob)
    {
        var chosen = new Dictionary<string, double>();
        foreach (var (name, value) in Values is null ? ofJob : ofJob.Concat(Values))
        {
            if (name.StartsWith(Prefix ?? "", StringComparison.Ordinal))
                chosen[name] = value;
        }

        if (chosen.Count == 0 && Prefix is not null)
            throw new InvalidInputException(JsonPath.Member(Path, "prefix"), $"None of these names begins with {Wording.Quote(Prefix)}.");
        return Shift is > 0 and var periods ? Shifted(chosen, periods) : chosen;
    }

    /// <summary>For <c>fix</c>. An earlier solution may name what the model has lost since, but a value that was given must be held.</summary>
    /// <param name="resolved">What <see cref="Resolve"/> gave.</param>
    /// <exception cref="InvalidInputException">The model lacks a variable that was given by name, or all of them.</exception>
    public void RequireVariables(Model model, IReadOnlyDictionary<string, double> resolved)
    {
        var names = model.Variables.Names.ToHashSet();
        if (!SkipUnknown && Shift is null or 0 && Values?.Keys.FirstOrDefault(name => !names.Contains(name)) is { } unknown)
        {
            throw new InvalidInputException(
                JsonPath.Member(JsonPath.Member(Path, "values"), unknown),
                $"The model has no variable {Wording.Quote(unknown)}.{Wording.DidYouMean(unknown, names)}");
        }

        if (resolved.Count > 0 && !resolved.Keys.Any(names.Contains))
            throw new InvalidInputException(Path, $"The model has none of these variables, such as {Wording.Quote(resolved.Keys.First())}.");
    }

    /// <param name="kind">What the names belong to.</param>
    internal static Dictionary<string, double> ReadByName(JsonInput map, string kind)
    {
        var values = new Dictionary<string, double>();
        foreach (var (name, value) in map.Members())
        {
            if (name.Length is 0 or > InputLimits.NameLength || name.Contains('\0'))
                throw value.Error($"A name has 1 to {InputLimits.NameLength} characters, and no U+0000.");
            if (!values.TryAdd(name, value.Number()))
                throw value.Error($"This {kind} is given twice.");
        }

        return values;
    }

    private static Dictionary<string, double> ReadValues(JsonInput map) => ReadByName(map, "variable");

    /// <summary>The only index, or else the first whole number that is an index and not the first.</summary>
    [GeneratedRegex(@"(?<=\[)[0-9]{1,9}(?=\]$)|(?<=,)[0-9]{1,9}(?=(,[0-9]+)*\]$)", RegexOptions.ExplicitCapture)]
    private static partial Regex Period();

    /// <summary>What falls before the first period is dropped. That is 1, or 0 if any name counts from 0. A name with no period stays.</summary>
    private Dictionary<string, double> Shifted(Dictionary<string, double> values, int periods)
    {
        var entries = values.Select(entry => (Name: entry.Key, entry.Value, Index: Period().Match(entry.Key))).ToList();
        var first = entries.Exists(entry => entry.Index.Value == "0") ? 0 : 1;
        var (shifted, hasMoved) = (new Dictionary<string, double>(), false);
        foreach (var (name, value, index) in entries)
        {
            if (!index.Success)
                shifted[name] = value;
            else if (int.Parse(index.ValueSpan, CultureInfo.InvariantCulture) - periods is var period && period >= first)
                (shifted[$"{name[..index.Index]}{period}{name[(index.Index + index.Length)..]}"], hasMoved) = (value, true);
        }

        return hasMoved ? shifted : throw new InvalidInputException(
            JsonPath.Member(Path, "shift"), $"No name has a period after the first {periods}, as 'on[A,{periods + first}]' would.");
    }
}
