using System.CommandLine;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Remote;

/// <summary>The flags that were given, as a job's <c>options</c>. The server checks them, and fills in its own defaults.</summary>
internal static class RemoteOptions
{
    public static JsonObject Of(ParseResult parsed, IEnumerable<Option> flags)
    {
        var options = new JsonObject();
        foreach (var flag in flags.Where(flag => parsed.GetResult(flag) is { Implicit: false }))
        {
            var words = flag.Name[2..].Split('-');
            var name = words[0] + string.Concat(words[1..].Select(word => char.ToUpperInvariant(word[0]) + word[1..]));
            options[name] = flag switch
            {
                Option<bool> truth => (JsonNode?)parsed.GetValue(truth),
                Option<bool?> truth => (JsonNode?)parsed.GetValue(truth),
                _ => ValueOf(flag.Name, parsed.GetRequiredValue((Option<string>)flag)),
            };
        }

        foreach (var part in ((string[])["prefix", "shift"]).Where(options.ContainsKey))
        {
            var owners = new[] { options["start"], options["fix"] }.OfType<JsonObject>().ToList();
            owners.ForEach(owner => owner[part] = options[part]!.DeepClone());
            _ = owners.Count > 0 ? options.Remove(part) : throw new InvalidInputException($"--{part}", Solve.SolveFlags.NeedsValues);
        }

        return options;
    }

    /// <summary>The JSON that stands in place of a file's name, or else that of the file.</summary>
    public static JsonNode? ReadJson(string flag, string given)
    {
        try
        {
            using var document = JsonSource.Parse(
                given.TrimStart() is ['{' or '[', ..] ? Encoding.UTF8.GetBytes(given) : Unpacker.Unpack(ProblemFile.ReadBytes(given), given));

            // A value stays as it was written, so that the server can name a repeated key.
            return JsonSerializer.SerializeToNode(document.RootElement);
        }
        catch (InvalidInputException invalid)
        {
            throw new InvalidInputException([.. invalid.Errors.Select(error => error with { Place = $"{flag}: {error.Place}" })]);
        }
    }

    private static JsonNode? ValueOf(string flag, string text) => flag switch
    {
        "--start" or "--fix" or "--multipliers" when Reference.IdIn(text, Reference.Job) is { } id => new JsonObject { ["jobId"] = id },
        "--start" or "--fix" => ValuesOf(flag, ReadJson(flag, text)),
        "--prefix" => text,
        "--ratio-cuts" => new JsonArray([.. text.Split(',', StringSplitOptions.TrimEntries).Select(name => (JsonNode?)name)]),
        "--multipliers" => throw new InvalidInputException(flag, "A server takes them from one of its jobs. Name that as job:ID."),
        _ when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) => number,
        _ => text,
    };

    /// <summary>A result stands for its values, of which the model may have lost some.</summary>
    private static JsonNode? ValuesOf(string flag, JsonNode? given)
    {
        var document = JsonSerializer.SerializeToElement(given);
        if (document.ValueKind != JsonValueKind.Object || !document.TryGetProperty("status", out _))
            return given;
        return document.TryGetProperty("values", out var values) && values.ValueKind != JsonValueKind.Null
            ? new JsonObject { ["values"] = JsonSerializer.SerializeToNode(values), ["skipUnknown"] = true }
            : throw new InvalidInputException(flag, "This result has no values.");
    }
}
