using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>The field <c>data.layout</c>.</summary>
internal enum Layout
{
    Auto,
    Wide,
}

/// <summary>Brings a table of prices or returns to the wide layout: a column for each asset, and a row for each period.</summary>
internal static class PriceLayout
{
    /// <summary>The code of the warning that says which columns of quotes were used.</summary>
    public const string QuotesCode = "quotes";

    private const string Kind = "ticker";

    /// <param name="chosen">The assets that the problem lists. Where they are columns of the file, those are taken as they stand.</param>
    public static Table Widen(Grid grid, Layout layout, JsonInput? chosen, WarningList warnings)
    {
        if (layout == Layout.Wide)
            return new Table(grid, Kind, warnings);
        HashSet<string> names = [.. chosen?.Items().Select(item => item.Name()) ?? []];
        grid = TransposedLayout.TryTurn(grid, warnings) ?? QuoteHeaders.TryJoin(grid, names) ?? grid;
        var table = new Table(grid, Kind, warnings);
        bool HasChosen() => names.Count > 0 && names.IsSubsetOf(table.Headings);
        if (!HasChosen())
            table = LongLayout.TryPivot(table, warnings) ?? table;
        if (!HasChosen())
            table = QuoteColumns.TryKeepPrices(table, warnings) ?? table;
        return table;
    }
}
