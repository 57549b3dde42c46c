using System.Text;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Service.Storage.Upgrades;

/// <summary>Release 0.1.0 took zero bytes for UTF-16 or UTF-32 without a mark, and any other text that is not UTF-8 for Latin-1.</summary>
internal static class StoredText
{
    /// <summary>The characters that it read from a source, in UTF-8; null if today's readers take the source as it is.</summary>
    public static byte[]? Converted(byte[] source, string format)
    {
        try
        {
            // An .nl file may be binary, and was never taken for Latin-1.
            _ = format == "nl" ? Utf8Text.Unchecked(source) : Utf8Text.From(source);
            return null;
        }
        catch (InvalidInputException)
        {
            var encoding = source switch
            {
                [0xff, 0xfe, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
                [0, 0, 0xfe, 0xff, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
                [0xff, 0xfe, ..] or [not 0, 0, ..] => Encoding.Unicode,
                [0xfe, 0xff, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
                _ => Encoding.Latin1,
            };
            return Encoding.Convert(encoding, Encoding.UTF8, source is [0xef, 0xbb, 0xbf, .. var rest] ? rest : source);
        }
    }
}
