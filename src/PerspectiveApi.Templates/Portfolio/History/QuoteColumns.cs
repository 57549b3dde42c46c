using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Parts;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>A table with several quotes of each asset, of which only the closing price is its price.</summary>
internal static class QuoteColumns
{
    /// <summary>The table with one column for each ticker; null if it has no quotes to leave out.</summary>
    public static Table? TryKeepPrices(Table table, WarningList warnings)
    {
        bool AreQuotes(IEnumerable<QuoteColumn> columns) => columns.DistinctBy(column => column.Quote).Count() > 1
            && (columns.Any(column => column.Quote is not (Quote.High or Quote.Low)) || HasRange(table, [.. columns]));
        var named = new[] { NamedColumns(table, isTickerFirst: true), NamedColumns(table, isTickerFirst: false) }
            .MaxBy(columns => columns.GroupBy(column => column.Ticker).Count(AreQuotes))!;
        RefuseOneStock(table, named.FindAll(column => column.Ticker.Length == 0));
        var tickers = named.Where(column => column.Ticker.Length > 0).GroupBy(column => column.Ticker).Where(AreQuotes).ToList();
        var prices = tickers.ConvertAll(ticker => FindPrice(table, [.. ticker]));
        var volumes = named.FindAll(column => column.Quote == Quote.Volume && !IsFundNamedVolume(table, column));
        var quotes = tickers.SelectMany(ticker => ticker).Concat(volumes).Select(column => column.Position);
        var others = OtherFigures(table, [.. tickers.Select(ticker => ticker.Key)]).Except(named.Select(column => column.Position));
        var unused = quotes.Union(others).Except(prices.Select(price => price.Position)).Order().ToList();
        if (unused.Count == 0)
            return null;

        warnings.Add(PriceLayout.QuotesCode, Note(prices, unused.ConvertAll(column => table.Headings[column])), table.Place);
        var names = prices.ToDictionary(price => price.Position, price => price.Ticker);
        return table.Select([.. table.Columns.Except(unused)], column => names.GetValueOrDefault(column, table.Headings[column]));
    }

    /// <summary>The column of adjusted prices if it has any, or else that of closing prices.</summary>
    public static QuoteColumn FindPrice(Table table, List<QuoteColumn> quotes) =>
        quotes.Where(column => column.Quote is Quote.Adjusted or Quote.Close)
            .MinBy(column => (table.Rows.TrueForAll(row => CellNumbers.IsGap(row[column.Position])), column.Quote))
        ?? throw table.HeaderError(quotes[0].Position, "These quotes have no closing price. Add a column such as 'Close' or 'Adj Close'.");

    /// <summary>Says which prices were used, and which columns were not.</summary>
    public static string Note(List<QuoteColumn> prices, List<string> unused)
    {
        var used = prices.Count(price => price.Quote == Quote.Adjusted) switch
        {
            _ when prices.Count == 0 => "A volume is not an asset",
            0 => "The closing prices were used",
            var adjusted when adjusted == prices.Count => "The adjusted closing prices were used",
            _ => "The closing prices were used, adjusted where there are any",
        };
        return $"{used}, which leaves out {NameIndex.List("column", "columns", unused)}.";
    }

    private static List<QuoteColumn> NamedColumns(Table table, bool isTickerFirst) =>
    [
        .. from column in table.Columns
           let name = QuoteName.Read(table.Headings[column], isTickerFirst)
           where name is not null
           select new QuoteColumn(column, name.Ticker, name.Quote),
    ];

    /// <summary>HIGH and LOW are tickers too, and <c>Small High</c> and <c>Small Low</c> may be two funds, so their values decide.</summary>
    private static bool HasRange(Table table, List<QuoteColumn> columns) =>
        columns.Find(column => column.Quote == Quote.High) is { } high && columns.Find(column => column.Quote == Quote.Low) is { } low
        && SeriesOf(table, high).IsHighOf(SeriesOf(table, low));

    /// <summary><c>High Volume</c> may be a fund, but <c>Bank Volume</c> beside <c>Bank</c> is not.</summary>
    private static bool IsFundNamedVolume(Table table, QuoteColumn column) =>
        column.Ticker.Length > 0 && SeriesOf(table, column).CannotBeVolume && !table.Headings.Contains(column.Ticker);

    private static Series SeriesOf(Table table, QuoteColumn column) =>
        new([.. table.Rows.Select(row => CellNumbers.ReadAny(row[column.Position]) ?? double.NaN)]);

    /// <summary>Columns such as <c>Bank.VWAP</c>, beside the quotes of <c>Bank</c>.</summary>
    private static IEnumerable<int> OtherFigures(Table table, HashSet<string> tickers) => table.Columns.Where(
        column => table.Headings[column].LastIndexOfAny(['.', '_']) is > 0 and var joint && tickers.Contains(table.Headings[column][..joint]));

    private static void RefuseOneStock(Table table, List<QuoteColumn> bare)
    {
        var hasPrice = bare.Exists(column => column.Quote is Quote.Adjusted or Quote.Close);
        if (!(hasPrice && bare.Count > 1) && !HasRange(table, bare))
            return;
        var headings = NameIndex.List("column", "columns", bare.ConvertAll(column => table.Headings[column.Position]));
        throw table.HeaderError(bare[0].Position, $"These are one stock's quotes: {headings} are the volume or prices of one asset. "
            + "Give each asset a column of closing prices, or list the columns that are assets in 'assets'.");
    }
}

/// <summary>A column whose heading names a kind of quote.</summary>
internal sealed record QuoteColumn(int Position, string Ticker, Quote Quote);
