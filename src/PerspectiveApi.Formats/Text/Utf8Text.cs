using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace PerspectiveApi.Formats.Text;

/// <summary>Brings text to the UTF-8 that the readers work on.</summary>
public static class Utf8Text
{
    /// <summary>Drops a byte-order mark, and converts UTF-16 and UTF-32, which show by their mark or their zero bytes.</summary>
    public static ReadOnlyMemory<byte> From(ReadOnlyMemory<byte> bytes)
    {
        var wide = bytes.Span switch
        {
            [0xff, 0xfe, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xfe, 0xff, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xff, 0xfe, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xfe, 0xff, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
        if (wide is not null)
            bytes = Encoding.Convert(wide, Encoding.UTF8, bytes.ToArray());
        return bytes.Span is [0xef, 0xbb, 0xbf, ..] ? bytes[3..] : bytes;
    }

    /// <summary>As <see cref="From"/>, and takes what is not UTF-8 for Latin-1.</summary>
    public static ReadOnlyMemory<byte> FromUnicodeOrLatin1(ReadOnlyMemory<byte> bytes)
    {
        var text = From(bytes);
        return Utf8.IsValid(text.Span) ? text : Encoding.Convert(Encoding.Latin1, Encoding.UTF8, text.ToArray());
    }

    /// <summary>The offset of the first byte that is not UTF-8, or -1.</summary>
    public static int FirstInvalidByte(ReadOnlySpan<byte> text)
    {
        if (Utf8.IsValid(text))
            return -1;
        var offset = 0;
        while (Rune.DecodeFromUtf8(text[offset..], out _, out var length) == OperationStatus.Done)
            offset += length;
        return offset;
    }
}
