using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.RegularExpressions;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Formats.Json.Changes;

/// <summary>A JSON problem under any number of merge patches. A field that no patch touches is neither copied nor parsed again.</summary>
public sealed partial class ChangedDocument
{
    /// <summary>Its keys are checked against the assets, so none can be misspelt.</summary>
    private const string PerAsset = "$.perAsset";

    private readonly JsonElement root;
    private readonly IReadOnlyList<Warning> inherited;
    private readonly MergeNotes notes = new();

    /// <summary>A field's layer is the one that holds it whole. A merged field has none.</summary>
    private readonly OrderedDictionary<string, (JsonElement Value, SourceLayer? Layer)> fields = [];

    /// <param name="problem">One that has been read without a fault.</param>
    public ChangedDocument(SourceLayer problem)
    {
        (root, inherited) = (problem.Root, problem.Warnings);
        foreach (var field in root.EnumerateObject())
            fields[field.Name] = (field.Value, problem);
    }

    private ChangedDocument(ChangedDocument earlier) => (root, inherited, fields) = (earlier.root, earlier.inherited, new(earlier.fields));

    public JsonInput Root => new(root, this);

    /// <summary>The bytes of <see cref="ToJson"/>.</summary>
    public long Length => 1 + fields.Sum(member =>
        4L + JsonEncodedText.Encode(member.Key, MergePatch.Plain.Encoder).EncodedUtf8Bytes.Length
        + JsonMarshal.GetRawUtf8Value(member.Value.Value).Length);

    /// <summary>Those of the base's file, and one for each item that the last patch added to a template, since its name may be misspelt.</summary>
    public IReadOnlyList<Warning> Warnings
    {
        get
        {
            var warnings = new WarningList();
            var items = notes.NewKeys.Where(key => key.IsItem && !IsGeneral && !key.Path.StartsWith(PerAsset, StringComparison.Ordinal));
            foreach (var (position, added) in items.Index())
            {
                var suggestion = position < WarningList.ListedOfEachCode ? Suggestion(added) : "";
                warnings.Add("added-item", $"The base has no {Wording.Quote(added.Key)}, so the changes add it.{suggestion}", added.Path);
            }

            return [.. inherited, .. warnings.Build()];
        }
    }

    /// <summary>The objects of the last patch that took the place of a number or a list.</summary>
    public IReadOnlyList<JsonInput> Replacements => notes.Replacements;

    internal IEnumerable<(string Key, JsonElement Value)> Fields => fields.Select(member => (member.Key, member.Value.Value));

    private bool IsGeneral => fields.ContainsKey("variables")
        && (fields.GetValueOrDefault("type").Value is not { ValueKind: JsonValueKind.String } type || type.ValueEquals("general"));

    /// <summary>This document under one more patch.</summary>
    /// <exception cref="InvalidInputException">The patch is no object or names an item that is not there. Paths start at the patch.</exception>
    public ChangedDocument With(SourceLayer changes)
    {
        var changed = new ChangedDocument(this);
        foreach (var (key, patch) in MergePatch.MembersOf(changes.Input))
        {
            var target = fields.GetValueOrDefault(key).Value;
            var isList = IsAddressedByName(key);
            if (patch.Kind == JsonValueKind.Null && changed.fields.Remove(key))
                continue;
            if (!isList)
                changed.notes.NoteReplacement(target, patch);
            changed.fields[key] = patch.Kind == JsonValueKind.Object && (isList || target.ValueKind == JsonValueKind.Object)
                ? (MergePatch.Apply(target, patch, isList ? key : null, changed.notes), null)
                : (patch.Element, changes);
        }

        return changed;
    }

    /// <summary>The whole problem, as it could have been sent.</summary>
    public byte[] ToJson()
    {
        var json = new byte[Length];
        using (var writer = new Utf8JsonWriter(new MemoryStream(json), MergePatch.Plain))
        {
            writer.WriteStartObject();
            foreach (var (key, value) in Fields)
            {
                writer.WritePropertyName(key);
                writer.WriteRawValue(JsonMarshal.GetRawUtf8Value(value), skipInputValidation: true);
            }

            writer.WriteEndObject();
        }

        return json;
    }

    /// <summary>A reader's complaint about <see cref="Root"/>, in the terms of the last patch: with names in place of positions.</summary>
    public InputError InTermsOfChanges(InputError error)
    {
        var place = error.Place;
        if (ListItem().Match(place) is { Success: true, Groups: [var whole, var list, var number] } && IsAddressedByName(list.Value)
            && fields.GetValueOrDefault(list.Value).Value is { ValueKind: JsonValueKind.Array } items
            && int.Parse(number.ValueSpan, CultureInfo.InvariantCulture) is var position && items[position].ValueKind == JsonValueKind.Object)
        {
            var name = notes.ItemNames.GetValueOrDefault(list.Value)?[position] ?? MergePatch.NameOf(items[position], position);
            place = JsonPath.Member($"$.{list.Value}", name) + place[whole.Length..];
        }

        var added = notes.NewKeys.Find(
            key => $"{place}.".Replace('[', '.').StartsWith($"{key.Path}.".Replace('[', '.'), StringComparison.Ordinal));
        return added switch
        {
            { IsRemoval: true } => new(added.Path, $"There is no {Wording.Quote(added.Key)} to remove.{Suggestion(added)}"),
            { IsItem: true } => new(added.Path,
                $"There is no {Wording.Quote(added.Key)} to change.{Suggestion(added)} As a new item it has a fault at {place}: {error.Cause}"),
            _ => error with { Place = place },
        };
    }

    internal T Remember<T>(string field, string context, Func<T> compute)
        where T : class => fields[field].Layer?.Remember(field, context, compute) ?? compute();

    private bool IsAddressedByName(string field) => field is "variables" or "constraints" || (IsGeneral && field == "sos");

    private static string Suggestion(NewKey key) => Wording.DidYouMean(key.Key, key.Siblings);

    [GeneratedRegex(@"^\$\.(\w+)\[(\d+)\]")]
    private static partial Regex ListItem();
}
