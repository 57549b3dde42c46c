using System.Globalization;
using System.Text.RegularExpressions;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Templates.Tables;

/// <summary>Orders periods that look like numbers: dates such as 31012024 and 07.2023, or counts such as a spreadsheet's serials.</summary>
internal static partial class NumericDates
{
    private const int FirstYear = 1800;
    private const int LastYear = 2200;

    /// <summary>A spreadsheet counts days from 1900. These are in 1954 and 2119.</summary>
    private const int FirstSerial = 20_000;
    private const int LastSerial = 80_000;

    private const double DaysInYear = 365.25;

    private static readonly Layout[] FullDates =
        [new("yyyyMMdd", null, true), new("ddMMyyyy", DateOrder.DayFirst, true), new("MMddyyyy", DateOrder.MonthFirst, true)];

    private static readonly Layout[] Layouts =
    [
        .. FullDates, new("yyyyMM", null, true), new("MMyyyy", null, true), new("yyyy.MM", null, true), new("M.yyyy", null, true),
        new("yyyy.M", null, false), new("yyMMdd", DateOrder.YearFirst, false), new("ddMMyy", DateOrder.DayFirst, false),
        new("MMddyy", DateOrder.MonthFirst, false),
    ];

    /// <summary>Whether every cell is a day with a year of four digits, in one layout.</summary>
    public static bool AreFullDates(Table table, int column) => Array.Exists(FullDates, layout => layout.ReadAll(table, column) is not null);

    /// <summary>Whether the cells are dates in some layout, and run one way in it.</summary>
    public static bool RunAsDates(Table table, int column) =>
        Array.Exists(Layouts, layout => layout.ReadAll(table, column) is { } times && RunOneWay(times));

    /// <summary>Whether the numbers never fall, or never rise.</summary>
    public static bool RunOneWay(double[] times) => FindTurn(times) < 0;

    /// <summary>Whether a number may be a year, a serial with or without a time of day, seconds since 1970, or a date in digits.</summary>
    public static bool MayBeDate(double number) => double.IsInteger(number) ? number > FirstYear : number is > FirstSerial and < LastSerial;

    public static Timeline Read(Table table, int column, DateOrder? given)
    {
        foreach (var row in table.Rows.Where(row => !CellNumbers.IsNumber(row[column])))
            throw table.Error(row, column, $"{Wording.Quote(row[column])} is not a number, as the other periods are.");
        var readings = Layouts.Select(layout => (Layout: layout, Times: layout.ReadAll(table, column)!))
            .Where(reading => reading.Times is not null)
            .Select(reading => (reading.Layout, Timeline: new Timeline(reading.Times, reading.Layout.IsInDays)))
            .ToList();
        if (given is not null)
        {
            readings = readings.FindAll(reading => reading.Layout.Order == given) is [_, ..] inOrder ? inOrder
                : readings.FindAll(reading => reading.Layout.Order is null);
        }

        if (readings.Count == 0)
            RefuseFaultyDate(table, column, given);
        double[] sizes = [.. table.Rows.Select(row => CellNumbers.ReadAny(row[column])!.Value)];
        var all = readings.ConvertAll(reading => reading.Timeline);
        if (given is null && !readings.Exists(reading => reading.Layout.IsSure))
            all.Add(Counted(sizes));

        // A reading in which the rows run one way is the one meant. Rows in no order need a layout that leaves no doubt.
        var meant = all.FindAll(timeline => RunOneWay(timeline.Times)) is [_, ..] running ? running
            : readings.FindAll(reading => reading.Layout.IsSure || (given is not null && reading.Layout.Order == given))
                .ConvertAll(reading => reading.Timeline);
        if (meant.Count == 0)
        {
            var row = table.Rows[Math.Max(FindTurn(sizes), 0)];
            var option = readings.Exists(reading => reading.Layout.Order is not null) ? "set 'data.dateOrder'" : "write dates such as 2024-01-31";
            throw table.Error(row, column, $"The periods neither rise nor fall throughout: {Wording.Quote(row[column])} is out of order. "
                + $"Sort the rows, or {option}. If the column is an asset, list it in 'assets'.");
        }

        // Of readings that agree on the order, one with days and years exchanged spans far too long a time.
        var orders = meant.ConvertAll(timeline => timeline.Order());
        if (orders.TrueForAll(order => order.SequenceEqual(orders[0])))
            return meant.MinBy(timeline => (!timeline.IsInDays, timeline.Times.Max() - timeline.Times.Min()))!;
        throw table.Error(table.Rows[0], column, $"Dates such as {Wording.Quote(table.Rows[0][column])} can be read in ways that order the rows "
            + "differently. Set 'data.dateOrder' to 'day-first', 'month-first' or 'year-first'.");
    }

    /// <summary>Plain numbers, in days if their size shows them to be years, serials, or seconds or milliseconds since 1970.</summary>
    private static Timeline Counted(double[] numbers)
    {
        double? days = (numbers.Min(), numbers.Max()) switch
        {
            ( > FirstYear, < LastYear) when Array.TrueForAll(numbers, double.IsInteger) => DaysInYear,
            ( > FirstSerial, < LastSerial) => 1,
            ( > 1e8, < 5e9) => 1.0 / TimeSpan.SecondsPerDay,
            ( > 2.2e11, < 5e12) => 1.0 / TimeSpan.MillisecondsPerDay,
            _ => null,
        };
        return new Timeline(Array.ConvertAll(numbers, number => number * (days ?? 1)), IsInDays: days is not null);
    }

    /// <summary>Cells that no one layout fits are not counts if most are full dates, or if the order of their parts was given.</summary>
    private static void RefuseFaultyDate(Table table, int column, DateOrder? given)
    {
        var (nearest, fits) = (given is null ? FullDates : Layouts.Where(layout => layout.Order is null || layout.Order == given))
            .Select(layout => (Layout: layout, Fits: table.Rows.Count(row => layout.Read(row[column]) is not null))).MaxBy(pair => pair.Fits);
        if (given is null && 2 * fits <= table.Rows.Count)
            return;
        var faulty = table.Rows.First(row => nearest.Read(row[column]) is null);
        var how = given is null ? "like the others" : "in the order of 'data.dateOrder', which periods that are plain numbers do not take";
        throw table.Error(faulty, column, $"{Wording.Quote(faulty[column])} is not a date {how}.");
    }

    /// <summary>The first position that goes against the direction of those before it; −1 if there is none.</summary>
    private static int FindTurn(double[] times)
    {
        var direction = 0;
        for (var row = 1; row < times.Length; row++)
        {
            var step = times[row].CompareTo(times[row - 1]);
            if (step * direction < 0)
                return row;
            direction = step == 0 ? direction : step;
        }

        return -1;
    }

    [GeneratedRegex(@"^[0-9]{5,8}$|^[0-9]{1,4}[.,][0-9]{1,4}$")]
    private static partial Regex Digits();

    /// <param name="Order">The order that it stands for; null if the place of the year says all.</param>
    /// <param name="IsSure">Whether other numbers hardly ever fit it. A spreadsheet saves October, 2023.10, as 2023.1.</param>
    private sealed record Layout(string Format, DateOrder? Order, bool IsSure)
    {
        /// <summary>2024.2 may be February or the second quarter.</summary>
        public bool IsInDays => Format != "yyyy.M";

        public double[]? ReadAll(Table table, int column)
        {
            double[] times = [.. table.Rows.Select(row => Read(row[column])).TakeWhile(time => time is not null).Select(time => time!.Value)];
            return times.Length == table.Rows.Count ? times : null;
        }

        /// <summary>A spreadsheet drops the zero in front of 01022024.</summary>
        public double? Read(ReadOnlySpan<char> cell)
        {
            if (!Digits().IsMatch(cell))
                return null;
            var text = cell.Length == Format.Length - 1 && !Format.Contains('.') ? $"0{cell}" : cell.ToString().Replace(',', '.');
            return DateOnly.TryParseExact(text, Format, CultureInfo.InvariantCulture, DateTimeStyles.None, out var day)
                && day.Year is > FirstYear and < LastYear ? day.DayNumber : null;
        }
    }
}
