using System.Text.RegularExpressions;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Parts;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>A table with a row for each date and ticker, as a database gives it.</summary>
internal static partial class LongLayout
{
    private const RegexOptions Options = RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    /// <summary>With two assets, half of the rows repeat a date. A few repeats are a fault in a wide table.</summary>
    private const double RepeatedShare = 0.25;

    /// <summary>The same values with a column for each ticker; null if the table is not of this kind.</summary>
    public static Table? TryPivot(Table table, WarningList warnings)
    {
        var typical = table.Rows[table.Rows.Count / 2];
        var words = Array.FindAll(table.Columns, column => CellNumbers.IsWord(typical[column]));
        var named = Array.FindAll(table.Columns, column => TickerName().IsMatch(table.Headings[column]));
        int[] labels = [.. named.Intersect(words), .. named, .. words.OrderBy(column => !OtherName().IsMatch(table.Headings[column]))];
        if (labels is not [var tickers, ..] || PeriodColumns.FindDates(table, [tickers], new WarningList()) is not { } dates || dates == tickers)
            return null;
        var repeats = table.Rows.Count - table.Rows.DistinctBy(row => row[dates].ToString()).Count();
        if (repeats < RepeatedShare * table.Rows.Count && !named.Intersect(words).Any())
            return null;

        table = LongRows.Tidy(table, dates, LongRows.FindKinds(table, [.. words.Where(column => column != tickers)]), warnings);
        int[] others = [.. PeriodColumns.FindAssets(table, dates, warnings).Except(labels)];
        return Pivot(table, dates, tickers, FindValues(table, others, warnings));
    }

    /// <summary>The closing prices, or else the only column that is named for prices or returns, or else the only column of numbers.</summary>
    private static int FindValues(Table table, int[] columns, WarningList warnings)
    {
        List<QuoteColumn> quotes =
        [
            .. from column in columns
               let quote = QuoteName.KindOf(table.Headings[column])
               where quote is not null
               select new QuoteColumn(column, "", quote.Value),
        ];
        List<string> Besides(int kept) => [.. columns.Where(column => column != kept).Select(column => table.Headings[column])];
        if (quotes.Exists(column => column.Quote is Quote.Adjusted or Quote.Close))
        {
            var price = QuoteColumns.FindPrice(table, quotes);
            if (columns.Length > 1)
                warnings.Add(PriceLayout.QuotesCode, QuoteColumns.Note([price], Besides(price.Position)), table.Place);
            return price.Position;
        }

        int[] open = [.. columns.Except(quotes.Select(quote => quote.Position))];
        var named = Array.FindAll(open, column => ValueName().IsMatch(table.Headings[column]));
        if ((named.Length > 0 ? named : open) is not [var values])
        {
            throw table.HeaderError(columns.FirstOrDefault(), "The table has a row for each date and ticker, so it needs one column of values. "
                + "Name that one 'Close', 'Price' or 'Return', or remove the others.");
        }

        if (columns.Length > 1)
        {
            var unused = NameIndex.List("column", "columns", Besides(values));
            warnings.Add("column-skipped", $"The values are those of {Wording.Quote(table.Headings[values])}, and not of {unused}.", table.Place);
        }

        return values;
    }

    private static Table Pivot(Table table, int dates, int tickers, int values)
    {
        var assets = table.Rows.GroupBy(row => row[tickers].ToString()).ToList();
        foreach (var nameless in assets.Where(asset => asset.Key.Length == 0))
            throw table.Error(nameless.First(), tickers, "The ticker is missing.");

        // The longest history comes first, so that the dates run as they do in it.
        var periods = assets.OrderByDescending(asset => asset.Count()).SelectMany(asset => asset).DistinctBy(row => row[dates].ToString()).ToList();
        table.Places.RequireRoom((long)periods.Count * (assets.Count + 1), " Each date and ticker make one.");
        TableMemory.RequireForPivot(periods.Count, assets.Count, table.Places);
        var rows = periods.ToDictionary(period => period[dates].ToString(), _ => new TableRow?[assets.Count]);
        foreach (var (position, asset) in assets.Index())
        {
            foreach (var row in asset)
            {
                ref var known = ref rows[row[dates].ToString()][position];
                known = known is null ? row : throw table.Error(
                    row, tickers, $"{Wording.Quote(asset.Key)} is repeated on {Wording.Quote(row[dates])}: row {known.Line} has it too.");
            }
        }

        // Line 0 is the header, and the periods follow.
        var sources = periods.ConvertAll(period => rows[period[dates].ToString()]);
        var places = table.Places.Rearranged((line, column) => (line, column) switch
        {
            (0, _) => (assets[Math.Max(column - 1, 0)].First().Line, tickers),
            (_, > 0) when sources[line - 1][column - 1] is { } row => (row.Line, values),
            _ => (periods[line - 1].Line, dates),
        });
        var header = new TableRow(0, ["Date".AsMemory(), .. assets.Select(asset => asset.Key.AsMemory())]);
        var wide = periods.Select((period, position) =>
            new TableRow(position + 1, [period.Cell(dates), .. sources[position].Select(row => row?.Cell(values) ?? default)]));
        return table.Rearranged(places, header, [.. wide]);
    }

    [GeneratedRegex("^(ticker|symbol|tic|asset|security|instrument|stock|fund|code|isin|cusip|permno|ric)s?([ _]?(id|name|code|symbol))?$", Options)]
    private static partial Regex TickerName();

    /// <summary>Less sure, so that the dates must repeat. pandas calls the column <c>variable</c>.</summary>
    [GeneratedRegex("^(name|id|variable|series)$", Options)]
    private static partial Regex OtherName();

    [GeneratedRegex("^(price|prc|value|nav|return|ret)s?$", Options)]
    private static partial Regex ValueName();
}
