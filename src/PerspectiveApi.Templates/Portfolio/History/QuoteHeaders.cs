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
        var kinds = rows.FindIndex(0, Math.Min(TopRows, rows.Count), row => NamesQuotes(row, dates));
        if (kinds < 0 || (chosen.Count > 0 && chosen.IsSubsetOf(rows[kinds].Cells.Select(cell => cell.ToString()))))
            return null;
        var tickers = new[] { kinds + 1, kinds - 1 }.FirstOrDefault(row => row >= 0 && row < rows.Count && NamesTickers(rows[row], dates), -1);
        if (tickers < 0)
            return null;

        var width = Math.Max(Length(rows[kinds]), Length(rows[tickers]));
        var names = Spread(rows[tickers], dates, width).Zip(Spread(rows[kinds], dates, width), (ticker, kind) => $"{ticker}.{kind}".AsMemory());
        var header = new TableRow(rows[tickers].Line, [.. new ReadOnlyMemory<char>[dates], "Date".AsMemory(), .. names]);

        // A third row holds only the name of the dates.
        var data = rows.Skip(Math.Max(kinds, tickers) + 1).SkipWhile(row => row.Filled == 1 && CellNumbers.IsWord(row[dates]));
        return grid with { Rows = [.. rows[..Math.Min(kinds, tickers)], header, .. data] };
    }

    private static bool NamesQuotes(TableRow row, int dates)
    {
        var cells = row.Cells.Skip(dates + 1).Where(cell => !cell.IsEmpty);
        return cells.All(cell => QuoteName.KindOf(cell.Span) is not null) && cells.DistinctBy(cell => QuoteName.KindOf(cell.Span)).Count() > 1;
    }

    private static bool NamesTickers(TableRow row, int dates) => !row[dates + 1].IsEmpty && (row[dates].IsEmpty || CellNumbers.IsWord(row[dates]));

    private static int Length(TableRow row) => Array.FindLastIndex(row.Cells, cell => !cell.IsEmpty) + 1;

    /// <summary>The cells after the dates. In a workbook a name spans its columns, and stands only in the first.</summary>
    private static IEnumerable<string> Spread(TableRow row, int dates, int width)
    {
        var name = "";
        for (var column = dates + 1; column < width; column++)
            yield return name = row[column].IsEmpty ? name : row[column].ToString();
    }
}
