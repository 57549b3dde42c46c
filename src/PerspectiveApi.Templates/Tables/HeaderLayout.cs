using System.Text.RegularExpressions;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Templates.Tables;

/// <summary>Finds a table's header and its first row of data, among any titles and rows of units.</summary>
internal static partial class HeaderLayout
{
    /// <returns>The header, and the rows of data.</returns>
    public static (TableRow Header, List<TableRow> Rows) Split(Grid grid, WarningList warnings)
    {
        var (top, first) = Find(grid);
        WarnOfSkipped(grid.Rows[..first], grid.Rows[top], grid.Places, warnings);
        return (grid.Rows[top], grid.Rows[first..]);
    }

    public static void WarnOfSkipped(List<TableRow> rows, TableRow header, TablePlaces places, WarningList warnings)
    {
        foreach (var row in rows.Where(row => row != header))
        {
            var message = $"{places.Row(row.Line, 0)} was taken for a title or units, and {places.Row(header.Line, 0)} for the header.";
            warnings.Add("row-skipped", Wording.Capitalised(message), places.Place(row.Line));
        }
    }

    /// <returns>The positions of the header and the first row of data.</returns>
    private static (int Header, int First) Find(Grid grid)
    {
        var (rows, typical) = (grid.Rows, grid.Typical);
        var dates = Array.FindIndex(typical.Cells, cell => CellDates.IsDateLike(cell.Span));
        var first = FindSoundData(rows, typical, dates);
        if (first <= 0)
        {
            throw grid.Places.Error(rows[0].Line, first < 0
                ? "No row of numbers was found. Cells are separated by commas, semicolons, tabs or bars."
                : $"Row {rows[0].Line} holds numbers, but the table needs a header above them that names the columns.");
        }

        // A row with numbers under the header is data, however faulty, so that its fault is named.
        var header = FindHeader(rows, first, dates);
        return (header, rows.FindIndex(header + 1, first - header - 1, row => Numbers(row) > 0) is >= 0 and var faulty ? faulty : first);
    }

    /// <summary>In a table with dates, the header may be all numbers, as tickers can be. Without dates, it is mostly not.</summary>
    private static int FindSoundData(List<TableRow> rows, TableRow typical, int dates)
    {
        static int Words(TableRow row) => row.Cells.Count(cell => !CellNumbers.IsNumber(cell.Span) && !CellNumbers.IsGap(cell.Span));
        var words = Words(typical);
        return rows.FindIndex(row => 2 * row.Cells.Length > typical.Cells.Length && (dates >= 0
            ? CellDates.IsDateLike(row[dates]) && (Numbers(row) > 0 || row != rows[0])
            : Numbers(row) > 0 && (Words(row) <= Math.Max(words, (row.Filled - 1) / 2))));
    }

    private static int FindHeader(List<TableRow> rows, int first, int dates)
    {
        var (corner, width) = (Math.Max(dates, 0), rows.Skip(first).Max(row => row.Filled));
        bool IsFull(TableRow row) => row.Filled >= Math.Max(2, width - 1);
        var top = rows.FindIndex(IsFull);
        var upwards = Enumerable.Range(0, first).Reverse().Where(row => row <= top || !HasValues(rows[row], dates)).ToList();
        var full = upwards.FindAll(row => IsFull(rows[row]));
        foreach (var row in full.Where(row => NamesDatesAndAssets(rows[row], corner)))
            return row;

        // A title has fewer cells, and a row of units repeats itself.
        var widest = upwards.MaxBy(row => Math.Min(Names(rows[row]), rows[first].Cells.Length - 1));
        if (Corner().IsMatch(rows[widest][corner]))
            return widest;

        // Under what may be a wide title, a row that repeats a name is the header, unless it is plainly units.
        return full.FirstOrDefault(row => row > widest && Names(rows[row]) > 1 && !IsCurrencies(rows[row]), widest);
    }

    /// <summary>Not so <c>Date,2024-12-31</c>, a title, or <c>Date,Close,Close</c>, which stands under the tickers.</summary>
    private static bool NamesDatesAndAssets(TableRow row, int corner) => PeriodColumns.MentionsPeriods(row[corner])
        && Names(row) >= Math.Min(3, row.Filled) && !Array.Exists(row.Cells, cell => CellDates.IsDateLike(cell.Span));

    /// <summary>Beside dates, whole numbers may be tickers, unless the cell of the date has digits too.</summary>
    private static bool HasValues(TableRow row, int dates) => Numbers(row) > 0 && (dates < 0 || (!PeriodColumns.MentionsPeriods(row[dates])
        && (row[dates].ContainsAnyInRange('0', '9')
            || Array.Exists(row.Cells, cell => CellNumbers.IsNumber(cell.Span) && cell.Span.ContainsAnyExceptInRange('0', '9')))));

    private static bool IsCurrencies(TableRow row) => row.Cells.Skip(1).All(cell => cell.IsEmpty || Currency().IsMatch(cell.Span));

    private static int Numbers(TableRow row) => row.Cells.Count(cell => CellNumbers.IsNumber(cell.Span));

    private static int Names(TableRow row) => row.Cells.Select(cell => cell.ToString()).Distinct().Count(name => !CellNumbers.IsGap(name));

    /// <summary>What a header has above the dates, when it does not name them.</summary>
    [GeneratedRegex(@"^((ticker|symbol|name|asset|security|code)s?)?$",
        RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Corner();

    [GeneratedRegex(@"^(\p{Sc}|%|USD|EUR|GB[PpX]|JPY|CHF|CAD|AUD|NZD|CNY|HKD|SGD|INR|KRW|SEK|NOK|DKK|PLN|BRL|MXN|ZAR)$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Currency();
}
