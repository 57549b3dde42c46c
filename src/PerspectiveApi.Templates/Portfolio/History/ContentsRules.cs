using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>The field <c>data.contents</c>.</summary>
internal enum TableContents
{
    Prices,
    Returns,
    PercentReturns,
    GrossReturns,
}

/// <summary>Tells prices from returns, and refuses values that are not what the table is said to hold.</summary>
internal sealed class ContentsRules(PriceTable table, WarningList warnings)
{
    /// <summary>Most returns are smaller than this, and most prices are not.</summary>
    private const double Small = 0.25;

    /// <summary>Where most returns are larger than this, they may be percentages without their signs.</summary>
    private const double Usual = 0.1;

    /// <summary>No market gains or loses this much in most periods.</summary>
    private const double Huge = 0.5;

    /// <summary>In a table with fewer rows, an index that starts at 1 may well scatter.</summary>
    private const int FewPeriods = 12;

    private readonly List<Period> periods = table.Periods;

    private IEnumerable<double> Known => periods.SelectMany(period => period.Values).Where(value => !double.IsNaN(value));

    /// <summary>What the table holds. Returns of any kind are left in it as fractions.</summary>
    public TableContents Settle(TableContents? stated)
    {
        var contents = stated ?? Guess();
        CheckValues(contents);
        var size = stated is null && !HasPercentSigns() ? Usual : Huge;
        if (contents != TableContents.Prices && MostlyAbove(Known, size))
            warnings.Add("large-returns", $"As read, most returns are gains or losses of over {size:0%}. Check or set 'data.contents'.", table.Place);
        return contents;
    }

    /// <summary>Whether most returns are so large that they may be in other units, or for long periods.</summary>
    public static bool AreLarge(IEnumerable<double[]> returns) =>
        MostlyAbove(returns.SelectMany(row => row).Where(value => !double.IsNaN(value)), Usual);

    /// <summary>Whether most values are near 1, as gross returns are.</summary>
    public static bool AreNearOne(IEnumerable<double> values) => 2 * values.Count(value => Math.Abs(value - 1) < Small) > values.Count();

    /// <summary>Whether most values are huge and none is a loss, as with gross returns in any unit.</summary>
    public static bool AreHugeGains(IEnumerable<double> values) => !values.Any(value => value < 0) && MostlyAbove(values, Huge);

    /// <summary>Returns have percent signs, or are often negative, or are small and not all positive. Small and all positive may be either.</summary>
    private TableContents Guess()
    {
        var (count, negative, small) = (Known.Count(), Known.Count(value => value < 0), Known.Count(value => Math.Abs(value) < Small));
        if (HasPercentSigns() || 4 * negative > count || (negative > 0 && 2 * small > count))
        {
            RefusePricesAmongReturns();
            if (AreHugeGains(Known))
                throw table.Error(periods[0], 0, "Most returns are huge. Set 'data.contents' to 'gross-returns' if 100% is no change.");
            return TableContents.Returns;
        }

        if (ScattersAroundOne())
            throw table.Error(periods[0], 0, "The values scatter around 1. Set 'data.contents' to 'prices' or 'gross-returns'.");
        if (10 * small <= 9 * count)
            return TableContents.Prices;
        throw table.Error(periods[0], 0, "The values are small and none is negative. Set 'data.contents' to 'prices' or 'returns'.");
    }

    private void RefusePricesAmongReturns()
    {
        var assets = table.Assets.ToLookup(LooksLikePrices);
        if (!assets.Contains(true))
            return;
        var prices = table.Table.Describe(table.Columns[assets[true].First()]);
        foreach (var asset in assets[false].Concat(assets[true]))
        {
            foreach (var period in periods.Where(period => period.Values[asset] < 0 || HasPercentSign(period, asset)))
            {
                throw table.Error(period, asset, $"{Wording.Quote(table.TextOf(period, asset))} is not a positive price, but {prices} looks like "
                    + "prices. List columns of one kind in 'assets', or set 'data.contents' to 'returns' or 'percent-returns' if all are returns.");
            }
        }
    }

    private bool LooksLikePrices(int asset)
    {
        var known = periods.FindAll(period => !double.IsNaN(period.Values[asset]));
        return 2 * known.Count(period => period.Values[asset] >= Small && !HasPercentSign(period, asset)) > known.Count
            && 4 * known.Count(period => period.Values[asset] < 0) <= known.Count;
    }

    private static bool MostlyAbove(IEnumerable<double> values, double size) => 2 * values.Count(value => Math.Abs(value) > size) > values.Count();

    /// <summary>Half the columns are enough, since the returns of cash are smooth.</summary>
    private bool ScattersAroundOne() => !(periods.Count < FewPeriods && periods.Take(1).All(first => first.Values.All(value => value == 1)))
        && Known.Any(value => value < 1) && Known.Any(value => value > 1) && AreNearOne(Known)
        && 2 * table.Assets.Count(Scatters) >= table.Columns.Length;

    /// <summary>A price stays nearer to the one before than to its mean, and a return does not.</summary>
    private bool Scatters(int asset)
    {
        double[] known = [.. periods.Select(period => period.Values[asset]).Where(value => !double.IsNaN(value))];
        if (known.Length < 2)
            return false;
        var steps = known.Zip(known.Skip(1), (before, after) => (after - before) * (after - before)).Sum();
        var mean = known.Average();
        return steps > 0.5 * known.Sum(value => (value - mean) * (value - mean));
    }

    private bool HasPercentSign(Period period, int asset) => table.TextOf(period, asset).Contains('%');

    private bool HasPercentSigns() => periods.Exists(period => table.Assets.Any(asset => HasPercentSign(period, asset)));

    private void CheckValues(TableContents contents)
    {
        foreach (var period in periods)
        {
            var values = period.Values;
            for (var asset = 0; asset < values.Length; asset++)
            {
                var hasSign = HasPercentSign(period, asset);
                if (contents == TableContents.PercentReturns && !hasSign)
                    values[asset] /= 100;
                if (contents == TableContents.GrossReturns)
                    values[asset] -= 1;
                var fault = contents != TableContents.Prices
                    ? values[asset] < -1
                        ? "is a loss of more than everything. If the returns are percentages, set 'data.contents' to 'percent-returns'" : null
                    : values[asset] < Amounts.Smallest || hasSign
                    ? "is not a positive price. Leave the cell empty if the price is missing, or set 'data.contents' to 'returns' if it is a return"
                    : null;
                if (fault is not null)
                    throw table.Error(period, asset, $"{Wording.Quote(table.TextOf(period, asset))} {fault}.");
            }
        }
    }
}
