using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>The numbers of a table of prices or returns, by period and asset.</summary>
/// <param name="Columns">The column of each asset.</param>
/// <param name="Periods">Oldest first, without the rows that have no value at all, such as holidays.</param>
internal sealed record PriceTable(Table Table, int[] Columns, List<Period> Periods)
{
    /// <summary>The code of the warning that numbers were taken for gaps.</summary>
    public const string MarksCode = "gap-marks";

    /// <summary>What Kenneth French's data library, among others, writes for a missing value.</summary>
    private static readonly double[] UsualMarks = [-99.99, -999];

    /// <summary>The column of the dates; null if there is none, or it only numbers the rows.</summary>
    public int? Dates { get; private init; }

    /// <summary>Null unless the dates tell how long a period is.</summary>
    public Spacing? Spacing { get; private init; }

    public string Place => Table.Place;

    public IEnumerable<int> Assets => Enumerable.Range(0, Columns.Length);

    /// <param name="chosen">The columns to use; null for all.</param>
    public static PriceTable Read(Table table, JsonFields? data, JsonInput? chosen, WarningList warnings)
    {
        var named = chosen is { } names ? table.FindAll(names) : null;
        var dates = PeriodColumns.FindDates(table, named, warnings);
        var columns = named ?? PeriodColumns.FindAssets(table, dates, warnings);
        if (columns.Length == 0)
            throw chosen?.Error("A portfolio needs at least one asset.") ?? table.HeaderError(0, "The table has no column but that of the dates.");
        var dateOrder = data?.Optional("dateOrder")?.Choice<DateOrder>("order");
        var timeline = dates is { } column
            ? CellDates.Read(table, column, dateOrder)
            : new Timeline([.. table.Rows.Select((_, row) => (double)row)], IsInDays: false);
        var values = table.ReadNumbers(columns, data, " Each asset has a column, and 'assets' can say which columns those are.");
        ClearMarks(table, columns, values, data?.Optional("gapMarks"), warnings);
        var periods = timeline.Order().Where(row => !Array.TrueForAll(values[row], double.IsNaN))
            .Select(row => new Period(table.Rows[row], values[row], timeline.Times[row]))
            .ToList();
        if (periods.Count < values.Length)
            warnings.Add("gaps", $"{values.Length - periods.Count} rows have no value for any asset, and were left out.", table.Place);

        var isNumbered = dates is { } counter && PeriodColumns.NumbersRows(table, counter);
        if (dates is null || isNumbered)
        {
            var oldest = isNumbered ? "the row with the lowest number" : "its first row";
            warnings.Add("no-dates", $"The table has no column of dates, so {oldest} is taken to be the oldest.", table.Place);
        }

        return new PriceTable(table, columns, periods)
        {
            Dates = isNumbered ? null : dates,
            Spacing = timeline.IsInDays && periods.Count > 1 ? Spacing.Of([.. periods.Select(period => period.Time)]) : null,
        };
    }

    public string NameOf(int asset) => Table.Headings[Columns[asset]];

    public ReadOnlySpan<char> TextOf(Period period, int asset) => period.Row[Columns[asset]];

    public InvalidInputException Error(Period period, int asset, string cause) => Table.Error(period.Row, Columns[asset], cause);

    /// <summary>The table of some of the assets.</summary>
    public PriceTable Only(int[] assets) => this with
    {
        Columns = Array.ConvertAll(assets, asset => Columns[asset]),
        Periods = Periods.ConvertAll(period => period with { Values = Array.ConvertAll(assets, asset => period.Values[asset]) }),
    };

    /// <summary>Turns the numbers that stand for a missing value into gaps. A percent sign may follow one.</summary>
    private static void ClearMarks(Table table, int[] columns, double[][] values, JsonInput? field, WarningList warnings)
    {
        HashSet<double> marks = [.. field?.Items().Select(mark => mark.Number()) ?? UsualMarks];
        var count = 0;
        foreach (var (row, numbers) in table.Rows.Zip(values))
        {
            for (var asset = 0; asset < numbers.Length; asset++)
            {
                var cell = row[columns[asset]];
                if (!marks.Contains(cell.EndsWith('%') ? CellNumbers.ReadAny(cell[..^1]) ?? double.NaN : numbers[asset]))
                    continue;
                numbers[asset] = double.NaN;
                if (count++ == 0 && field is null)
                    table.Warn(warnings, MarksCode, row, columns[asset], $"{Wording.Quote(cell)} was taken for a missing value, here and below.");
            }
        }
    }
}
