using System.Globalization;
using System.Text.RegularExpressions;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Templates.Tables;

/// <summary>The field <c>data.dateOrder</c>: how to read a date such as 01/02/03.</summary>
internal enum DateOrder
{
    DayFirst,
    MonthFirst,
    YearFirst,
}

/// <summary>Reads a table's column of dates.</summary>
internal static partial class CellDates
{
    /// <summary>Whether a cell is a date in some order of its parts, and not a number.</summary>
    private static bool IsDate(ReadOnlySpan<char> cell) =>
        IsDateLike(cell) && cell.ToString() is var text && Enum.GetValues<DateOrder>().Any(order => Read(text, order) is not null);

    /// <summary>Whether a cell has the look of a date, even of one that no calendar has.</summary>
    public static bool IsDateLike(ReadOnlySpan<char> cell) =>
        cell.Length is >= 5 and <= 60 && (ThreeNumbers().IsMatch(cell) || WithMonth().IsMatch(cell)) && !CellNumbers.IsNumber(cell);

    /// <summary>The time of each row, none twice.</summary>
    public static Timeline Read(Table table, int column, DateOrder? given)
    {
        var isNumeric = 2 * table.Rows.Count(row => CellNumbers.IsNumber(row[column])) > table.Rows.Count;
        var timeline = isNumeric ? NumericDates.Read(table, column, given) : new Timeline(ReadAll(table, column, given), IsInDays: true);
        var order = timeline.Order();
        foreach (var (earlier, later) in order.Zip(order.Skip(1)).Where(pair => timeline.Times[pair.First] == timeline.Times[pair.Second]))
        {
            var row = table.Rows[later];
            var other = table.Places.Row(table.Rows[earlier].Line, column);
            throw table.Error(row, column, $"The date {Wording.Quote(row[column])} is repeated: {other} has it too.");
        }

        return timeline;
    }

    private static double[] ReadAll(Table table, int column, DateOrder? given)
    {
        var cells = table.Rows.ConvertAll(row => row[column].ToString());
        DateOrder[] orders = given is { } order ? [order] : Enum.GetValues<DateOrder>();
        var readings = orders.Select(order => cells.Select(cell => Read(cell, order)).TakeWhile(date => date is not null).ToList()).ToList();
        var whole = readings.FindAll(dates => dates.Count == cells.Count);
        if (whole.Count == 0)
        {
            var row = readings.Max(dates => dates.Count);
            var cause =
                IsDate(cells[row]) ? "does not have its day and month in the order of the other dates, or of 'data.dateOrder'" : "is not a date";
            throw table.Error(table.Rows[row], column, $"{Wording.Quote(cells[row])} {cause}. Dates such as 2024-01-31 are always understood.");
        }

        // Where several orders give dates, but only one has the rows running one way, that one is meant.
        if (whole.FindAll(dates => IsMonotonic(dates)) is [_, ..] monotonic)
            whole = monotonic;

        // With dots, the month comes first only if nothing else fits.
        if (whole.Count > 1 && cells[0].Count('.') == 2 && char.IsAsciiDigit(cells[0][0]))
            whole.Remove(readings[Array.IndexOf(orders, DateOrder.MonthFirst)]);
        foreach (var row in Enumerable.Range(0, cells.Count).Where(row => whole.Exists(dates => dates[row] != whole[0][row])))
        {
            var choices = string.Join(" or ", whole.Select(dates => $"{dates[row]:yyyy-MM-dd}").Distinct());
            throw table.Error(table.Rows[row], column,
                $"The date {Wording.Quote(cells[row])} may be {choices}. Set 'data.dateOrder' to 'day-first', 'month-first' or 'year-first'.");
        }

        return [.. whole[0].Select(date => (date!.Value - whole[0][0]!.Value).TotalDays)];
    }

    private static bool IsMonotonic(List<DateTime?> dates) => dates.Zip(dates.Skip(1), (first, second) => first < second).Distinct().Count() <= 1;

    /// <summary>A year of four digits in front, or a month's name, leaves no doubt, and then the order does not matter.</summary>
    private static DateTime? Read(string cell, DateOrder order)
    {
        if (ThreeNumbers().Match(cell) is { Success: true, Groups: var parts })
        {
            var (first, second, third) = (parts["first"].Value, parts["second"].Value, parts["third"].Value);
            var (year, month, day) = first.Length == 4 || order == DateOrder.YearFirst ? (first, second, third)
                : order == DateOrder.DayFirst ? (third, second, first)
                : (third, first, second);
            if (year.Length is not (2 or 4) || day.Length > 2)
                return null;
            cell =
                $"{(year.Length == 4 ? "" : year[0] < '5' ? "20" : "19")}{year}-{month.PadLeft(2, '0')}-{day.PadLeft(2, '0')}{parts["time"].Value}";
        }
        else if (DateTime.TryParseExact(cell, ["MMM-yy", "MMM yy"], CultureInfo.InvariantCulture, DateTimeStyles.None, out var month))
        {
            return month;
        }
        else if (!WithMonth().IsMatch(cell))
        {
            return null;
        }

        const DateTimeStyles Universal = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        return DateTime.TryParse(Suffixes().Replace(cell, ""), CultureInfo.InvariantCulture, Universal, out var date) ? date : null;
    }

    [GeneratedRegex(@"^(?<first>[0-9]{1,4})[-/.] ?(?<second>[0-9]{1,2})[-/.] ?(?<third>[0-9]{1,4})(?<time>[T ,].*)?$", RegexOptions.ExplicitCapture)]
    private static partial Regex ThreeNumbers();

    /// <summary>A month by its name, with a year; or a year and a month in numbers.</summary>
    [GeneratedRegex(
        @"^([a-z]{3,9},? )?([0-9]{1,4}(st|nd|rd|th)?[-/. ]*)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/., ]*[0-9].*[0-9a-z]$"
        + @"|^[0-9]{4}[-/][0-9]{1,2}$|^[0-9]{1,2}[-/][0-9]{4}$",
        RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex WithMonth();

    [GeneratedRegex(@"(?<=[0-9])(st|nd|rd|th)\b| UTC$", RegexOptions.ExplicitCapture)]
    private static partial Regex Suffixes();
}
