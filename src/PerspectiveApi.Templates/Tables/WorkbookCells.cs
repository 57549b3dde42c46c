using System.Globalization;
using System.Text.RegularExpressions;
using ExcelDataReader;

namespace PerspectiveApi.Templates.Tables;

/// <summary>Gives a workbook's cell the text that it would have in CSV, with every digit of a number and no doubt about a date.</summary>
internal static partial class WorkbookCells
{
    /// <summary>A hundred times this still fits a decimal, which moves the point without rounding.</summary>
    private const double LargestShare = 1e20;

    public static string Text(IExcelDataReader reader, int column) => reader.GetValue(column) switch
    {
        null => reader.GetCellError(column) switch
        {
            null => "",
            CellError.NA => "#N/A",
            CellError.DIV0 => "#DIV/0!",
            var error => $"#{error}!",
        },
        double number => Text(number, reader.GetNumberFormatString(column) ?? ""),
        DateTime time => time.ToString(time == time.Date ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFF", CultureInfo.InvariantCulture),
        var other => Convert.ToString(other, CultureInfo.InvariantCulture)!.Trim(),
    };

    /// <summary>A percent sign in a format multiplies what is shown by 100, unless it is quoted or escaped.</summary>
    private static string Text(double number, string format)
    {
        var digits = number.ToString(CultureInfo.InvariantCulture);
        if (!format.Contains('%') || !(Math.Abs(number) <= LargestShare))
            return digits;
        if (Literals().Replace(format, "").Contains('%'))
        {
            var shown = 100 * decimal.Parse(digits, NumberStyles.Float, CultureInfo.InvariantCulture);
            return string.Create(CultureInfo.InvariantCulture, $"{shown:G29}%");
        }

        return Padding().Replace(format, "").Contains('%') ? $"{digits}%" : digits;
    }

    [GeneratedRegex(@"""[^""]*""|[\\_*].")]
    private static partial Regex Literals();

    /// <summary>Leaves a space as wide as the character, and does not show it.</summary>
    [GeneratedRegex("_.")]
    private static partial Regex Padding();
}
