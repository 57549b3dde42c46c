using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Encodings.Web;
using System.Text.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Json.Changes;

/// <summary>
/// Merges one field as RFC 7386 says, with two additions. An object may address a list of objects by their names. A null for a key that
/// is not there stays, so that the reader takes it for an absent field, or refuses it as a name that does not exist.
/// </summary>
internal sealed class MergePatch(Utf8JsonWriter writer, MergeNotes notes)
{
    public static readonly JsonWriterOptions Plain = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <param name="list">What the target is called, if it is a list to address by name.</param>
    public static JsonElement Apply(JsonElement target, JsonInput patch, string? list, MergeNotes notes)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer, Plain))
        {
            var merge = new MergePatch(writer, notes);
            if (list is null)
                merge.WriteMerged(target, patch);
            else
                merge.WriteByName(target, patch, list);
        }

        return new ParsedJson(buffer.WrittenMemory).RootElement;
    }

    /// <summary>An item that has no name is called by its position, as an unnamed constraint is.</summary>
    public static string NameOf(JsonElement item, int position) => OwnNameOf(item) ?? $"#{position}";

    public static OrderedDictionary<string, JsonInput> MembersOf(JsonInput patch)
    {
        Reading.RequireItems(patch.MemberCount);
        OrderedDictionary<string, JsonInput> members = [];
        foreach (var (key, value) in patch.Members())
        {
            if (!members.TryAdd(key, value))
                throw value.Error($"The key {Wording.Quote(key)} is given twice.");
        }

        return members;
    }

    private static string? OwnNameOf(JsonElement item) =>
        item.ValueKind == JsonValueKind.Object && item.TryGetProperty("name", out var name) && name.ValueKind == JsonValueKind.String
            ? new JsonInput(name, "name").Text()
            : null;

    private void WriteMerged(JsonElement target, JsonInput patch)
    {
        if (patch.Kind != JsonValueKind.Object || target.ValueKind != JsonValueKind.Object)
        {
            notes.NoteReplacement(target, patch);
            WriteAsIs(patch.Element);
            return;
        }

        var (changes, keys, holdsItems) = (MembersOf(patch), new HashSet<string>(), true);
        writer.WriteStartObject();
        foreach (var member in target.EnumerateObject())
        {
            keys.Add(member.Name);
            holdsItems &= member.Value.ValueKind == JsonValueKind.Object;
            var isChanged = changes.TryGetValue(member.Name, out var change);
            if (change.Kind == JsonValueKind.Null)
                continue;
            writer.WritePropertyName(member.Name);
            if (isChanged)
                WriteMerged(member.Value, change);
            else
                WriteAsIs(member.Value);
        }

        foreach (var (key, value) in changes.Where(change => !keys.Contains(change.Key)))
        {
            if (notes.NewKeys.Count == InputLimits.AddedKeys)
                throw LimitErrors.At(patch.Path, $"The changes are past the limit of {InputLimits.AddedKeys:N0} new keys. Send the problem whole.");
            var isItem = holdsItems && keys.Count > 0 && value.Kind == JsonValueKind.Object;
            notes.NewKeys.Add(new NewKey(value.Path, key, keys, value.Kind == JsonValueKind.Null, isItem));
            writer.WritePropertyName(key);
            WriteAsIs(value.Element);
        }

        writer.WriteEndObject();
    }

    /// <summary>A new item repeats its name, so that a misspelt name never adds one.</summary>
    private void WriteByName(JsonElement target, JsonInput patch, string list)
    {
        var (changes, names) = (MembersOf(patch), new HashSet<string>());
        var written = notes.ItemNames[list] = [];
        writer.WriteStartArray();
        foreach (var (position, item) in target.ValueKind == JsonValueKind.Array ? target.EnumerateArray().Index() : [])
        {
            var name = NameOf(item, position);
            names.Add(name);
            if (!changes.TryGetValue(name, out var change))
                WriteAsIs(item);
            else if (change.Kind != JsonValueKind.Null)
                WriteMerged(item, change);
            if (change.Kind != JsonValueKind.Null)
                written.Add(name);
        }

        foreach (var (name, item) in changes.Where(change => !names.Contains(change.Key)))
        {
            if (OwnNameOf(item.Element) != name)
            {
                var advice = item.Kind == JsonValueKind.Null ? "" : " To add it, repeat that name in its field 'name'.";
                throw item.Error($"There is no {Wording.Quote(name)} among the {list}.{Wording.DidYouMean(name, names)}{advice}");
            }

            written.Add(name);
            WriteAsIs(item.Element);
        }

        writer.WriteEndArray();
    }

    private void WriteAsIs(JsonElement value) => writer.WriteRawValue(JsonMarshal.GetRawUtf8Value(value), skipInputValidation: true);
}
