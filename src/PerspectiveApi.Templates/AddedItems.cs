using System.Text.Json;
using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Templates;

/// <summary>
/// Tells a new item in a template's changes from a misspelt name. Almost every field has a default, so a valid item is not yet a whole one.
/// </summary>
internal static class AddedItems
{
    /// <summary>Pairs of a new and a known name that may be compared for a misspelling.</summary>
    private const int MostComparisons = 5_000_000;

    private static readonly Dictionary<string, Kind> Kinds = new()
    {
        ["thermalUnits"] = new() { OneOf = ["linearCost", "quadraticCost", "noLoadCost", "costCurve"] },
        ["hydroUnits"] = new(),
        ["renewableUnits"] = new(),
        ["storageUnits"] = new(),
        ["buses"] = new() { NeedsUse = true },
        ["lines"] = new(),
        ["sensors"] = new() { OneOf = ["fixedCost", "linearCost", "quadraticCost"] },
        ["facilities"] = new() { NeedsUse = true },
        ["customers"] = new() { OneOf = ["linearCosts", "quadraticCosts"] },
        ["nodes"] = new() { NeedsUse = true },
        ["arcs"] = new(),
        ["groups"] = new() { AreAlike = false },
        ["rules"] = new() { AreAlike = false },
    };

    /// <summary>Call it once the changed problem has been read without a fault.</summary>
    /// <exception cref="Modeling.Input.InvalidInputException">The changes add an item that is not plainly whole.</exception>
    public static void RequireWhole(JsonInput basis, JsonInput changes)
    {
        foreach (var (collection, patch) in Objects(changes))
        {
            if (!Kinds.TryGetValue(collection, out var kind))
                continue;
            var known = Objects(Objects(basis).GetValueOrDefault(collection));
            var added = Objects(patch).Where(item => !known.ContainsKey(item.Key)).ToList();
            if (known.Count == 0 || added.Count == 0)
                continue;
            var removed = patch.Members().Where(item => item.Value.Kind == JsonValueKind.Null).Select(item => item.Key).ToHashSet();
            var kept = known.Where(item => !removed.Contains(item.Key)).ToDictionary(item => item.Key, item => FieldsOf(item.Value));
            var shared = kind.AreAlike && kept.Count > 0 ? kept.Values.Aggregate((one, other) => [.. one.Intersect(other)]) : [];
            var used = kind.NeedsUse ? changes.Members().Where(field => field.Key != collection).SelectMany(Words).ToHashSet() : null;
            var inUse = kept.Values.SelectMany(fields => fields).ToHashSet();
            var sparse = added.Where(item => inUse.Except(KeysOf(item.Value)).Any()).Select(item => item.Key).ToHashSet();
            if ((long)sparse.Count * kept.Count > MostComparisons)
            {
                throw LimitErrors.At(
                    patch.Path,
                    $"Comparing {sparse.Count:N0} new names with {kept.Count:N0} others is past the limit of {MostComparisons:N0} pairs. "
                    + "Give each new item every field that the others use, or send the problem whole.");
            }

            foreach (var (name, item) in added)
            {
                var given = KeysOf(item).ToList();
                Require(item, shared.Except(given), "all the others have");
                if (sparse.Contains(name) && Wording.Nearest(name, kept.Keys) is { } nearest && Stem(nearest) != Stem(name))
                    Require(item, kept[nearest].Except(given), $"{Wording.Quote(nearest)} has");
                if (kind.OneOf.Length > 0 && !kind.OneOf.Intersect(given).Any())
                    throw item.Error($"It has no cost. Give one of: {string.Join(", ", kind.OneOf)}.");
                if (used?.Contains(name) == false)
                    throw item.Error("Nothing refers to it. Connect it in the same changes.");
            }
        }
    }

    private static void Require(JsonInput item, IEnumerable<string> missing, string owners)
    {
        if (missing.ToList() is [_, ..] fields)
            throw item.Error($"It lacks fields that {owners}: {string.Join(", ", fields)}. Give each, as null for its default.");
    }

    /// <summary>Names that differ only in a final number belong to a series.</summary>
    private static string Stem(string name) => name.AsSpan().TrimEnd("0123456789").ToString();

    private static IEnumerable<string> KeysOf(JsonInput item) => item.Members().Select(field => field.Key);

    private static List<string> FieldsOf(JsonInput item) =>
        [.. item.Members().Where(field => field.Value.Kind != JsonValueKind.Null).Select(field => field.Key)];

    private static Dictionary<string, JsonInput> Objects(JsonInput owner) => owner.Kind == JsonValueKind.Object
        ? owner.Members().Where(member => member.Value.Kind == JsonValueKind.Object).DistinctBy(member => member.Key).ToDictionary()
        : [];

    /// <summary>The keys and strings inside a field.</summary>
    private static IEnumerable<string> Words((string Key, JsonInput Value) field) => field.Value.Kind switch
    {
        JsonValueKind.Object => field.Value.Members().SelectMany(member => Words(member).Append(member.Key)),
        JsonValueKind.String => [field.Value.Text()],
        _ => [],
    };

    private sealed record Kind
    {
        /// <summary>Fields of which a new item needs at least one.</summary>
        public string[] OneOf { get; init; } = [];

        /// <summary>Whether a new item needs the fields that all the others have.</summary>
        public bool AreAlike { get; init; } = true;

        /// <summary>Whether an item means nothing until another refers to it.</summary>
        public bool NeedsUse { get; init; }
    }
}
