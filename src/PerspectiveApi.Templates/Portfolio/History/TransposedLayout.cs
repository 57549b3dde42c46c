using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>A table with a row for each asset, and the dates across its header.</summary>
internal static class TransposedLayout
{
    /// <summary>A title may name the first and the last date.</summary>
    private const int FewestDates = 3;

    /// <summary>The header is among so many rows.</summary>
    private const int TopRows = 30;

    /// <summary>The same cells with rows and columns exchanged; null if the table is not of this kind.</summary>
    public static Grid? TryTurn(Grid grid, WarningList warnings)
    {
        var typical = grid.Typical;
        if (Array.Exists(typical.Cells, cell => CellDates.IsDateLike(cell.Span)))
            return null;
        var words = Array.FindIndex(typical.Cells, cell => CellNumbers.IsWord(cell.Span));
        var top = grid.Rows.FindIndex(0, Math.Min(TopRows, grid.Rows.IndexOf(typical)), row => FirstPeriod(row, mayBeNumbers: words >= 0) > words);
        if (top < 0 || (words >= 0 ? words : FindNumberedNames(grid, grid.Rows[top])) is not { } names)
            return null;

        var rows = grid.Rows[top..];
        var first = FirstPeriod(rows[0], mayBeNumbers: true);
        HeaderLayout.WarnOfSkipped(grid.Rows[..top], rows[0], grid.Places, warnings);
        if (first > names + 1)
        {
            var message = $"Column {names + 1} was taken for the assets' names, and the others in front of the dates were left out.";
            warnings.Add("column-skipped", message, grid.Places.Place(rows[0].Line));
        }

        // A column of the file is a line of the turned table.
        var header = new TableRow(names + 1, ["Date".AsMemory(), .. rows.Skip(1).Select(row => row.Cell(names))]);
        var periods = Enumerable.Range(first, rows.Max(row => row.Cells.Length) - first)
            .Select(column => new TableRow(column + 1, [.. rows.Select(row => row.Cell(column))]))
            .Where(period => period.Filled > 0);
        var places = grid.Places.Rearranged((line, column) => (rows[Math.Min(column, rows.Count - 1)].Line, line - 1));
        return grid with { Places = places, Rows = [header, .. periods] };
    }

    /// <summary>The column of tickers that are numbers. Null if it holds periods, beside assets named by dates, as futures are.</summary>
    private static int? FindNumberedNames(Grid grid, TableRow header)
    {
        var corner = Array.FindIndex(header.Cells, cell => !cell.IsEmpty);
        if (corner < FirstPeriod(header, mayBeNumbers: false))
            return PeriodColumns.MentionsPeriods(header[corner]) ? null : corner;
        throw grid.Places.Error(header.Line, corner, "The header has dates, but no column has the names of the assets. "
            + "Put those in front under 'Ticker', or set 'data.layout' to 'wide' if each column is an asset.");
    }

    /// <summary>The column where a row's dates begin; −1 unless most of its cells are dates.</summary>
    /// <param name="mayBeNumbers">Whether years and dates in digits count.</param>
    private static int FirstPeriod(TableRow row, bool mayBeNumbers)
    {
        int[] columns = [.. Enumerable.Range(0, row.Cells.Length)];
        var periods = Array.FindAll(columns, column => CellDates.IsDateLike(row[column]));
        if (periods.Length == 0 && mayBeNumbers)
        {
            periods = Array.FindAll(columns, column => CellNumbers.IsNumber(row[column]));
            var numbers = Array.ConvertAll(periods, column => CellNumbers.ReadAny(row[column])!.Value);
            if (!Array.TrueForAll(numbers, NumericDates.MayBeDate) || !NumericDates.RunOneWay(numbers))
                return -1;
        }

        // A mistyped first date has a digit, and is kept so that its fault is named.
        if (periods.Length < FewestDates || 2 * periods.Length <= row.Filled)
            return -1;
        return periods[0] > 1 && row[periods[0] - 1].ContainsAnyInRange('0', '9') ? periods[0] - 1 : periods[0];
    }
}
