using System.Text.Json;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Formats.Json.Changes;

/// <summary>One item of a batch. Only a clash of names has been checked, so that any other fault in it is the item's and not the batch's.</summary>
public sealed record BatchItemJson(string Name, JsonInput Item)
{
    public const int MostItems = 5000;

    private static readonly string[] Fields = ["name", "changes", "options"];

    public string ChangesPath => JsonPath.Member(Item.Path, "changes");

    /// <summary>An item with no valid name is called by its position, from <c>#0</c>.</summary>
    /// <exception cref="Modeling.Input.InvalidInputException">There is no item, or two have one name.</exception>
    /// <exception cref="Modeling.Input.UnsupportedException">There are too many.</exception>
    public static List<BatchItemJson> ReadAll(JsonInput list)
    {
        if (list.Length == 0)
            throw list.Error("A batch needs at least one item.");
        if (list.Length > MostItems)
            throw LimitErrors.At(list.Path, $"The batch has {list.Length:N0} items; the limit is {MostItems:N0}.");
        HashSet<string> names = [];
        List<BatchItemJson> items = [];
        foreach (var item in list.Items())
        {
            var name = NameOf(item) ?? $"#{items.Count}";
            items.Add(names.Add(name) ? new BatchItemJson(name, item) : throw item.Error($"Two items have the name {Wording.Quote(name)}."));
        }

        return items;
    }

    /// <summary>The text of its changes, which are none when absent, and its own options.</summary>
    /// <exception cref="Modeling.Input.InvalidInputException">The item is no object, a field is unknown, or the name is not valid.</exception>
    public (byte[] Changes, JsonInput? Options) Read()
    {
        var fields = Item.Fields(Fields);
        _ = fields.Optional("name")?.Name();
        return (fields.Optional("changes")?.ToBytes() ?? [.. "{}"u8], fields.Optional("options"));
    }

    /// <summary>A fault is left for <see cref="Read"/> to report.</summary>
    private static string? NameOf(JsonInput item)
    {
        try
        {
            var given = item.Members().FirstOrDefault(member => member is { Key: "name", Value.Kind: not JsonValueKind.Null });
            return given.Key is null ? null : given.Value.Name();
        }
        catch (Modeling.Input.InvalidInputException)
        {
            return null;
        }
    }
}
