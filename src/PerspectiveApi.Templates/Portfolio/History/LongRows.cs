using System.Text.RegularExpressions;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>Brings a long table to one row for each date and ticker, with each day written in one way.</summary>
internal static partial class LongRows
{
    /// <summary>Where merged cells date two or more rows each, half of the dates are blank. A few blanks are a fault.</summary>
    private const double MergedShare = 0.25;

    /// <param name="kinds">The column that says which kind of quote a row holds; null if there is none.</param>
    public static Table Tidy(Table table, int dates, int? kinds, WarningList warnings)
    {
        table = JoinExchanges(FillDates(table, dates), dates);
        return kinds is { } column ? KeepPrices(table, column, warnings) : table;
    }

    /// <summary>The column that has only kinds of quote, among them a closing price.</summary>
    public static int? FindKinds(Table table, int[] words) => words.Cast<int?>().FirstOrDefault(column =>
        table.Rows.TrueForAll(row => QuoteName.KindOf(row[column!.Value]) is not null)
        && table.Rows.Exists(row => QuoteName.KindOf(row[column!.Value]) is Quote.Adjusted or Quote.Close));

    private static Table FillDates(Table table, int dates)
    {
        if (table.Rows.Count(row => row[dates].IsEmpty) < MergedShare * table.Rows.Count)
            return table;
        ReadOnlyMemory<char> date = default;
        return table.WithRows(table.Rows.ConvertAll(row => WithCell(row, dates, date = row[dates].IsEmpty ? date : row.Cell(dates))));
    }

    /// <summary>Midnight at each exchange stands for its local day.</summary>
    private static Table JoinExchanges(Table table, int dates) => table.Rows.TrueForAll(row => LocalMidnight().IsMatch(row[dates]))
        ? table.WithRows(table.Rows.ConvertAll(row => WithCell(row, dates, row.Cell(dates)[..row[dates].IndexOfAny('T', ' ')])))
        : table;

    private static Table KeepPrices(Table table, int kinds, WarningList warnings)
    {
        var rows = table.Rows.ToLookup(row => QuoteName.KindOf(row[kinds])!.Value);
        var price = rows.Contains(Quote.Adjusted) ? Quote.Adjusted : Quote.Close;
        if (rows.Count > 1)
            warnings.Add(PriceLayout.QuotesCode, $"Only the rows of {Wording.Quote(rows[price].First()[kinds])} were used.", table.Place);
        return table.WithRows([.. rows[price]]);
    }

    private static TableRow WithCell(TableRow row, int column, ReadOnlyMemory<char> text) =>
        new(row.Line, [.. row.Cells.Select((cell, position) => position == column ? text : cell)]);

    [GeneratedRegex("^[0-9-]+[T ]00:00(:00)? ?(Z|[+-][0-9:]+)$", RegexOptions.ExplicitCapture)]
    private static partial Regex LocalMidnight();
}
