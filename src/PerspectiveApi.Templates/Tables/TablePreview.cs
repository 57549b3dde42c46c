using System.ComponentModel;
using System.Text;
using System.Text.Json;
using PerspectiveApi.Formats.Json;

namespace PerspectiveApi.Templates.Tables;

/// <summary>The corner of a table, before any row is taken for the header or any cell for a number.</summary>
[Description("The first cells of a table, as text.")]
public sealed record TablePreview(
    [property: Description("The first 6 rows that are not blank, each with its first 12 cells.")] IReadOnlyList<IReadOnlyList<string>> Rows,
    [property: Description("The number of rows that are not blank, with the header.")] int RowCount,
    [property: Description("The number of cells in the longest row.")] int ColumnCount,
    [property: Description("For CSV: the whole text, whatever its encoding was, for a problem's `data.csv`.")] string? Csv)
{
    private const int ShownRows = 6;
    private const int ShownColumns = 12;

    /// <param name="sheet">A workbook's sheet; null for the one visible sheet that has a table.</param>
    public static TablePreview Of(ReadOnlyMemory<byte> file, bool isWorkbook, string? sheet)
    {
        var source = TableSource.OfFile(file, isWorkbook);
        var data = new JsonInput(JsonSerializer.SerializeToElement(new { sheet }), "$.data").Fields(TableSource.Fields);
        var rows = TableSource.Read(data, source).Rows;
        return new TablePreview(
            [.. rows.Take(ShownRows).Select(row => row.Cells.Take(ShownColumns).Select(cell => cell.ToString()).ToList())],
            rows.Count,
            rows.Max(row => row.Cells.Length),
            isWorkbook ? null : Encoding.UTF8.GetString(source.Bytes.Span));
    }
}
