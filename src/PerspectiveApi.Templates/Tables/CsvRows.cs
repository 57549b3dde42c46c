using System.Text.RegularExpressions;

namespace PerspectiveApi.Templates.Tables;

/// <summary>A row of a CSV file, with each cell unquoted and trimmed.</summary>
/// <param name="Line">The line that it starts on, from 1.</param>
internal sealed record CsvRow(int Line, ReadOnlyMemory<char>[] Cells)
{
    /// <summary>The number of cells that are not blank.</summary>
    public int Filled { get; } = Cells.Count(cell => !cell.IsEmpty);

    public ReadOnlySpan<char> this[int column] => column < Cells.Length ? Cells[column].Span : [];
}

/// <summary>Splits text into rows and cells as in RFC 4180, with any line ends and a comma, semicolon, tab or bar between cells.</summary>
internal static partial class CsvRows
{
    private const int SampleLines = 200;
    private const int SampleCharacters = 2_000_000;

    /// <summary>The rows that are not blank.</summary>
    public static (List<CsvRow> Rows, char Separator) Split(CsvText source)
    {
        var text = source.Text.AsMemory().TrimStart('\uFEFF').TrimEnd('\u001A');
        var line = 1;
        char separator;
        if (text.Span is ['s', 'e', 'p', '=', not '"', '\r' or '\n', ..])
        {
            separator = text.Span[4];
            text = text[5..];
        }
        else
        {
            separator = FindSeparator(text.Span);
        }

        List<CsvRow> rows = [];
        List<ReadOnlyMemory<char>> cells = [];
        while (!text.IsEmpty)
        {
            var first = line;
            cells.Clear();
            do
            {
                cells.Add(
                    TakeCell(ref text, ref line, separator) ?? throw source.Error(line, cells.Count, "A quote is not closed at its cell's end."));
            }
            while (Skip(ref text, separator));
            Skip(ref text, '\r');
            Skip(ref text, '\n');
            line++;
            if (cells.Exists(cell => !cell.IsEmpty))
                rows.Add(new CsvRow(first, [.. cells]));
        }

        return (rows, separator);
    }

    /// <summary>A comma may be a decimal mark, so any other separator that half of the first lines have comes before it.</summary>
    private static char FindSeparator(ReadOnlySpan<char> text)
    {
        var lines = Quoted().Replace(text[..Math.Min(text.Length, SampleCharacters)].ToString(), "q")
            .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Take(SampleLines)
            .ToList();
        return ";\t|".FirstOrDefault(separator => 2 * lines.Count(line => line.Contains(separator)) >= lines.Count, ',');
    }

    /// <summary>Null when a quote is left open, or text follows the closing one.</summary>
    private static ReadOnlyMemory<char>? TakeCell(ref ReadOnlyMemory<char> text, ref int line, char separator)
    {
        text = text.TrimStart(' ');
        ReadOnlyMemory<char>? quoted = null;
        if (text.Span is ['"', ..])
        {
            var span = text.Span;
            var end = 1;
            while (end < span.Length && (span[end] != '"' || span[end..] is ['"', '"', ..]))
                end += span[end] == '"' ? 2 : 1;
            if (end >= span.Length)
                return null;
            line += span[..end].Count('\n');
            quoted = span[1..end].Contains('"') ? span[1..end].ToString().Replace("\"\"", "\"", StringComparison.Ordinal).AsMemory() : text[1..end];
            text = text[(end + 1)..];
        }

        var length = text.Span.IndexOfAny(separator, '\r', '\n') is >= 0 and var found ? found : text.Length;
        var rest = text[..length].Trim();
        text = text[length..];
        if (quoted is null)
            return rest;
        return rest.IsEmpty ? quoted.Value.Trim() : default(ReadOnlyMemory<char>?);
    }

    private static bool Skip(ref ReadOnlyMemory<char> text, char expected)
    {
        var isThere = !text.IsEmpty && text.Span[0] == expected;
        text = isThere ? text[1..] : text;
        return isThere;
    }

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();
}
