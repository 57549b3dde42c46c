using System.Text.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Json;

/// <summary>Holds a JSON text to the limits before it becomes a document, which takes 12 bytes for a token that may be one byte of text.</summary>
internal static class JsonSize
{
    /// <summary>A variable with its name, type and bounds has so many tokens.</summary>
    private const int TokensOfAnItem = 10;

    /// <exception cref="JsonException">The text is not JSON.</exception>
    /// <exception cref="UnsupportedException">Names the limit, and the line on which it is passed.</exception>
    public static void Measure(ReadOnlySpan<byte> text)
    {
        var reader = new Utf8JsonReader(text, new JsonReaderOptions { MaxDepth = InputLimits.JsonDepth });
        var mostOthers = TokensOfAnItem * (long)Math.Clamp(Reading.MostItems, InputLimits.ServiceModelSize, InputLimits.ModelSize);
        var (tokens, listedNumbers, previous) = (0, 0, JsonTokenType.None);
        Span<int> entriesAtDepth = stackalloc int[InputLimits.JsonDepth + 1];
        for (; reader.Read(); previous = reader.TokenType)
        {
            Reading.ThrowIfCancelled();
            var type = reader.TokenType;
            if (++tokens > InputLimits.JsonTokens)
                throw Past(text, reader, $"{InputLimits.JsonTokens:N0} values and keys");
            if (type == JsonTokenType.Number && previous != JsonTokenType.PropertyName)
                listedNumbers++;
            if (tokens - listedNumbers > mostOthers)
                throw Past(text, reader, $"{mostOthers:N0} values and keys besides the numbers in its lists");

            if (type is JsonTokenType.EndArray or JsonTokenType.EndObject)
                entriesAtDepth[reader.CurrentDepth + 1] = 0;
            else if (type != JsonTokenType.PropertyName && ++entriesAtDepth[reader.CurrentDepth] > InputLimits.JsonEntries)
                throw Past(text, reader, $"{InputLimits.JsonEntries:N0} entries in one list or object");

            if (reader.ValueSpan.Length > InputLimits.RecordBytes && type != JsonTokenType.String)
                throw TextLimits.TooLong(LineOf(text, reader), "key or number", InputLimits.RecordBytes);
            if (reader.ValueSpan.Length > InputLimits.JsonStringBytes)
                throw TextLimits.TooLong(LineOf(text, reader), "string", InputLimits.JsonStringBytes);
        }
    }

    private static UnsupportedException Past(ReadOnlySpan<byte> text, in Utf8JsonReader reader, string limit) =>
        LimitErrors.At(LineOf(text, reader), $"The JSON is past the limit of {limit}.");

    private static string LineOf(ReadOnlySpan<byte> text, in Utf8JsonReader reader) => TextLimits.LineOf(text, (int)reader.TokenStartIndex);
}
