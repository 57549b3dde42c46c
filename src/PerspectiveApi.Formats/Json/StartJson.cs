using System.Text.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Formats.Json;

/// <summary>The option <c>start</c> or <c>fix</c> as it was written. Whoever has the store looks up <paramref name="JobId"/>.</summary>
/// <param name="Path">Where it stands in the input.</param>
public sealed record StartJson(string? JobId, IReadOnlyDictionary<string, double>? Values, string? Prefix, string Path)
{
    public const int LongestShift = 1_000_000;

    private static readonly string[] Fields = ["jobId", "values", "prefix", "shift", "skipUnknown"];

    /// <summary>The periods by which the horizon has moved on.</summary>
    public int? Shift { get; init; }

    /// <summary>Whether the values may name what the model lacks, as those of a whole result may.</summary>
    public bool SkipUnknown { get; init; }

    /// <summary>The relaxation duals that came with the values, by row name.</summary>
    public IReadOnlyDictionary<string, double>? Prices { get; init; }

    /// <summary>Whether the names are those of a unit commitment; null while the model is not known.</summary>
    private bool? IsSchedule { get; init; }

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
            : new StartJson(null, ReadValues(values), null, document.Path) { SkipUnknown = true, Prices = MultipliersJson.FindIn(document) };
    }

    /// <summary>This option for a model, which settles where the period stands in a name.</summary>
    public StartJson For(Model model) => Shift > 0 ? this with { IsSchedule = PeriodShift.IsSchedule(model) } : this;

    /// <summary>
    /// The job's values that have the prefix, overruled by those that were given; then shifted. With no job, the prefix chooses among the given.
    /// </summary>
    /// <exception cref="InvalidInputException">The prefix or the shift leaves nothing, or the period of a name is unclear.</exception>
    public Dictionary<string, double> Resolve(IEnumerable<KeyValuePair<string, double>> ofJob)
    {
        var chosen = new Dictionary<string, double>();
        foreach (var (name, value) in ofJob.Where(entry => HasPrefix(entry.Key)).Concat(Given()))
            chosen[name] = value;
        if (Prefix is not null && !chosen.Keys.Any(HasPrefix))
            throw new InvalidInputException(JsonPath.Member(Path, "prefix"), $"None of these names begins with {Wording.Quote(Prefix)}.");
        return Shift is > 0 and var periods ? Shifted(chosen, periods) : chosen;
    }

    /// <summary>The prices, shifted as the values are.</summary>
    public IReadOnlyDictionary<string, double>? ResolvePrices()
    {
        if (Prices is null || Shift is not (> 0 and var periods))
            return Prices;
        var (shift, shifted) = (new PeriodShift(periods, [.. Prices.Keys], IsSchedule), new Dictionary<string, double>());
        foreach (var (name, price) in Prices)
        {
            if (shift.Move(name) is { } moved)
                shifted[moved] = price;
        }

        return shifted;
    }

    /// <summary>For <c>fix</c>. An earlier solution may name what the model has lost since, but a value that was given must be held.</summary>
    /// <param name="resolved">What <see cref="Resolve"/> gave.</param>
    /// <exception cref="InvalidInputException">A value that was given by name cannot be held, or the model lacks all the variables.</exception>
    public void RequireVariables(Model model, IReadOnlyDictionary<string, double> resolved)
    {
        var names = model.Variables.Names.ToHashSet();
        if (!SkipUnknown)
            RequireGiven(model, names, resolved.Keys);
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

    private bool HasPrefix(string name) => name.StartsWith(Prefix ?? "", StringComparison.Ordinal);

    private IEnumerable<KeyValuePair<string, double>> Given() => Values?.Where(entry => JobId is not null || HasPrefix(entry.Key)) ?? [];

    private void RequireGiven(Model model, HashSet<string> names, IEnumerable<string> resolved)
    {
        var given = Given().Select(entry => entry.Key).ToList();
        var shift = Shift is > 0 and var periods ? new PeriodShift(periods, JobId is null ? given : [.. given, .. resolved], IsSchedule) : null;

        // In a whole solution, how far each soft rule is broken follows from the rest.
        var isWhole = given.Count >= names.Count;
        var violations = model.Variables.Names.Skip(RowReadings.OwnVariables(model)).ToHashSet();
        foreach (var name in given)
        {
            var held = shift is null ? name : shift.Move(name);
            if (held is null ? !names.Contains(name) && !names.Contains(shift!.AtFirst(name)) : !names.Contains(held))
                throw Refusal(name, $"The model has no variable {Wording.Quote(held ?? name)}.{Wording.DidYouMean(held ?? name, names)}");
            if (held is null && JobId is not null)
                throw Refusal(name, "The shift moves this before the first period, so it cannot be held. Give its period as the job counts it.");
            if (held is not null && !isWhole && violations.Contains(held))
                throw Refusal(name, "How far a soft rule is broken cannot be held. To make the rule binding, remove its 'penalty'.");
        }

        InvalidInputException Refusal(string name, string cause) => new(JsonPath.Member(JsonPath.Member(Path, "values"), name), cause);
    }

    /// <summary>What falls before the first period is dropped, and so are an earlier solution's warm starts.</summary>
    private Dictionary<string, double> Shifted(Dictionary<string, double> values, int periods)
    {
        var (shift, place) = (new PeriodShift(periods, values.Keys, IsSchedule), JsonPath.Member(Path, "shift"));
        var (shifted, hasMoved) = (new Dictionary<string, double>(), false);
        foreach (var (name, value) in values)
        {
            if (shift.IsUnclear(name))
            {
                throw new InvalidInputException(
                    place, $"The first index of {Wording.Quote(name)} may or may not be a period. Put the period second, or use a 'prefix'.");
            }

            if (shift.Move(name) is { } moved && !(shift.IsWarmStart(name) && (SkipUnknown || Values?.ContainsKey(name) != true)))
                (shifted[moved], hasMoved) = (value, hasMoved || shift.HasPeriod(name));
        }

        return hasMoved ? shifted : throw new InvalidInputException(
            place, $"No name has a period after the first {periods}, as 'on[A,{periods + shift.First}]' would.");
    }
}
