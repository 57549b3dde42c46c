using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Parts;
using PerspectiveApi.Templates.Portfolio.Risk;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>The field <c>data.gaps</c> of a portfolio.</summary>
internal enum Gaps
{
    DropPeriods,
    DropAssets,
    Refuse,
}

/// <summary>Turns a table of prices or returns into means and a covariance.</summary>
internal static class ReturnHistory
{
    private static readonly string[] Fields =
    [
        .. TableSource.Fields, "layout", "contents", "gaps", "gapMarks", "holes", "maxPriceJump", "shrinkage", "periodsPerYear", "dateOrder",
        "decimalMark",
    ];

    /// <param name="file">The table, when it is a file of its own.</param>
    /// <param name="chosen">The assets to use; null for all.</param>
    public static Universe Read(JsonInput? field, TableSource? file, JsonInput? chosen, WarningList warnings)
    {
        var data = field?.Fields(Fields);
        var scale = data?.Optional("periodsPerYear")?.Positive("The number of periods in a year");
        var target = data?.Optional("shrinkage")?.Choice<Shrinkage>("shrinkage") ?? Shrinkage.Diagonal;
        var layout = data?.Optional("layout")?.Choice<Layout>("layout") ?? Layout.Auto;
        var table = PriceTable.Read(PriceLayout.Widen(TableSource.Read(data, file), layout, chosen, warnings), data, chosen, warnings);
        var contents = new ContentsRules(table, warnings).Settle(data?.Optional("contents")?.Choice<TableContents>("kind of contents"));
        if (contents == TableContents.Prices && layout == Layout.Auto && chosen is null)
            QuoteValues.Refuse(table);
        table = TreatGaps(table, data?.Optional("gaps")?.Choice<Gaps>("treatment of gaps") ?? Gaps.DropPeriods, warnings);
        var all = contents == TableContents.Prices ? PriceReturns.Of(table, data, warnings) : PriceReturns.AsGiven(table, data);
        var returns = Complete(table, all, contents, warnings);

        var assets = new AssetIndex([.. table.Assets.Select(table.NameOf)], "asset of the table");
        if (assets.Count > InputLimits.Assets && !SampleCovariance.KeepsFactors(returns.Length, assets.Count))
            throw LimitErrors.At(table.Place, $"The table has {assets.Count} assets; with so many periods, the limit is {InputLimits.Assets}.");
        var means = Lists.ColumnMeans(returns);
        var (risk, shrinkage) = SampleCovariance.Estimate(SampleCovariance.Centre(returns, means), target, scale ?? 1);
        var estimate = new Estimate(contents, returns.Length, shrinkage, Spacing.NameOfPeriod(table.Spacing, scale ?? 1))
        {
            IsPerPeriod = scale is null && table.Dates is not null && table.Spacing?.PeriodsPerYear != 1,
            PeriodsPerYear = table.Spacing?.PeriodsPerYear,
        };
        return new Universe(assets, risk, estimate)
        {
            Means = Array.ConvertAll(means, mean => mean * (scale ?? 1)),
            Returns = Scenarios.AreFew(returns.Length, assets.Count) ? returns : null,
        };
    }

    private static int[] CountGaps(PriceTable table) =>
        [.. table.Assets.Select(asset => table.Periods.Count(period => double.IsNaN(period.Values[asset])))];

    private static PriceTable TreatGaps(PriceTable table, Gaps gaps, WarningList warnings)
    {
        if (gaps == Gaps.DropPeriods || table.Periods.Find(period => period.Values.Contains(double.NaN)) is not { } first)
            return table;
        var missing = CountGaps(table);
        if (gaps == Gaps.Refuse || !missing.Contains(0))
            throw table.Error(first, Array.FindIndex(first.Values, double.IsNaN), "A value is missing. 'data.gaps' can be 'drop-periods'.");
        var dropped = table.Assets.Where(asset => missing[asset] > 0).Select(table.NameOf).ToList();
        warnings.Add("gaps", $"For missing values, {NameIndex.List("asset", "assets", dropped)} cannot be held.", table.Place);
        return table.Only([.. table.Assets.Where(asset => missing[asset] == 0)]);
    }

    /// <summary>The periods that have a return for every asset.</summary>
    private static double[][] Complete(PriceTable table, List<double[]> all, TableContents contents, WarningList warnings)
    {
        var complete = all.FindAll(row => !row.Contains(double.NaN));
        var advice = "";
        if (complete.Count < all.Count)
        {
            var (worst, missing) = CountGaps(table).Index().MaxBy(pair => pair.Item);
            advice = $" {Wording.Quote(table.NameOf(worst))} lacks the most values, {missing}. "
                + "Leave such assets out with 'assets', or set 'data.gaps' to 'drop-assets'.";
            warnings.Add("gaps", $"Only the {complete.Count} of {all.Count} periods with a return for every asset were used.{advice}", table.Place);
        }

        if (complete.Count >= 2)
            return [.. complete];
        if (complete.Count == 0 && all.Count > 0 && table.Spacing?.UsualDays < 1)
            advice = $" If the assets are priced at different times of day, write each date as the local day, with no time.{advice}";
        if (contents == TableContents.Prices && all.Count < table.Periods.Count - 1)
            advice += " No return spans a hole in the dates, unless 'data.holes' is 'span'.";
        throw new InvalidInputException(
            table.Place, $"A covariance needs 2 periods with a return for every asset, but there are {complete.Count}.{advice}");
    }
}
