using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;

namespace PerspectiveApi.Templates.Tables;

/// <summary>Reads a number as a spreadsheet shows it: with grouped thousands, a currency or percent sign, or brackets for a minus.</summary>
internal static partial class CellNumbers
{
    private static readonly SearchValues<char> Plain = SearchValues.Create("0123456789.+-eE");

    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Gaps =
        new HashSet<string>(
            ["", "NA", "N/A", "#N/A", "#N/A N/A", "<NA>", "NaN", "null", "None", "-", "--", "–", "—", "."], StringComparer.OrdinalIgnoreCase)
            .GetAlternateLookup<ReadOnlySpan<char>>();

    public static bool IsGap(ReadOnlySpan<char> cell) => Gaps.Contains(cell);

    public static bool IsNumber(ReadOnlySpan<char> cell) => ReadAny(cell) is not null;

    /// <summary>Whether a cell is text such as a name: no number, gap or date.</summary>
    public static bool IsWord(ReadOnlySpan<char> cell) => !IsGap(cell) && !IsNumber(cell) && !CellDates.IsDateLike(cell);

    /// <summary>With a point as the decimal mark, or failing that a comma.</summary>
    public static double? ReadAny(ReadOnlySpan<char> cell) => Read(cell, '.') ?? Read(cell, ',');

    /// <summary>Null unless the cell is a finite number when <paramref name="mark"/> is the decimal mark.</summary>
    public static double? Read(ReadOnlySpan<char> cell, char mark)
    {
        if (!cell.ContainsAnyExcept(Plain) && (mark == '.' || !cell.Contains('.')))
            return Parse(cell);
        var match = (mark == '.' ? WithPoint() : WithComma()).Match(Currency().Replace(cell.ToString(), "").Replace('−', '-').Trim());
        if (!match.Success || match.Groups["open"].Success != match.Groups["close"].Success)
            return null;
        var minuses = match.Groups["minus"].Captures.Count + (match.Groups["open"].Success ? 1 : 0);
        var digits = $"{string.Concat(match.Groups["whole"].Value.Where(char.IsAsciiDigit))}.{match.Groups["fraction"].Value}";

        // Moving the exponent gives 1.1% the very value of 0.011, which a division would not.
        var exponent = match.Groups["exponent"].Success ? int.Parse(match.Groups["exponent"].Value, CultureInfo.InvariantCulture) : 0;
        exponent -= match.Groups["percent"].Success ? 2 : 0;
        return minuses > 1 ? null : Parse(string.Create(CultureInfo.InvariantCulture, $"{(minuses == 1 ? "-" : "")}{digits}e{exponent}"));
    }

    private static double? Parse(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) ? number : null;

    private const string Before = @"^(?<open>\()?((?<minus>-)|\+)? ?(?<whole>[0-9]*|[1-9][0-9]{0,2}(";
    private const string After = @"(?<fraction>[0-9]*))?([eE](?<exponent>[+-]?[0-9]{1,4}))?(\s?(?<percent>%))?(?<minus>-)?(?<close>\))?$";

    [GeneratedRegex(Before + @"[,'’\s][0-9]{3})+)(\." + After, RegexOptions.ExplicitCapture)]
    private static partial Regex WithPoint();

    [GeneratedRegex(Before + @"[.'’\s][0-9]{3})+)(," + After, RegexOptions.ExplicitCapture)]
    private static partial Regex WithComma();

    [GeneratedRegex(@"\p{Sc}")]
    private static partial Regex Currency();
}
