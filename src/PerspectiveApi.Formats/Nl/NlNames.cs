using System.Text;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Nl;

/// <summary>A <c>.col</c> or <c>.row</c> file, which has one name on each line.</summary>
/// <param name="Path">What errors call the file.</param>
public sealed record NlNames(string Path, ReadOnlyMemory<byte> Bytes)
{
    /// <param name="kind">What is named, in the plural.</param>
    /// <param name="spare">Further names that may follow: a <c>.row</c> file ends with those of the objectives.</param>
    internal string[] Read(int count, string kind, int spare = 0)
    {
        var text = ReadText().TrimEnd();
        var lines = text.Length == 0 ? 0 : text.AsSpan().Count('\n') + 1;
        if (lines != count && lines != count + spare)
        {
            throw new InvalidInputException(
                Path, $"The number of names is {lines}, but the number of {kind} is {count}. Write both files again, or remove this one.");
        }

        return Check(text.Split('\n', StringSplitOptions.TrimEntries)[..count], position => position + 1, Error);
    }

    private string ReadText()
    {
        try
        {
            return Encoding.UTF8.GetString(Utf8Text.From(Bytes).Span);
        }
        catch (InvalidInputException invalid)
        {
            throw new InvalidInputException(Path, invalid.Message);
        }
    }

    /// <summary>Returns the names if a model can have them.</summary>
    /// <param name="error">Makes the error for a line and a cause.</param>
    internal static string[] Check(string[] names, Func<int, int> lineOf, Func<int, string, InvalidInputException> error)
    {
        Dictionary<string, int> lines = [];
        foreach (var name in names)
        {
            var line = lineOf(lines.Count);
            if (name.Length is 0 or > InputLimits.NameLength || name.Contains('\0'))
                throw error(line, $"A name has 1 to {InputLimits.NameLength} characters, and no U+0000.");
            if (!lines.TryAdd(name, line))
                throw error(line, $"The name {Wording.Quote(name)} is on line {lines[name]} already.");
        }

        return names;
    }

    private InvalidInputException Error(int line, string cause) => new($"{Path}, line {line}", cause);
}
