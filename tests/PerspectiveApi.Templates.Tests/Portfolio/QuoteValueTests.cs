using MathNet.Numerics.Distributions;
using static PerspectiveApi.Templates.Tests.TableFiles;

namespace PerspectiveApi.Templates.Tests.Portfolio;

public class QuoteValueTests
{
    private const int TicksInDay = 30;

    /// <summary>O, H, L, C and V are one stock's quotes, F is its volume with a fraction, and a digit is the close of another stock.</summary>
    [Theory]
    [InlineData("1. open,2. high,3. low,4. close,5. volume", "OHLCV", 4, "These are one stock's quotes")]
    [InlineData("<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>", "OHLCV", 4, "These are one stock's quotes")]
    [InlineData("Close Price,Open Price,High Price,Low Price,Total Traded Quantity", "COHLV", 4, "These are one stock's quotes")]
    [InlineData("High,Low", "HL", 12, "These are one stock's quotes")]
    [InlineData("A.High,A.Low", "HL", 12, "These quotes have no closing price")]
    [InlineData("A High,A Low", "HL", 12, "These quotes have no closing price")]
    [InlineData("Schluss,Erster,Hoch,Tief,Volumen", "COHLV", 12, "'Hoch' is the high and 'Tief' the low")]
    [InlineData("高値,安値,終値", "HLC", 12, "'高値' is the high and '安値' the low")]
    [InlineData("A,B,C,D,E,F,máx,mín,cierre", "123456HLC", 300, "'máx' is the high and 'mín' the low")]
    [InlineData("Kurs,Stück", "CV", 12, "'Stück' looks like a traded volume")]
    [InlineData("A,B,объём", "1CF", 40, "'объём' looks like a traded volume")]
    public void Quotes_are_refused_under_any_names_unless_they_are_listed(string names, string kinds, int days, string cause)
    {
        var text = Quotes(names, kinds, days);
        var first = names.Split(',')[0];

        Assert.Contains(cause, Refusal(() => OfText(text)).Cause);
        Assert.Equal([first], OfText(text, $$"""{"assets": ["{{first}}"]}""").Input.Assets);
        Assert.Equal(names.Split(','), OfText(text, """{"data": {"layout": "wide", "maxPriceJump": 1e300}}""").Input.Assets);
    }

    [Theory, InlineData("Low,Mid,High,Mkt"), InlineData("High,Mid,Low,Mkt"), InlineData("A_Low,A_High,High Volume,Low Volume")]
    public void Sorted_portfolios_are_assets_as_prices_and_as_returns(string names)
    {
        Assert.Equal(names.Split(','), OfText(Text("clean.csv").Replace("Bank,Chips,Oil,Water", names)).Input.Assets);
        Assert.Equal(names.Split(','), OfText($"{names}\n0.01,0.02,0.03,-0.01\n-0.02,-0.01,0.01,-0.02\n-0.03,-0.02,-0.01,0.04").Input.Assets);
    }

    [Theory, InlineData(6, 8), InlineData(40, 12), InlineData(40, 60)]
    public void Stocks_that_start_from_one_base_and_move_together_are_no_quotes(int assets, int days)
    {
        var random = new Random(days);
        for (var trial = 0; trial < 20; trial++)
        {
            var prices = Enumerable.Repeat(100.0, assets).ToList();
            List<string> lines = [string.Join(',', prices.Select((_, asset) => $"A{asset}"))];
            for (var day = 0; day < days; day++)
            {
                lines.Add(string.Join(',', prices));
                var market = Normal.Sample(random, 0, 0.01);
                prices = prices.ConvertAll(price => price * Math.Exp(Normal.Sample(random, market, 0.007)));
            }

            Assert.Equal(assets, OfText(string.Join('\n', lines)).Input.Assets.Length);
        }
    }

    private static string Quotes(string names, string kinds, int days)
    {
        var random = new Random(1);
        double[] closes = [50, 20, 35, 48, 52, 70, 110];
        List<string> lines = [$"Date,{names}"];
        for (var day = 0; day < days; day++)
        {
            var ticks = new double[TicksInDay];
            for (var tick = 0; tick < ticks.Length; tick++)
            {
                closes = Array.ConvertAll(closes, price => price * Math.Exp(Normal.Sample(random, 0, 0.003)));
                ticks[tick] = closes[0];
            }

            var volume = LogNormal.Sample(random, 13, 0.25);
            var cells = kinds.Select(kind => kind switch
            {
                'O' => ticks[0],
                'H' => ticks.Max(),
                'L' => ticks.Min(),
                'C' => ticks[^1],
                'V' => Math.Round(volume),
                'F' => volume,
                _ => closes[kind - '0'],
            });
            lines.Add($"{new DateTime(2024, 1, 1).AddDays(day):yyyy-MM-dd},{string.Join(',', cells)}");
        }

        return string.Join('\n', lines);
    }
}
