using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>The two headers that pandas writes for yfinance: one of tickers and one of kinds of quote, in either order.</summary>
internal static class QuoteHeaders
{
    /// <summary>The headers are among so many rows.</summary>
    private const int TopRows = 30;

    /// <summary>The same rows under one header of names such as <c>AAPL.Close</c>; null if the table is not of this kind.</summary>
    /// <param name="chosen">The assets that the problem lists, which may be the quotes of one stock.</param>
    public static Grid? TryJoin(Grid grid, HashSet<string> chosen)
    {
        var rows = grid.Rows;
        var dates = Array.FindIndex(grid.Typical.Cells, cell => !cell.IsEmpty);
        dates = Math.Max(dates, Array.FindIndex(grid.Typical.Cells, cell => CellDates.IsDateLike(cell.Span)));
        var kinds = rows.FindIndex(0, Math.Min(TopRows, rows.Count), NamesQuotes);
        if (kinds < 0 || (chosen.Count > 0 && chosen.IsSubsetOf(rows[kinds].Cells.Select(cell => cell.ToString()))))
            return null;
        var first = Array.FindIndex(rows[kinds].Cells, cell => QuoteName.KindOf(cell.Span) is not null);
        bool NamesTickers(int row) => row >= 0 && row < rows.Count && !rows[row][first].IsEmpty
            && (rows[row][dates].IsEmpty || CellNumbers.IsWord(rows[row][dates]));
        var tickers = new[] { kinds + 1, kinds - 1 }.FirstOrDefault(NamesTickers, -1);
        if (tickers < 0)
            return null;

        var width = Math.Max(dates + 1, Math.Max(Length(rows[kinds]), Length(rows[tickers])));
        var names = Spread(rows[tickers], width).Zip(Spread(rows[kinds], width), (ticker, kind) => $"{ticker}.{kind}".Trim('.'));
        var header = new TableRow(rows[tickers].Line, [.. names.Select((name, column) => (column == dates ? "Date" : name).AsMemory())]);

        // A third row holds only the name of the dates.
        var data = rows.Skip(Math.Max(kinds, tickers) + 1).SkipWhile(row => row.Filled == 1 && CellNumbers.IsWord(row[dates]));
        return grid with { Rows = [.. rows[..Math.Min(kinds, tickers)], header, .. data] };
    }

    private static bool NamesQuotes(TableRow row)
    {
        var kinds = row.Cells.Select(cell => QuoteName.KindOf(cell.Span)).OfType<Quote>().ToList();
        return 2 * kinds.Count > row.Filled && kinds.Distinct().Count() > 1;
    }

    private static int Length(TableRow row) => Array.FindLastIndex(row.Cells, cell => !cell.IsEmpty) + 1;

    /// <summary>In a workbook a name spans its columns, and stands only in the first.</summary>
    private static IEnumerable<string> Spread(TableRow row, int width)
    {
        var name = "";
        for (var column = 0; column < width; column++)
            yield return name = row[column].IsEmpty ? name : row[column].ToString();
    }
}
