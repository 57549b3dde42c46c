using System.Text.Json;
using System.Text.RegularExpressions;

namespace PerspectiveApi.Service.Tests.Support;

/// <summary>Checks JSON against the served document. It is stricter than JSON Schema: a field that is not documented is a fault.</summary>
internal sealed class OpenApiContract(JsonNode document)
{
    public JsonNode Document => document;

    public JsonNode Schemas => Document.At("components.schemas");

    public IEnumerable<(string Path, string Method, JsonNode Operation)> Operations =>
        Document["paths"]!.AsObject().SelectMany(path => path.Value!.AsObject().Select(method => (path.Key, method.Key, method.Value!)));

    public void AssertDescribes(HttpRequestMessage request, Reply reply)
    {
        var operation = Operations.FirstOrDefault(candidate =>
            candidate.Method.Equals(request.Method.Method, StringComparison.OrdinalIgnoreCase)
            && Regex.IsMatch(request.RequestUri!.AbsolutePath, $"^{Regex.Replace(candidate.Path, "{[^}]+}", "[^/]+")}$")).Operation;
        if (operation is null)
        {
            Assert.Empty(Faults(Schemas["ApiError"]!, reply.Json));
            return;
        }

        var response = operation["responses"]![$"{(int)reply.Status}"];
        Assert.True(response is not null, $"{operation["operationId"]} does not document {reply.Status}.");
        if (response["content"] is not { } content)
            Assert.Empty(reply.Bytes);
        else if (content["application/octet-stream"] is null && content["text/csv"] is null)
            Assert.Empty(Faults(content[reply.MediaType!]!["schema"]!, reply.Json));
    }

    /// <summary>The fields of a component, with those that it inherits.</summary>
    public Dictionary<string, (JsonNode Schema, bool Required)> FieldsOf(JsonNode schema) =>
        (schema["allOf"]?.AsArray().Select(part => Resolve(part!)) ?? [schema])
            .SelectMany(part => (part["properties"]?.AsObject() ?? [])
                .Select(field => (field, part["required"]?.AsArray().Any(name => (string?)name == field.Key) == true)))
            .ToDictionary(entry => entry.field.Key, entry => (entry.field.Value!, entry.Item2));

    public static bool IsNullable(JsonNode schema) =>
        Types(schema).Contains("null") || schema["oneOf"]?.AsArray().Any(choice => IsNullable(choice!)) == true;

    public IEnumerable<string> Faults(JsonNode schema, JsonNode? value, string path = "$")
    {
        if (schema is JsonObject { Count: 0 })
            return [];
        if (value is null)
            return IsNullable(schema) ? [] : [$"{path} is null."];
        schema = Resolve(schema["oneOf"]?.AsArray().Single(choice => !IsNullable(choice!)) ?? schema);
        if (schema["discriminator"] is { } discriminator)
            schema = Schemas[discriminator["mapping"]![value.Text("type")]!.GetValue<string>().Split('/')[^1]]!;

        var types = schema["allOf"] is null ? Types(schema) : ["object"];
        return value.GetValueKind() switch
        {
            JsonValueKind.Object when types.Contains("object") => ObjectFaults(schema, value.AsObject(), path),
            JsonValueKind.Array when types.Contains("array") =>
                value.AsArray().SelectMany((item, index) => Faults(schema["items"]!, item, $"{path}[{index}]")),
            JsonValueKind.String when types.Contains("string") && IsAllowed(schema, value.GetValue<string>()) => [],
            JsonValueKind.Number when types.Contains("number")
                || (types.Contains("integer") && long.TryParse(value.ToJsonString(), out _)) => [],
            JsonValueKind.True or JsonValueKind.False when types.Contains("boolean") => [],
            _ => [$"{path} is {value.ToJsonString()}, which does not fit {schema.ToJsonString()}."],
        };
    }

    private IEnumerable<string> ObjectFaults(JsonNode schema, JsonObject value, string path)
    {
        if (schema["additionalProperties"] is { } entries)
            return value.SelectMany(entry => Faults(entries, entry.Value, $"{path}.{entry.Key}"));
        var fields = FieldsOf(schema);
        return value
            .SelectMany(member => fields.TryGetValue(member.Key, out var field)
                ? Faults(field.Schema, member.Value, $"{path}.{member.Key}")
                : [$"{path}.{member.Key} is not documented."])
            .Concat(fields.Where(field => field.Value.Required && !value.ContainsKey(field.Key))
                .Select(field => $"{path}.{field.Key} is missing."));
    }

    private static bool IsAllowed(JsonNode schema, string text) =>
        schema["enum"]?.AsArray().Any(choice => (string?)choice == text)
            ?? ((string?)schema["format"] != "date-time" || text.EndsWith('Z'));

    private JsonNode Resolve(JsonNode schema) =>
        schema["$ref"] is { } reference ? Schemas[reference.GetValue<string>().Split('/')[^1]]! : schema;

    private static string[] Types(JsonNode schema) => schema["type"] switch
    {
        JsonArray several => [.. several.GetValues<string>()],
        { } one => [one.GetValue<string>()],
        null => [],
    };
}
