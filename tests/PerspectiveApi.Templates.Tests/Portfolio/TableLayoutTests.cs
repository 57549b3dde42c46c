using System.Text.RegularExpressions;
using static PerspectiveApi.Templates.Tests.TableFiles;

namespace PerspectiveApi.Templates.Tests.Portfolio;

public class TableLayoutTests
{
    private static readonly string[][] Clean = [.. Text("clean.csv").TrimEnd().Split('\n').Select(line => line.Split(','))];

    [Theory]
    [InlineData("workbook.xlsx", "")]
    [InlineData("unicode-text.txt", "")]
    [InlineData("long.csv", "")]
    [InlineData("transposed.csv", "")]
    [InlineData("quotes-two-headers.csv", "quotes")]
    [InlineData("quotes-dotted.csv", "quotes")]
    public void A_file_gives_the_clean_estimate(string name, string warnings)
    {
        var problem = Open(name);

        AssertClean(problem);
        Assert.Equal(warnings, problem.Codes());
        AssertSame(Open("clean.csv", """{"assets": ["Oil", "Bank"]}""").Input, Open(name, """{"assets": ["Oil", "Bank"]}""").Input);
    }

    /// <summary>In the pattern of a heading, T is the ticker. Only the first kind of quote holds the prices.</summary>
    [Theory]
    [InlineData("T.Adjusted,T.Close,T.Volume")]
    [InlineData("T Adj Close,T Close")]
    [InlineData("Close_T,High_T,Low_T")]
    [InlineData("\"('Close', 'T')\",\"('Volume', 'T')\"")]
    [InlineData("T,T Volume")]
    [InlineData("T (Adj Close),T (Close),T (Volume)")]
    [InlineData("T PX_LAST,T PX_CLOSE,T PX_HIGH")]
    [InlineData("TAdjClose,TClose,TVolume")]
    [InlineData("Close Price [T],High Price [T]")]
    [InlineData("T.Close,T.Open,T.VWAP")]
    public void Only_the_adjusted_or_closing_price_is_an_asset(string patterns)
    {
        var kinds = Regex.Matches(patterns, "\"[^\"]*\"|[^,]+").Select(match => match.Value).ToList();
        var header = Clean[0].Skip(1).SelectMany(ticker => kinds.Select(kind => Regex.Replace(kind, "(?<!LAS)T", ticker))).Prepend("Date");
        var rows = Clean.Skip(1).Select(row => row.Skip(1).SelectMany(price => kinds.Select((_, kind) => kind == 0 ? price : "7")).Prepend(row[0]));

        AssertClean(OfText(Lines([header, .. rows])));
    }

    [Theory, InlineData("Ticker", "Price", false), InlineData("", "", true)]
    public void The_tickers_may_stand_above_their_quotes(string above, string below, bool spans)
    {
        var tickers = Clean[0].Skip(1).SelectMany(ticker => new[] { ticker, spans ? "" : ticker }).Prepend(above);
        var kinds = Clean[0].Skip(1).SelectMany(_ => "Close,Adj Close".Split(',')).Prepend(below);
        var rows = Clean.Skip(1).Select(row => row.Skip(1).SelectMany(price => new[] { "7", price }).Prepend(row[0]));

        AssertClean(OfText(Lines([tickers, kinds, .. rows])));
    }

    /// <summary>D, T and P are the date, the ticker and the price.</summary>
    [Theory]
    [InlineData("symbol,date,open,close,volume,adjusted", "T,D,1,2,300,P")]
    [InlineData(",Date,variable,value", "5,D,T,P")]
    [InlineData("Tag,Titel,Kurs", "D,T,P")]
    [InlineData("date,currency,ticker,name,price,shares", "D,EUR,T,x,P,300")]
    [InlineData("date,ticker,price,adj_price", "D,T,7,P")]
    public void A_long_table_may_be_in_the_order_of_its_tickers_and_have_other_columns(string header, string pattern)
    {
        var rows = from asset in Enumerable.Range(1, 4)
                   from row in Clean.Skip(1)
                   select pattern.Split(',').Select(cell => cell switch { "D" => row[0], "T" => Clean[0][asset], "P" => row[asset], _ => cell });

        AssertClean(OfText(Lines([[header], .. rows])));
    }

    [Fact]
    public void Two_exchanges_are_joined_on_their_local_days()
    {
        var text = Regex.Replace(Text("long.csv"), @"(?<=-[0-9]{2}),(\w+)", match => $" 00:00:00{(match.Value == ",Oil" ? "+09" : "-05")}:00{match}");

        AssertClean(OfText(text));
        Assert.Contains("different times of day", Refusal(() => OfText(text.Replace(" 00:", " 16:"))).Cause);
    }

    [Fact]
    public void A_long_table_may_date_only_the_first_row_of_each_day() =>
        AssertClean(OfText(Regex.Replace(Text("long.csv"), "[0-9-]{10}(?!,Bank)", "")));

    [Fact]
    public void A_long_table_may_have_a_row_for_each_kind_of_quote()
    {
        var rows = Text("long.csv").TrimEnd().Split('\n').Skip(1).Select(line => line.Split(','))
            .SelectMany(row => new string[][] { [row[0], row[1], "High", "7"], [row[0], row[1], "Close", row[2]] });

        AssertClean(OfText(Lines([["Date,Ticker,Price,value"], .. rows])));
    }

    [Fact]
    public void Quotes_may_be_melted_into_a_long_table()
    {
        var wide = Text("quotes-dotted.csv").TrimEnd().Split('\n').Select(line => line.Split(',')).ToList();
        var rows = wide.Skip(1).SelectMany(row => row.Index().Skip(1).Select(cell => new[] { row[0], wide[0][cell.Index], cell.Item }));

        AssertClean(OfText(Lines([["Date,variable,value"], .. rows])));
    }

    [Fact]
    public void A_transposed_table_may_have_a_title_other_labels_and_dates_in_digits()
    {
        var lines = Text("transposed.csv").Replace("-", "").TrimEnd().Split('\n').Select(line => line.Insert(line.IndexOf(','), ",sector"));
        var problem = OfText(string.Join('\n', lines.Prepend("Closing prices")));

        AssertClean(problem);
        Assert.Equal("row-skipped column-skipped", problem.Codes());
    }

    [Fact]
    public void Dates_across_the_header_are_no_assets_unless_a_column_dates_the_rows()
    {
        const string Rest = ",2024-01,2024-02,2024-03\n2001,5,6,7\n2002,6,7,6\n2003,7,6,5";

        Assert.Equal(["2001", "2002", "2003"], OfText($"Ticker{Rest}").Input.Assets);
        Assert.Equal(["2024-01", "2024-02", "2024-03"], OfText($"Year{Rest}").Input.Assets);
        Assert.Contains("no column has the names of the assets", Refusal(() => OfText(Rest)).Cause);
    }

    [Fact]
    public void Two_headers_may_have_their_dates_last_and_a_column_of_notes()
    {
        var rows = Text("quotes-two-headers.csv").TrimEnd().Split('\n').Select(line => line.Split(','));

        AssertClean(OfText(Lines(rows.Select((row, line) => row[1..].Append(line switch { 0 => "Note", < 3 => "", _ => "x" }).Append(row[0])))));
    }

    [Theory]
    [InlineData("long.csv", "Chips,131.25", "Chips,oops", "Row 7, column 3 ('Chips'): 'oops' is not a number")]
    [InlineData("long.csv", "2024-02-29,Chips", "2024-01-31,Chips", "Row 7, column 2 ('ticker'): 'Chips' is repeated on '2024-01-31': row 3")]
    [InlineData("long.csv", "2024-02-29,Chips", "2024-02-30,Chips", "Row 7, column 1 ('Date'): '2024-02-30' is not a date")]
    [InlineData("long.csv", "2024-02-29,Chips", "2024-02-29,", "Row 7, column 2 ('ticker'): The ticker is missing")]
    [InlineData("long.csv", "price", "Volume", "Row 1, column 3: The table has a row for each date and ticker")]
    [InlineData("transposed.csv", "135.8", "oops", "Row 3, column 4 ('Chips'): 'oops' is not a number")]
    [InlineData("transposed.csv", "Oil", "Bank", "Row 4, column 1: The ticker 'Bank' is repeated: row 2, column 1")]
    [InlineData("quotes-two-headers.csv", ",131.25,", ",oops,", "Row 5, column 3 ('Chips'): 'oops' is not a number")]
    [InlineData("quotes-dotted.csv", ".Close", ".Open ", "Row 1, column 14: The ticker 'Bank.Open' is repeated")]
    [InlineData("one-stock-quotes.csv", "Date", "Date", "Row 1, column 2: These are one stock's quotes")]
    [InlineData("clean.csv", "Chips", "\"Chips", "Row 1: A quote is not closed")]
    public void A_fault_is_named_where_it_stands_in_the_file(string name, string sound, string faulty, string cause)
    {
        var error = Refusal(() => OfText(Text(name).Replace(sound, faulty)));

        Assert.StartsWith(cause, error.Cause);
        Assert.Equal($"line {cause[4]}", error.Place);
    }

    [Theory, InlineData("OPEN,LOW,Oil,Water"), InlineData("Small High,Small Low,High Yield,Low Vol"), InlineData("A.Close,B.Close,5\" disk,D")]
    public void Names_that_only_look_like_quotes_are_assets(string names) =>
        Assert.Equal(names.Split(','), OfText(Text("clean.csv").Replace("Bank,Chips,Oil,Water", names)).Input.Assets);

    [Fact]
    public void Columns_that_are_listed_are_assets_under_their_own_names()
    {
        Assert.Equal(["Bank.Close"], Open("quotes-dotted.csv", """{"assets": ["Bank.Close"]}""").Input.Assets);
        Assert.Equal(["Close/Last"], Open("one-stock-quotes.csv", """{"assets": ["Close/Last"]}""").Input.Assets);
    }

    [Fact]
    public void Row_numbers_are_no_dates() => Assert.Equal("no-dates", Open("row-numbers-no-dates.csv").Codes());

    [Fact]
    public void Text_in_a_code_page_is_refused_with_its_line_and_the_cure()
    {
        var error = Refusal(() => Open("windows-1252.csv"));

        Assert.Equal("line 1", error.Place);
        Assert.Contains("Save the file as UTF-8", error.Cause);
    }

    [Theory, InlineData("sep=;\n", ";", 4), InlineData("\n\"Two\nlines\"\n", "\t", 6), InlineData("", " , ", 3)]
    public void Lines_are_counted_as_an_editor_counts_them(string start, string separator, int line)
    {
        var text = start + Text("clean.csv").Replace(",", separator);

        AssertClean(OfText(text));
        Assert.Equal($"line {line}", Refusal(() => OfText(text.Replace("42.05", "oops"))).Place);
    }

    private static string Lines(IEnumerable<IEnumerable<string>> rows) => string.Join('\n', rows.Select(row => string.Join(',', row)));
}
