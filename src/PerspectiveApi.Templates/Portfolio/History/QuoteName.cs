using System.Text.RegularExpressions;

namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>What a column of a download of quotes holds.</summary>
internal enum Quote
{
    Adjusted,
    Close,
    Open,
    High,
    Low,
    Volume,

    /// <summary>Dividends, splits and the like.</summary>
    Event,
}

/// <summary>A heading such as <c>AAPL.Close</c>, <c>Close_AAPL</c>, <c>('Close', 'AAPL')</c> or just <c>Close</c>.</summary>
/// <param name="Ticker">Empty when the heading has none.</param>
internal sealed partial record QuoteName(string Ticker, Quote Quote)
{
    private const string Field =
        @"((?<Adjusted>adj(usted)?[ ._]*close|close[ ._]*adj(usted)?|adjusted)|(?<Close>close(/last)?|(px_)?last|closing price)"
        + @"|(adj[ ._]*|px_)?((?<Open>open)|(?<High>high)|(?<Low>low)|(?<Volume>volume|vol\.))"
        + @"|(?<Event>dividends|stock splits|capital gains|repaired\?))";

    private const string Joint = "[ ._:',-]+";
    private const RegexOptions Options = RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    /// <summary>Null unless the cell is the name of a kind of quote, and no more.</summary>
    public static Quote? KindOf(ReadOnlySpan<char> cell) => Alone().IsMatch(cell) ? Of(Alone().Match(cell.ToString()))!.Quote : null;

    public static QuoteName? Read(string heading, bool isTickerFirst)
    {
        var words = heading is ['(', '\'', .. var pair, '\'', ')'] ? pair : heading;
        return Of(Alone().Match(words)) ?? Of((isTickerFirst ? TickerFirst() : TickerLast()).Match(words));
    }

    private static QuoteName? Of(Match match) =>
        match.Success ? new QuoteName(match.Groups["ticker"].Value, Enum.GetValues<Quote>().First(quote => match.Groups[$"{quote}"].Success)) : null;

    [GeneratedRegex("^" + Field + "$", Options)]
    private static partial Regex Alone();

    [GeneratedRegex("^(?<ticker>.+?)" + Joint + Field + "$", Options)]
    private static partial Regex TickerFirst();

    [GeneratedRegex("^" + Field + Joint + "(?<ticker>.+)$", Options)]
    private static partial Regex TickerLast();
}
