using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Templates.Parts;

/// <summary>The names of a template's items of one kind, which are the keys of a JSON object, numbered in their order.</summary>
/// <param name="kind">What a message calls one item, such as <c>node</c>.</param>
internal sealed class NameIndex(string kind)
{
    /// <summary>Leaves room for two such names in the name of a variable.</summary>
    private const int NameLength = InputLimits.NameLength / 2 - 10;

    private const int LongestList = 20;

    private readonly Dictionary<string, int> positions = [];

    /// <summary>The names in quotes, as the object of a sentence: "the nodes 'a', 'b' and 3 more".</summary>
    public static string List(string singular, string plural, IReadOnlyList<string> names)
    {
        var listed = string.Join(", ", names.Take(LongestList).Select(name => Wording.Quote(name)));
        return $"the {(names.Count == 1 ? singular : plural)} {listed}{(names.Count > LongestList ? $" and {names.Count - LongestList} more" : "")}";
    }

    /// <summary>Reads an object of one or more items, each from its name and its fields.</summary>
    public List<T> Read<T>(JsonInput owner, string[] fields, Func<string, JsonFields, T> read) =>
        ReadAny(owner, fields, read) is [_, ..] items ? items : throw owner.Error($"There must be at least one {kind}.");

    /// <summary>The same for an object that may be empty or absent.</summary>
    public List<T> ReadAny<T>(JsonInput? owner, string[] fields, Func<string, JsonFields, T> read)
    {
        Reading.RequireItems(owner?.MemberCount ?? 0);
        List<T> items = [];
        foreach (var (name, value) in owner?.Members() ?? [])
        {
            if (name.Length is 0 or > NameLength)
                throw value.Error($"The name of an item has 1 to {NameLength} characters, but this has {name.Length}.");
            if (name.Contains('\0'))
                throw value.Error("A name cannot contain the character U+0000.");
            if (!positions.TryAdd(name, items.Count))
                throw value.Error($"The {kind} {Wording.Quote(name)} is given twice.");
            items.Add(read(name, value.Fields(fields)));
        }

        return items;
    }

    /// <param name="reference">Where the name is used.</param>
    public int Find(string name, JsonInput reference) =>
        positions.TryGetValue(name, out var position)
            ? position
            : throw reference.Error($"There is no {kind} {Wording.Quote(name)}.{Wording.DidYouMean(name, positions.Keys)}");
}
