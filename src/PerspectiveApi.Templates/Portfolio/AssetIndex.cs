using System.Text.Json;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>The assets by name, and the ways in which a field can give something for each.</summary>
/// <param name="each">What there is one of for each asset, to complete the words "one for each".</param>
internal sealed class AssetIndex(string[] names, string each)
{
    private readonly Dictionary<string, int> positions = names.Index().ToDictionary(pair => pair.Item, pair => pair.Index);

    public string[] Names => names;

    public int Count => names.Length;

    /// <summary>The members of an object whose keys are assets. A null member is the same as an absent one.</summary>
    public IEnumerable<(int Asset, JsonInput Value)> Members(JsonInput? owner) =>
        Once(owner?.Members() ?? []).Where(member => member.Value.Kind != JsonValueKind.Null);

    /// <summary>The assets that a list names.</summary>
    public int[] ReadSet(JsonInput list) => [.. Once(list.Items().Select(item => (item.Name(), item))).Select(member => member.Asset)];

    /// <summary>Where each asset's value stands, in a field that is one value for all, a list with one for each, or an object by name.</summary>
    public JsonInput?[] Spread(JsonInput? field)
    {
        if (field is { Kind: JsonValueKind.Array } list)
        {
            Lists.RequireLength(list, Count, each);
            return [.. list.Items().Select(item => (JsonInput?)item)];
        }

        if (field is not { Kind: JsonValueKind.Object })
            return [.. Enumerable.Repeat(field, Count)];
        var values = new JsonInput?[Count];
        foreach (var (asset, value) in Members(field))
            values[asset] = value;
        return values;
    }

    /// <summary>The numbers of a field that <see cref="Spread"/> takes.</summary>
    /// <param name="byDefault">For the assets that an object leaves out; null when it may leave out none.</param>
    public double[] ReadNumbers(JsonInput field, double[]? byDefault, Func<JsonInput, double> read) =>
        [.. Spread(field).Select((value, asset) =>
            value is { } given ? read(given) : byDefault?[asset] ?? throw field.Error($"There is no value for {Wording.Quote(names[asset])}."))];

    /// <summary>A number for each asset, which is 0 for those that an object leaves out; null without the field.</summary>
    public double[]? ReadWeights(JsonInput? field) => field is { } given ? ReadNumbers(given, new double[Count], value => value.Amount()) : null;

    /// <summary>The same numbers without the zeros, in the order of the assets. An object costs only what it names.</summary>
    public (int Asset, double Coefficient)[] ReadTerms(JsonInput? field)
    {
        var terms = field is { Kind: JsonValueKind.Object }
            ? Members(field).Select(member => (member.Asset, Coefficient: member.Value.Amount())).OrderBy(term => term.Asset)
            : (ReadWeights(field) ?? []).Index();
        return [.. terms.Where(term => term.Item2 != 0)];
    }

    private IEnumerable<(int Asset, JsonInput Value)> Once(IEnumerable<(string Name, JsonInput Value)> references)
    {
        HashSet<int> seen = [];
        foreach (var (name, value) in references)
        {
            if (!positions.TryGetValue(name, out var asset))
                throw value.Error($"There is no asset {Wording.Quote(name)}.{Wording.DidYouMean(name, names)}");
            yield return seen.Add(asset) ? (asset, value) : throw value.Error($"The asset {Wording.Quote(name)} is given twice.");
        }
    }
}
