using System.Text;
using System.Text.RegularExpressions;
using CsvHelper;
using PerspectiveApi.Formats;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Templates.Tables;

/// <summary>Reads CSV with any line ends, and a comma, semicolon, tab or bar between cells.</summary>
internal static partial class CsvRows
{
    private const int SampleLines = 200;
    private const int SampleBytes = 2_000_000;
    private const byte DosEndMark = 0x1a;

    /// <summary>Refuses a text with too many cells or lines, from its separators and line ends alone.</summary>
    /// <param name="isEscaped">Whether it is still a JSON string.</param>
    public static void RequireRoom(ReadOnlySpan<byte> text, bool isEscaped, TablePlaces places)
    {
        var separators = isEscaped ? text.Count(@"\t"u8) : 0;
        foreach (var separator in $",;\t|{StatedSeparator(text)}")
            separators = Math.Max(separators, text.Count((byte)separator));
        var lines = isEscaped ? Math.Max(text.Count(@"\n"u8), text.Count(@"\r"u8)) : Math.Max(text.Count((byte)'\n'), text.Count((byte)'\r'));
        places.RequireRoom((long)separators + lines);
        if (lines > InputLimits.TableLines)
            throw LimitErrors.At(places.Place(1), $"The table has more than the limit of {InputLimits.TableLines:N0} lines.");
        TableMemory.RequireForText(text.Length, lines, (long)separators + lines, places);
    }

    public static Grid Split(TableSource source)
    {
        var text = source.Bytes.TrimEnd(DosEndMark);
        var stated = StatedSeparator(text.Span);
        var separator = stated ?? FindSeparator(text.Span);
        var options = new CsvReaderOptions
        {
            // The library takes a stated separator from its line, and passes over that line.
            Separator = stated is null ? separator : null,
            HasHeader = false,
            TrimWhitespace = true,
            TrackLineNumbers = true,
            OnMalformedRecord = record => RefuseOpenQuote(record, source.Places),
        };
        using var reader = CsvReader.Create(text, options);
        List<TableRow> rows = [];
        var width = 0;
        var mostColumns = Math.Max(InputLimits.ServiceModelSize, Reading.MostItems);
        while (reader.Read())
        {
            if (reader.FieldCount > mostColumns)
                throw LimitErrors.At(source.Places.Place((int)reader.LineNumber), $"The table has more than the limit of {mostColumns:N0} columns.");
            if (CellsOf(reader) is not { } cells)
                continue;
            rows.Add(new TableRow((int)reader.LineNumber, cells));
            width = Math.Max(width, cells.Length);
            source.Places.RequireRoom((long)rows.Count * width);
        }

        return new Grid(source.Places, rows, HasCommas: separator == ',');
    }

    /// <summary>The cells share one array of characters. Null when all are blank.</summary>
    private static ReadOnlyMemory<char>[]? CellsOf(CsvReader reader)
    {
        var room = new char[reader.RawRecord.Length].AsMemory();
        var cells = new ReadOnlyMemory<char>[reader.FieldCount];
        for (var column = 0; column < cells.Length; column++)
        {
            var length = reader.GetChars(column, room.Span);
            cells[column] = room[..length].Trim();
            room = room[length..];
        }

        return Array.Exists(cells, cell => !cell.IsEmpty) ? cells : null;
    }

    /// <summary>A quote inside a cell that does not begin with one, as in <c>5" disk</c>, is only text.</summary>
    private static void RefuseOpenQuote(CsvMalformedRecord record, TablePlaces places)
    {
        if (record.Reason != CsvMalformedReason.StrayQuote || record.RawRecord.AsSpan().ContainsAny('\r', '\n'))
            throw places.Error((int)record.LineNumber, $"Row {record.LineNumber}: A quote is not closed at its cell's end.");
    }

    /// <summary>Excel takes the separator from a first line such as <c>sep=;</c>.</summary>
    private static char? StatedSeparator(ReadOnlySpan<byte> text) =>
        text.StartsWith("sep="u8) && text[4..] is [(byte)'\t' or (>= (byte)' ' and <= (byte)'~' and not (byte)'"'), (byte)'\r' or (byte)'\n', ..]
            ? (char)text[4]
            : null;

    /// <summary>A comma may be a decimal mark, so any other separator that half of the first lines have comes before it.</summary>
    private static char FindSeparator(ReadOnlySpan<byte> text)
    {
        var lines = Quoted().Replace(Encoding.UTF8.GetString(text[..Math.Min(text.Length, SampleBytes)]), "q")
            .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Take(SampleLines)
            .ToList();
        return ";\t|".FirstOrDefault(separator => 2 * lines.Count(line => line.Contains(separator)) >= lines.Count, ',');
    }

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();
}
