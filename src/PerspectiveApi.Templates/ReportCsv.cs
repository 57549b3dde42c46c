using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace PerspectiveApi.Templates;

/// <summary>Writes any template's report as CSV, by its shape: each list is a table, and the other fields make the table <c>totals</c>.</summary>
public static partial class ReportCsv
{
    public const string Totals = "totals";
    private const string Month =
        "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(tember|t)?|oct(ober)?|nov(ember)?|dec(ember)?";

    public static IReadOnlyList<string> Tables(JsonObject report) =>
        [.. report.Where(field => field.Value is JsonArray).Select(field => field.Key), Totals];

    /// <summary>RFC 4180 in UTF-8, with the byte-order mark that Excel needs. What a row lacks is an empty cell.</summary>
    /// <param name="table">One of <see cref="Tables"/>.</param>
    public static byte[] Write(JsonObject report, string table)
    {
        List<JsonObject> rows = table == Totals ? [report] : [.. report[table]!.AsArray().Select(row => row!.AsObject())];
        var columns = rows.SelectMany(row => row).Where(cell => cell.Value is not JsonArray).Select(cell => cell.Key).Distinct().ToList();
        return Write(columns, rows);
    }

    /// <summary>Any rows, in the same form.</summary>
    public static byte[] Write(IReadOnlyList<string> columns, IEnumerable<JsonObject> rows)
    {
        var text = new StringBuilder("\uFEFF").AppendJoin(',', columns).Append("\r\n");
        foreach (var row in rows)
            text.AppendJoin(',', columns.Select(column => Cell(row[column]))).Append("\r\n");
        return Encoding.UTF8.GetBytes(text.ToString());
    }

    internal static string Cell(JsonNode? value)
    {
        if (value?.GetValueKind() != JsonValueKind.String)
            return value?.ToJsonString() ?? "";
        var text = value.GetValue<string>();
        return $"\"{(Reinterpreted().IsMatch(text) ? "'" : "")}{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }

    /// <summary>What a spreadsheet takes for a formula, number, date, time or truth value even in quotes; and the escape itself.</summary>
    [GeneratedRegex(
        @"^\s*[=+\-@']|^[\t\r\n]|^\s*(true|false)\s*$|^\W*\d[\d.,]*e[+\-]?\d+\s*$|^(?=.*\d)(?>[\d\s.,:/%()+\-\p{Sc}]|[ap]m|" + Month + ")+$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture)]
    private static partial Regex Reinterpreted();
}
