using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Text;

/// <summary>Measures a text before a reader makes strings of its parts. Gzip packs 256 MB of one letter into 256 KB.</summary>
internal static class TextLimits
{
    /// <summary>The text, if its lines are neither too many nor too long.</summary>
    public static ReadOnlyMemory<byte> WithinLines(this ReadOnlyMemory<byte> text)
    {
        if (Math.Max(text.Span.Count((byte)'\n'), text.Span.Count((byte)'\r')) > InputLimits.FileLines)
            throw LimitErrors.At($"line {InputLimits.FileLines + 1}", $"The file is past the limit of {InputLimits.FileLines:N0} lines.");
        return text.WithShortRecords("\r\n"u8, "line");
    }

    /// <summary>The text, if no stretch of it is too long.</summary>
    /// <param name="ends">The bytes that end a stretch.</param>
    /// <param name="kind">What a message calls one.</param>
    public static ReadOnlyMemory<byte> WithShortRecords(this ReadOnlyMemory<byte> text, ReadOnlySpan<byte> ends, string kind)
    {
        for (var start = 0; text.Length - start > InputLimits.RecordBytes;)
        {
            var last = text.Span.Slice(start, InputLimits.RecordBytes + 1).LastIndexOfAny(ends);
            start += last >= 0 ? last + 1 : throw TooLong(LineOf(text.Span, start), kind, InputLimits.RecordBytes);
        }

        return text;
    }

    public static UnsupportedException TooLong(string place, string kind, int mostBytes) =>
        LimitErrors.At(place, $"This {kind} is longer than the limit of {mostBytes >> 20} MB.");

    public static string LineOf(ReadOnlySpan<byte> text, int offset) => $"line {text[..offset].Count((byte)'\n') + 1}";
}
