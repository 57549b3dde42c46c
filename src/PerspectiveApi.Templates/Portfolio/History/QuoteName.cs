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

/// <summary>A heading such as <c>AAPL.Close</c>, <c>CloseAAPL</c>, <c>('Close', 'AAPL')</c>, <c>AAPL (Close)</c> or just <c>4. close</c>.</summary>
/// <param name="Ticker">Empty when the heading has none.</param>
internal sealed partial record QuoteName(string Ticker, Quote Quote)
{
    private const string Field =
        @"((?<Adjusted>adj(usted)?[ ._]*(close|price)|(close|price)[ ._]*adj(usted)?|adjusted)"
        + @"|(?<Close>close/last|(px_)?(close|last)|closing)"
        + @"|(adj[ ._]*|px_)?((?<Open>open)|(?<High>high)|(?<Low>low)|(?<Volume>volume|vol\.))"
        + @"|(?<Event>dividends|stock splits|capital gains|repaired\?))([ ._]*price)?";

    /// <summary>Punctuation, or the capital that begins a word.</summary>
    private const string Joint = @"([ ._:',(\[<|/-]+|(?-i:(?=\p{Lu}\p{Ll})|(?<=\p{Ll})(?=\p{Lu})))";

    private const string Closer = @"[)\]>]?$";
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

    [GeneratedRegex(@"^([0-9]\. |<)?" + Field + Closer, Options)]
    private static partial Regex Alone();

    [GeneratedRegex("^(?<ticker>.+?)" + Joint + Field + Closer, Options)]
    private static partial Regex TickerFirst();

    [GeneratedRegex("^" + Field + Joint + "(?<ticker>.+?)" + Closer, Options)]
    private static partial Regex TickerLast();
}
