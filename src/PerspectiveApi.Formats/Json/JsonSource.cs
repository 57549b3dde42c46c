using System.Text;
using System.Text.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Json;

/// <summary>Parses JSON text, and explains in a user's terms why it cannot be parsed.</summary>
public static class JsonSource
{
    /// <summary>The document keeps a reference to <paramref name="bytes"/>.</summary>
    /// <exception cref="InvalidInputException">Keyed by line, or by path for a bare NaN or Infinity.</exception>
    /// <exception cref="UnsupportedException">It is nested too deeply, or holds too much.</exception>
    public static ParsedJson Parse(ReadOnlyMemory<byte> bytes, string rootPath = "$")
    {
        var text = Utf8Text.From(bytes);
        try
        {
            // A shorter text cannot hold too many entries, since each takes two bytes.
            if (text.Length > 2 * InputLimits.JsonEntries)
                JsonSize.Measure(text.Span);
            return new ParsedJson(text);
        }
        catch (JsonException error)
        {
            throw Explain(text.Span, error, rootPath);
        }
    }

    private static Exception Explain(ReadOnlySpan<byte> text, JsonException error, string rootPath)
    {
        if (text.Trim(" \t\r\n"u8).IsEmpty)
            return new InvalidInputException("line 1", "The input is empty.");

        var (steps, consumed, isCutShort) = ReadUpToError(text);
        var path = steps.Aggregate(rootPath, (parent, step) => step.PathFrom(parent));
        var rest = text[consumed..].TrimStart(" \t\r\n,:"u8);
        var word = Encoding.UTF8.GetString(rest[..Math.Min(rest.Length, 9)]).TrimStart('+', '-');
        if (word.StartsWith("nan", StringComparison.OrdinalIgnoreCase) || word.StartsWith("inf", StringComparison.OrdinalIgnoreCase))
            return new InvalidInputException(path, JsonInput.NotFinite);

        var line = $"line {error.LineNumber + 1}";
        if (steps.Count >= InputLimits.JsonDepth)
            return LimitErrors.At(line, $"Objects and lists are nested deeper than the limit of {InputLimits.JsonDepth} levels.");

        var cause = rest switch
        {
            _ when isCutShort => "The text ends before the JSON does: it is cut short, or a closing bracket or quote is missing.",
            [(byte)'/' or (byte)'#', ..] => "JSON has no comments.",
            [(byte)'\'', ..] => "JSON text goes in double quotes.",
            [(byte)'}' or (byte)']', ..] when text[consumed..^rest.Length].Contains((byte)',') =>
                "JSON allows no comma before a closing bracket.",
            _ => error.Message.Split(" LineNumber:")[0],
        };
        return new InvalidInputException(line, $"Not valid JSON at byte {error.BytePositionInLine + 1} of the line. {cause}");
    }

    /// <summary>Reads the text again, to learn which objects and lists are open where it goes wrong.</summary>
    private static (List<Step> Steps, int Consumed, bool IsCutShort) ReadUpToError(ReadOnlySpan<byte> text)
    {
        var reader =
            new Utf8JsonReader(text, isFinalBlock: false, new JsonReaderState(new JsonReaderOptions { MaxDepth = InputLimits.JsonDepth }));
        List<Step> steps = [];
        var consumed = 0;
        try
        {
            for (; reader.Read(); consumed = (int)reader.BytesConsumed)
            {
                if (reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray)
                {
                    steps.Add(new Step(reader.TokenType == JsonTokenType.StartArray));
                    continue;
                }

                if (reader.TokenType is JsonTokenType.EndObject or JsonTokenType.EndArray)
                    steps.RemoveAt(steps.Count - 1);
                if (steps.Count > 0)
                {
                    var key = reader.TokenType == JsonTokenType.PropertyName ? Encoding.UTF8.GetString(reader.ValueSpan) : null;
                    steps[^1] = steps[^1] with { Key = key, Index = steps[^1].Index + 1 };
                }
            }

            return (steps, consumed, true);
        }
        catch (JsonException)
        {
            return (steps, consumed, false);
        }
    }

    /// <summary>An open list and the index of its next item, or an open object and the key whose value is due.</summary>
    private readonly record struct Step(bool IsList, int Index = 0, string? Key = null)
    {
        public string PathFrom(string parent) =>
            IsList ? JsonPath.Item(parent, Index) : Key is null ? parent : JsonPath.Member(parent, Key);
    }
}
