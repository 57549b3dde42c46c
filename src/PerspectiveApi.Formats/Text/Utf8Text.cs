using System.Text;
using System.Text.Unicode;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Text;

/// <summary>Brings text to the UTF-8 that the readers work on. A file is UTF-8, or what its byte-order mark says.</summary>
public static class Utf8Text
{
    private const int LongestMark = 4;

    /// <summary>The whole text, without its mark.</summary>
    /// <exception cref="InvalidInputException">Some of it is not valid text.</exception>
    public static ReadOnlyMemory<byte> From(ReadOnlyMemory<byte> bytes)
    {
        var text = Unchecked(bytes);
        if (!Utf8.IsValid(text.Span))
            Require(text.Span, Encoding.UTF8);
        return text;
    }

    /// <summary>For a file whose comments may hold any bytes. Its reader passes the rest to <see cref="Decode"/>.</summary>
    public static ReadOnlyMemory<byte> Unchecked(ReadOnlyMemory<byte> bytes)
    {
        var start = bytes.Span[..Math.Min(bytes.Length, LongestMark)];
        using var reader = new StreamReader(new MemoryStream(start.ToArray()), Encoding.UTF8, detectEncodingFromByteOrderMarks: true);
        reader.Peek();
        var encoding = reader.CurrentEncoding;
        var text = start.StartsWith(encoding.Preamble) ? bytes[encoding.Preamble.Length..] : bytes;
        if (encoding is UTF8Encoding)
            return start is [0, ..] or [_, 0, ..] ? throw NotText(1) : text;
        Require(text.Span, encoding);
        return Encoding.Convert(encoding, Encoding.UTF8, text.ToArray());
    }

    /// <summary>A name or a record that stands on the given line.</summary>
    /// <inheritdoc cref="From" path="/exception"/>
    public static string Decode(ReadOnlySpan<byte> text, int line) => Utf8.IsValid(text) ? Encoding.UTF8.GetString(text) : throw NotText(line);

    private static void Require(ReadOnlySpan<byte> text, Encoding encoding)
    {
        try
        {
            Encoding.GetEncoding(encoding.CodePage, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback).GetCharCount(text);
        }
        catch (DecoderFallbackException fault)
        {
            var before = text[..Math.Clamp(fault.Index, 0, text.Length)];
            before = encoding is UTF8Encoding ? before : Encoding.Convert(encoding, Encoding.UTF8, before.ToArray());
            throw NotText(1 + Math.Max(before.Count((byte)'\n'), before.Count((byte)'\r')));
        }
    }

    private static InvalidInputException NotText(int line) => new(
        $"line {line}", "The text is not UTF-8, nor what a byte-order mark says. Save the file as UTF-8; a spreadsheet calls that 'CSV UTF-8'.");
}
