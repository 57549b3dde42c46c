using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>The field <c>data.holes</c>.</summary>
internal enum Holes
{
    Skip,
    Span,
}

/// <summary>Turns prices into returns. A return needs the prices at both ends of one period, so none spans a gap or a hole in the dates.</summary>
internal static class PriceReturns
{
    /// <summary>The code of the warning that names a hole.</summary>
    public const string HoleCode = "date-hole";

    /// <summary>Large stocks have moved by a factor of 3 in a day. A split of 4 for 1, or a price in pence, moves by more.</summary>
    private const double LargestJump = 3.5;

    /// <summary>A split of 2 for 1 moves a price by at least this, but so does a rare crash.</summary>
    private const double DoubtfulJump = 1.85;

    /// <summary>A row for each period that is not a hole, with NaN where a price is missing.</summary>
    public static List<double[]> Of(PriceTable prices, JsonFields? data, WarningList warnings)
    {
        var spacing = data?.Optional("holes")?.Choice<Holes>("treatment of holes") == Holes.Span ? null : prices.Spacing;
        var confirmed = data?.Optional("maxPriceJump") is { } field ? ReadFactor(field) : default(double?);
        List<double[]> returns = [];
        foreach (var (before, after) in prices.Periods.Zip(prices.Periods.Skip(1)))
        {
            if (spacing?.IsHole(after.Time - before.Time) == true)
            {
                WarnOfHole(prices, before, after, warnings);
                continue;
            }

            double[] row = [.. after.Values.Zip(before.Values, (now, then) => now / then - 1)];
            if (!row.Contains(double.NaN))
                CheckJumps(prices, before, after, confirmed, warnings);
            returns.Add(row);
        }

        return returns;
    }

    /// <summary>The rows of a table that has returns already. None may be a gain that would be refused as a jump in the price.</summary>
    public static List<double[]> AsGiven(PriceTable returns, JsonFields? data)
    {
        var rows = returns.Periods.ConvertAll(period => period.Values);
        var largest = data?.Optional("maxPriceJump") is { } field ? ReadFactor(field) : LargestJump;
        if (ContentsRules.AreLarge(rows))
            return rows;
        foreach (var period in returns.Periods)
        {
            if (Array.FindIndex(period.Values, value => 1 + value > largest) is >= 0 and var asset)
            {
                var factor = 1 + period.Values[asset];
                throw returns.Error(period, asset, $"{Wording.Quote(returns.TextOf(period, asset))} is a rise by a factor of {factor:G4} in one "
                    + $"period. Correct a return in other units. If the move is real, set 'data.maxPriceJump' to {Math.Floor(factor) + 1} or more.");
            }
        }

        return rows;
    }

    private static double ReadFactor(JsonInput field) =>
        field.Number() is > 1 and var factor ? factor : throw field.Error("This is a factor above 1: 10 allows a price to rise or fall tenfold.");

    private static void WarnOfHole(PriceTable prices, Period before, Period after, WarningList warnings)
    {
        var dates = prices.Dates!.Value;
        var message = $"{after.Time - before.Time:F0} days lie between {Wording.Quote(before.Row[dates])} and {Wording.Quote(after.Row[dates])}, "
            + $"where {prices.Spacing!.UsualDays:G3} are usual. No return spans this hole.";
        prices.Table.Warn(warnings, HoleCode, after.Row, dates, message);
    }

    private static void CheckJumps(PriceTable prices, Period before, Period after, double? confirmed, WarningList warnings)
    {
        for (var asset = 0; asset < after.Values.Length; asset++)
        {
            var (then, now) = (before.Values[asset], after.Values[asset]);
            var factor = Math.Max(now / then, then / now);
            if (factor <= (confirmed ?? DoubtfulJump))
                continue;
            var jump = $"The price {(now > then ? "rises" : "falls")} from {Wording.Quote(prices.TextOf(before, asset))} to "
                + $"{Wording.Quote(prices.TextOf(after, asset))} in one period, by a factor of {factor:G4}.";
            if (now / then > Amounts.Largest)
                throw prices.Error(after, asset, $"{jump} A return is at most 1e30.");
            if (factor > (confirmed ?? LargestJump))
            {
                throw prices.Error(after, asset, $"{jump} Correct a price in other units, and adjust the prices for any split. "
                    + $"If the move is real, set 'data.maxPriceJump' to {Math.Floor(factor) + 1} or more.");
            }

            prices.Table.Warn(warnings, "price-jump", after.Row, prices.Columns[asset], $"{jump} If that is a split, use adjusted prices.");
        }
    }
}
