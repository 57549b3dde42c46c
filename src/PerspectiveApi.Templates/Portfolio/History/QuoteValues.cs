using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>Refuses a table whose values are those of quotes, under names that do not say which column has the closing prices.</summary>
internal static class QuoteValues
{
    /// <summary>With fewer periods, any prices may look like quotes.</summary>
    private const int FewestPeriods = 6;

    /// <summary>With fewer periods, a few assets among many may look like quotes by chance.</summary>
    private const int ManyPeriods = 30;

    /// <summary>In the order of their levels, an asset's high is among so many columns above its low.</summary>
    private const int Neighbours = 8;

    /// <summary>The latest periods tell as much as all.</summary>
    private const int MostPeriods = 250;

    /// <summary>A volume moves at least so many times as much as the calmest price.</summary>
    private const double VolumeOverPrice = 2;

    private const string Cure = "Keep only a column of closing prices for each asset, or list the columns that are assets in 'assets'.";

    public static void Refuse(PriceTable table)
    {
        var periods = table.Periods.TakeLast(MostPeriods).ToList();
        var columns = table.Assets.Select(asset => (Asset: asset, Series: new Series([.. periods.Select(period => period.Values[asset])])))
            .Where(column => column.Series.Count >= FewestPeriods).OrderBy(column => column.Series.Level).ToList();
        var series = columns.ConvertAll(column => column.Series);
        var bars = Enumerable.Range(0, series.Count).Select(low => FindBar(series, low)).OfType<int[]>().ToList();
        if (bars.Count > 0 && (periods.Count >= ManyPeriods || 2 * bars.Sum(bar => bar.Length) >= table.Columns.Length))
        {
            var names = bars[0].Select(position => table.NameOf(columns[position].Asset)).ToList();
            throw table.Table.HeaderError(table.Columns[columns[bars[0][^1]].Asset], $"These look like one asset's quotes: "
                + $"{Wording.Quote(names[^1])} is the high and {Wording.Quote(names[0])} the low of "
                + $"{NameIndex.List("column", "columns", names[1..^1])}. {Cure}");
        }

        var calmest = series.Select(column => column.UsualMove).DefaultIfEmpty().Min();
        foreach (var (asset, column) in columns)
        {
            if (column.UsualMove > VolumeOverPrice * calmest && column.IsVolume(table.Spacing?.UsualDays))
            {
                throw table.Table.HeaderError(table.Columns[asset], $"{Wording.Quote(table.NameOf(asset))} looks like a traded volume: "
                    + $"it swings back and forth by {column.UsualMove:0%} in a usual period. {Cure}");
            }
        }
    }

    /// <summary>A low, the prices within its range, and its high; null if the column is no low.</summary>
    /// <param name="series">In the order of their levels.</param>
    private static int[]? FindBar(List<Series> series, int low)
    {
        for (var high = Math.Min(low + Neighbours, series.Count - 1); high > low + 1; high--)
        {
            var (top, bottom) = (series[high], series[low]);
            if (!top.IsHighOf(bottom) || !top.MovesWith(bottom))
                continue;
            int[] within = [.. Enumerable.Range(low + 1, high - low - 1).Where(at => top.IsAbove(series[at]) && series[at].IsAbove(bottom))];
            if (within.Length > 1 || (within is [var close] && series[close].SwingsBetween(bottom, top)))
                return [low, .. within, high];
        }

        return null;
    }
}
