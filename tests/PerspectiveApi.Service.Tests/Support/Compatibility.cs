using System.Text.RegularExpressions;
using Microsoft.VisualBasic.FileIO;

namespace PerspectiveApi.Service.Tests.Support;

/// <summary>Lists the places where today's JSON would break a program that was written against a release's.</summary>
internal sealed partial class Compatibility
{
    private static readonly string[] Prose = ["description", "summary", "example", "examples", "info", "tags"];
    private static readonly string[] Restrictions =
    [
        "enum", "const", "pattern", "format", "minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "minLength", "maxLength",
        "minItems", "maxItems", "uniqueItems", "additionalProperties",
    ];

    private static readonly string[] ClosedSets = ["JobState", "Status"];

    /// <summary>The components that a request can hold.</summary>
    private readonly HashSet<string> sent = [];

    private Compatibility(JsonNode document)
    {
        var contract = new OpenApiContract(document);
        var open = new Stack<JsonNode>(contract.Operations.Select(entry => entry.Operation["requestBody"]).OfType<JsonNode>());
        while (open.TryPop(out var node))
        {
            foreach (var name in Reference().Matches(node.ToJsonString()).Select(match => match.Groups[1].Value).Where(sent.Add))
                open.Push(contract.Schemas[name]!);
        }
    }

    /// <summary>An answer may only gain fields.</summary>
    public static IEnumerable<string> OfAnswer(JsonNode? released, JsonNode? today, string place) => (released, today) switch
    {
        (JsonObject before, JsonObject now) => before.SelectMany(field => OfAnswer(field.Value, now[field.Key], $"{place}.{field.Key}")),
        (JsonArray before, JsonArray now) when before.Count == now.Count =>
            before.SelectMany((item, index) => OfAnswer(item, now[index], $"{place}[{index}]")),
        _ => JsonNode.DeepEquals(released, today) ? [] : [$"{place} was {released?.ToJsonString()}, and is {today?.ToJsonString() ?? "gone"}."],
    };

    /// <summary>A CSV table may only gain columns.</summary>
    public static IEnumerable<string> OfTable(string released, string today, string place) => OfAnswer(RowsOf(released), RowsOf(today), place);

    public static IEnumerable<string> OfDocument(JsonNode released, JsonNode today) => new Compatibility(released).Compare(released, today, []);

    /// <summary>The heading is a row too, so that a table with no other keeps its columns.</summary>
    private static JsonArray RowsOf(string table)
    {
        using var parser = new TextFieldParser(new StringReader(table)) { Delimiters = [","], TrimWhiteSpace = false };
        List<string[]> rows = [];
        while (parser.ReadFields() is { } row)
            rows.Add(row);
        return [.. rows.Select(row => new JsonObject(rows[0].Zip(row, (column, cell) => KeyValuePair.Create(column, (JsonNode?)cell))))];
    }

    private static List<string> Texts(JsonNode? list) => [.. list?.AsArray().Select(item => item?.ToString() ?? "null") ?? []];

    private static IEnumerable<string> Complain(string[] path, string verb, IEnumerable<string> names) =>
        names.Select(name => $"{string.Join('.', path)} {verb} '{name}'.");

    [GeneratedRegex("#/components/schemas/([A-Za-z0-9]+)")]
    private static partial Regex Reference();

    private IEnumerable<string> Compare(JsonNode? released, JsonNode? today, string[] path) => (released, today, path) switch
    {
        (JsonObject before, JsonObject now, [.., "properties"]) =>
            before.SelectMany(field => Compare(field.Value, now[field.Key], [.. path, field.Key, "schema"])),
        (JsonObject before, JsonObject now, _) => CompareRequired(before["required"], now["required"], path)
            .Concat(Complain(path, "gained", Restrictions.Intersect(now.Keys().Except(before.Keys()))))
            .Concat(before.Where(field => field.Key != "required" && !Prose.Contains(field.Key))
                .SelectMany(field => Compare(field.Value, now[field.Key], [.. path, field.Key]))),
        (JsonArray before, JsonArray now, [.., var name, "enum"]) => Complain(path, "lost", Texts(before).Except(Texts(now)))
            .Concat(Complain(path, "gained", ClosedSets.Contains(name) ? Texts(now).Except(Texts(before)) : [])),
        (JsonValue before, JsonArray now, ["components", "schemas", var name, .., "type"]) when sent.Contains(name) =>
            Complain(path, "lost", new[] { $"{before}" }.Except(Texts(now))),
        (JsonArray before, JsonArray now, [.., "parameters"]) => CompareParameters(before, now, path),
        (JsonArray before, JsonArray now, _) when before.Count == now.Count =>
            before.SelectMany((item, index) => Compare(item, now[index], [.. path, $"{index}"])),
        _ => OfAnswer(released, today, string.Join('.', path)),
    };

    /// <summary>A request may not need more than it did, nor an answer promise less.</summary>
    private IEnumerable<string> CompareRequired(JsonNode? before, JsonNode? now, string[] path) =>
        (before ?? now) is not JsonArray ? Complain(path, "became", (bool?)now == true && (bool?)before != true ? ["required"] : [])
        : path is ["components", "schemas", var name, ..] && !sent.Contains(name) ? Complain(path, "may lack", Texts(before).Except(Texts(now)))
        : Complain(path, "now needs", Texts(now).Except(Texts(before)));

    private IEnumerable<string> CompareParameters(JsonArray before, JsonArray now, string[] path)
    {
        var (released, today) = (before.ToDictionary(one => one!.Text("name")), now.ToDictionary(one => one!.Text("name")));
        return released.SelectMany(one => Compare(one.Value, today.GetValueOrDefault(one.Key), [.. path, one.Key]))
            .Concat(Complain(path, "now needs", today.Keys.Except(released.Keys).Where(name => (bool?)today[name]!["required"] == true)));
    }
}
