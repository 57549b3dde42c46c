using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Parts;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Portfolio.Risk;

/// <summary>The field <c>data.contents</c>.</summary>
internal enum TableContents
{
    Prices,
    Returns,
    PercentReturns,
    GrossReturns,
}

/// <summary>The field <c>data.gaps</c> of a portfolio.</summary>
internal enum Gaps
{
    DropPeriods,
    DropAssets,
    Refuse,
}

/// <summary>The field <c>data.shrinkage</c>.</summary>
internal enum Shrinkage
{
    LedoitWolf,
    None,
}

/// <summary>Turns a table of prices or returns, with a column for each asset and a row for each period, into means and a covariance.</summary>
internal sealed class ReturnHistory
{
    /// <summary>Most returns are smaller than this, and most prices are not.</summary>
    private const double Small = 0.25;

    /// <summary>Where most returns are larger than this, they may be percentages without their signs.</summary>
    private const double Usual = 0.1;

    /// <summary>No market gains or loses this much in most periods.</summary>
    private const double Huge = 0.5;

    /// <summary>In a table with fewer rows, an index that starts at 1 may well scatter.</summary>
    private const int FewPeriods = 12;

    private static readonly string[] Fields = ["csv", "contents", "gaps", "shrinkage", "periodsPerYear", "dateOrder", "decimalMark"];

    private static readonly string[] Quotes = ["Open", "High", "Low", "Close"];

    private readonly CsvTable table;
    private readonly WarningList warnings;
    private int[] columns;

    /// <summary>Oldest first, without the rows that have no value at all, such as holidays.</summary>
    private List<(CsvRow Row, double[] Values)> periods;

    private ReturnHistory(CsvTable table, JsonFields? data, JsonInput? chosen, WarningList warnings)
    {
        (this.table, this.warnings) = (table, warnings);
        var named = chosen is { } names ? table.FindAll(names) : null;
        var dates = PeriodColumns.FindDates(table, named, warnings);
        columns = named ?? PeriodColumns.FindAssets(table, dates, warnings);
        if (columns.Length == 0)
            throw chosen?.Error("A portfolio needs at least one asset.") ?? table.HeaderError(0, "The table has no column but that of the dates.");
        if (named is null && Array.TrueForAll(Quotes, quote => table.Headings.Contains(quote, StringComparer.OrdinalIgnoreCase)))
            throw table.HeaderError(columns[0], "Open, High, Low and Close are prices of one asset. Give each asset a column, or list 'assets'.");
        var dateOrder = data?.Optional("dateOrder")?.Choice<DateOrder>("order");
        var order = dates is { } column ? CellDates.Sort(table, column, dateOrder) : Enumerable.Range(0, table.Rows.Count);
        var values = table.ReadNumbers(columns, data, " Each asset has a column, and 'assets' can say which columns those are.");
        periods = [.. order.Select(row => (Row: table.Rows[row], Values: values[row])).Where(period => !period.Values.All(double.IsNaN))];
        if (periods.Count < values.Length)
            warnings.Add("gaps", $"{values.Length - periods.Count} rows have no value for any asset, and were left out.", Place);
        if (dates is null)
            warnings.Add("no-dates", "The table has no column of dates, so its first row is taken to be the oldest.", Place);
    }

    private string Place => table.Place;

    private IEnumerable<double> Known => periods.SelectMany(period => period.Values).Where(value => !double.IsNaN(value));

    /// <param name="file">The table, when it is a file of its own.</param>
    /// <param name="chosen">The columns to use; null for all.</param>
    public static Universe Read(JsonInput? field, CsvText? file, JsonInput? chosen, WarningList warnings)
    {
        var data = field?.Fields(Fields);
        var scale = data?.Optional("periodsPerYear")?.Positive("The number of periods in a year") ?? 1;
        var shrinks = data?.Optional("shrinkage")?.Choice<Shrinkage>("shrinkage") != Shrinkage.None;
        var history = new ReturnHistory(new CsvTable(CsvText.Of(data, file), "ticker", warnings), data, chosen, warnings);
        var stated = data?.Optional("contents")?.Choice<TableContents>("kind of contents");
        var contents = stated ?? history.GuessContents();
        history.CheckValues(contents);
        if (contents != TableContents.Prices)
            history.DoubtReturns(stated is null && !history.HasPercentSigns() ? Usual : Huge);
        var returns = history.Returns(contents, data?.Optional("gaps")?.Choice<Gaps>("treatment of gaps") ?? Gaps.DropPeriods);

        var assets = new AssetIndex(Array.ConvertAll(history.columns, column => history.table.Headings[column]), "asset of the table");
        if (assets.Count > InputLimits.Assets && !LedoitWolf.KeepsFactors(returns.Length, assets.Count))
            throw LimitErrors.At(history.Place, $"The table has {assets.Count} assets; with so many periods, the limit is {InputLimits.Assets}.");
        var means = Lists.ColumnMeans(returns);
        var (risk, shrinkage) =
            LedoitWolf.Estimate([.. returns.Select(row => row.Zip(means, (value, mean) => value - mean).ToArray())], shrinks, scale);
        return new Universe(assets, risk, new Estimate(contents, returns.Length, shrinkage, Array.ConvertAll(means, mean => mean * scale)));
    }

    /// <summary>Returns have percent signs, or are often negative, or are small and not all positive. Small and all positive may be either.</summary>
    private TableContents GuessContents()
    {
        var (count, negative, small) = (Known.Count(), Known.Count(value => value < 0), Known.Count(value => Math.Abs(value) < Small));
        if (HasPercentSigns() || 4 * negative > count || (negative > 0 && 2 * small > count))
        {
            RefusePricesAmongReturns();
            if (negative == 0 && MostlyAbove(Huge))
                throw table.Error(periods[0].Row, columns[0], "Most returns are huge. Set 'data.contents' to 'gross-returns' if 100% is no change.");
            return TableContents.Returns;
        }

        if (ScattersAroundOne())
            throw table.Error(periods[0].Row, columns[0], "The values scatter around 1. Set 'data.contents' to 'prices' or 'gross-returns'.");
        if (10 * small <= 9 * count)
            return TableContents.Prices;
        throw table.Error(periods[0].Row, columns[0], "The values are small and none is negative. Set 'data.contents' to 'prices' or 'returns'.");
    }

    private void RefusePricesAmongReturns()
    {
        var assets = Enumerable.Range(0, columns.Length).ToLookup(LooksLikePrices);
        if (!assets.Contains(true))
            return;
        var prices = columns[assets[true].First()];
        foreach (var asset in assets[false].Concat(assets[true]))
        {
            foreach (var (row, _) in periods.Where(period => period.Values[asset] < 0 || period.Row[columns[asset]].Contains('%')))
            {
                throw table.Error(row, columns[asset], $"{Wording.Quote(row[columns[asset]])} is not a positive price, but column {prices + 1} "
                    + $"({Wording.Quote(table.Headings[prices])}) looks like prices. List columns of one kind in 'assets', or set "
                    + "'data.contents' to 'returns' or 'percent-returns' if all are returns.");
            }
        }
    }

    private bool LooksLikePrices(int asset)
    {
        var known = periods.FindAll(period => !double.IsNaN(period.Values[asset]));
        return 2 * known.Count(period => period.Values[asset] >= Small && !period.Row[columns[asset]].Contains('%')) > known.Count
            && 4 * known.Count(period => period.Values[asset] < 0) <= known.Count;
    }

    private bool MostlyAbove(double size) => 2 * Known.Count(value => Math.Abs(value) > size) > Known.Count();

    private void DoubtReturns(double size)
    {
        if (MostlyAbove(size))
            warnings.Add("large-returns", $"As read, most returns are gains or losses of over {size:0%}. Check or set 'data.contents'.", Place);
    }

    /// <summary>Half the columns are enough, since the returns of cash are smooth.</summary>
    private bool ScattersAroundOne() => !(periods.Count < FewPeriods && periods.Take(1).All(first => first.Values.All(value => value == 1)))
        && Known.Any(value => value < 1) && Known.Any(value => value > 1) && 2 * Known.Count(value => Math.Abs(value - 1) < Small) > Known.Count()
        && 2 * Enumerable.Range(0, columns.Length).Count(Scatters) >= columns.Length;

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

    private bool HasPercentSigns() => periods.Exists(period => columns.Any(column => period.Row[column].Contains('%')));

    private void CheckValues(TableContents contents)
    {
        foreach (var (row, values) in periods)
        {
            for (var asset = 0; asset < values.Length; asset++)
            {
                var hasSign = row[columns[asset]].Contains('%');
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
                    throw table.Error(row, columns[asset], $"{Wording.Quote(row[columns[asset]])} {fault}.");
            }
        }
    }

    /// <summary>A return needs the prices at both ends of its period, so none spans a gap.</summary>
    private double[][] Returns(TableContents contents, Gaps gaps)
    {
        int[] missing = [.. Enumerable.Range(0, columns.Length).Select(asset => periods.Count(period => double.IsNaN(period.Values[asset])))];
        var worst = Array.IndexOf(missing, missing.Max());
        var lacks = $"{Wording.Quote(table.Headings[columns[worst]])} lacks the most values, {missing[worst]}";
        if (missing[worst] > 0 && (gaps == Gaps.Refuse || (gaps == Gaps.DropAssets && !missing.Contains(0))))
        {
            var (row, values) = periods.First(period => period.Values.Contains(double.NaN));
            throw table.Error(row, columns[Array.FindIndex(values, double.IsNaN)], "A value is missing. 'data.gaps' can be 'drop-periods'.");
        }

        if (missing[worst] > 0 && gaps == Gaps.DropAssets)
        {
            var dropped = columns.Where((_, asset) => missing[asset] > 0).Select(column => table.Headings[column]).ToList();
            warnings.Add("gaps", $"For missing values, {NameIndex.List("asset", "assets", dropped)} cannot be held.", Place);
            columns = [.. columns.Where((_, asset) => missing[asset] == 0)];
            periods = periods.ConvertAll(period => (period.Row, period.Values.Where((_, asset) => missing[asset] == 0).ToArray()));
        }

        var all = contents != TableContents.Prices ? periods.ConvertAll(period => period.Values)
            : [.. periods.Zip(periods.Skip(1), (before, after) => after.Values.Zip(before.Values, (now, then) => now / then - 1).ToArray())];
        var complete = all.FindAll(row => !row.Contains(double.NaN));
        var advice = complete.Count == all.Count ? "" : $" {lacks}. Leave such assets out with 'assets', or set 'data.gaps' to 'drop-assets'.";
        if (complete.Count < 2)
            throw new InvalidInputException(
                Place, $"A covariance needs 2 periods with a return for every asset, but there are {complete.Count}.{advice}");
        if (complete.Exists(row => Array.Exists(row, value => value > Amounts.Largest)))
            throw new InvalidInputException(Place, "The prices are so far apart that a return is above 1e30.");
        if (complete.Count < all.Count)
            warnings.Add("gaps", $"Only the {complete.Count} of {all.Count} periods with a return for every asset were used.{advice}", Place);
        return [.. complete];
    }
}
