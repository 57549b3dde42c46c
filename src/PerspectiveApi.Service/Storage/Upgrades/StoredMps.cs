using System.Text;
using System.Text.RegularExpressions;
using PerspectiveApi.Formats.Mps;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Service.Storage.Upgrades;

/// <summary>Release 0.1.0 took every line of MPS that starts with a star for a comment, even an indented one that looks like a record.</summary>
internal static partial class StoredMps
{
    /// <summary>The source with those stars in column 1; null if it has none, or if today's reader takes it as it is.</summary>
    public static byte[]? Converted(byte[] source)
    {
        var text = Encoding.UTF8.GetString(Utf8Text.Unchecked(source).Span);
        if (!IndentOfStar().IsMatch(text))
            return null;
        try
        {
            MpsReader.Read(source);
            return null;
        }
        catch (Exception fault) when (fault is InvalidInputException or UnsupportedException)
        {
            return Encoding.UTF8.GetBytes(IndentOfStar().Replace(text, ""));
        }
    }

    [GeneratedRegex(@"(?<=^|[\r\n])[ \t\f\v\u00a0\u001a]+(?=\*)")]
    private static partial Regex IndentOfStar();
}
