using System.Text.RegularExpressions;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Templates.Tables;

/// <summary>Tells the columns that date or number a table's rows from those of its assets.</summary>
internal static partial class PeriodColumns
{
    private const string Words = "dates?|time|datetime|timestamp|day|week|month|quarter|year|period|datum|fecha|jahr|monat";
    private const string Advice = "If it is an asset, list it in 'assets'.";

    /// <summary>With fewer rows, prices may run 1, 2, 3 by chance.</summary>
    private const int FewestCounted = 5;

    /// <summary>Whether a name has a word for a period in it, as <c>Trade Date</c> has, or is a layout such as <c>yyyymm</c>.</summary>
    public static bool MentionsPeriods(ReadOnlySpan<char> heading) => PeriodName().IsMatch(heading) || PeriodWord().IsMatch(heading);

    /// <summary>The first column with dates. Failing that, one of numbers that is not a chosen asset, and is periods by its name or values.</summary>
    /// <param name="chosen">The columns that are assets for certain; null when none were named.</param>
    public static int? FindDates(Table table, int[]? chosen, WarningList warnings)
    {
        foreach (var column in table.Columns.Where(column => CellDates.IsDateLike(table.Rows[0][column])
            || CellDates.IsDateLike(table.Rows[^1][column])))
        {
            return column;
        }

        var (first, open) = (table.Columns[0], table.Columns.Except(chosen ?? []).ToList());
        var found = open.Where(column => NumericDates.AreFullDates(table, column))
            .Concat(open.Where(column => (column == first && PeriodName().IsMatch(table.Headings[column])) || IsNamedPeriods(table, column)));
        foreach (var column in found)
            return Taken(column);
        foreach (var column in open.Where(column => MayBePeriods(table, column)))
        {
            var heading = table.Headings[column];
            if (heading.Length == 0 || PeriodName().IsMatch(heading) || (chosen is [_, ..] && column < chosen.Min()))
                return Taken(column);
            if (chosen is null)
            {
                throw table.Error(table.Rows[0], column, $"Numbers that run one way from {Wording.Quote(table.Rows[0][column])} may be dates or "
                    + "prices. Name the column 'Date', or list the columns that are assets in 'assets'.");
            }
        }

        return table.Headings[first].Length == 0 ? first : null;

        int Taken(int column)
        {
            if (table.Headings[column] is { Length: > 0 } name && !PeriodName().IsMatch(name))
                warnings.Add("date-column", $"{Describe(table, column)} was taken for the dates. {Advice}", table.Place);
            return column;
        }
    }

    /// <summary>Every column but the dates, and those that number the rows or repeat a part of the date.</summary>
    public static int[] FindAssets(Table table, int? dates, WarningList warnings)
    {
        var skipped = Array.FindAll(table.Columns, column => column != dates && (IsCounter(table, column, dates) || IsNamedPeriods(table, column)));
        foreach (var column in skipped)
            warnings.Add("column-skipped", $"{Describe(table, column)} was taken to number the rows or periods. {Advice}", table.Place);
        return [.. table.Columns.Except(skipped).Where(column => column != dates)];
    }

    /// <summary>Whether the column that orders the rows only numbers them, as pandas and R do under no name.</summary>
    public static bool NumbersRows(Table table, int column) =>
        table.Headings[column].Length == 0 && CellNumbers.IsNumber(table.Rows[0][column]) && Numbers(table, column) is var numbers
        && Array.TrueForAll(numbers, double.IsInteger) && !Array.TrueForAll(numbers, NumericDates.MayBeDate);

    private static string Describe(Table table, int column) => Wording.Capitalised(table.Describe(column));

    /// <summary>The name is not enough: <c>10 Year Note</c> and <c>DAY</c> are assets.</summary>
    private static bool IsNamedPeriods(Table table, int column) => MentionsPeriods(table.Headings[column])
        && (NumericDates.RunAsDates(table, column) || (Numbers(table, column) is [_, ..] numbers && Array.TrueForAll(numbers, double.IsInteger)));

    private static bool MayBePeriods(Table table, int column) => table.Rows.Count > 2 && CellNumbers.ReadAny(table.Rows[0][column]) >= 1
        && Numbers(table, column) is var numbers && numbers.Distinct().Count() == table.Rows.Count
        && (NumericDates.RunAsDates(table, column) || (NumericDates.RunOneWay(numbers) && Array.TrueForAll(numbers, NumericDates.MayBeDate)));

    private static bool IsCounter(Table table, int column, int? dates)
    {
        var (isInFront, isNamed) = (column < dates, CounterName().IsMatch(table.Headings[column]));
        if (isInFront && table.Headings[column].Length == 0)
            return true;
        if (CellNumbers.ReadAny(table.Rows[0][column]) is not { } start || !double.IsInteger(start))
            return false;
        var numbers = Numbers(table, column);
        if (!Array.TrueForAll(numbers, double.IsInteger) || numbers.Distinct().Count() < table.Rows.Count)
            return false;
        var (runs, isUnbroken) = (NumericDates.RunOneWay(numbers), numbers.Max() - numbers.Min() == numbers.Length - 1);
        if ((isNamed && (isInFront || runs)) || (isUnbroken && (isInFront || (numbers.Length >= FewestCounted && numbers.Min() is 0 or 1))))
            return true;
        if (isInFront && runs)
        {
            throw table.Error(table.Rows[0], column,
                "Whole numbers that run one way in front of the dates may be row numbers or prices. List the columns that are assets in 'assets'.");
        }

        return false;
    }

    /// <summary>Without the cells that are not numbers.</summary>
    private static double[] Numbers(Table table, int column) => [.. table.Rows.Select(row => CellNumbers.ReadAny(row[column])).OfType<double>()];

    [GeneratedRegex("^(" + Words + "|[md_./-]*yy[ymd_./-]*)$",
        RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex PeriodName();

    [GeneratedRegex(@"(?<!\p{L})(" + Words + @")(?!\p{L})|(date|datum|month)$",
        RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex PeriodWord();

    [GeneratedRegex(@"^(#|n|no|nr|num|number|id|idx|index|obs|row|line|unnamed: 0)([ _]?(no|number|id))?\.?$",
        RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex CounterName();
}
