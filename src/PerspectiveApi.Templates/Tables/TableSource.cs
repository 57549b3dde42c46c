using System.Text;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Templates.Tables;

/// <summary>The bytes of a table: a workbook, or CSV in UTF-8.</summary>
internal sealed record TableSource(ReadOnlyMemory<byte> Bytes, bool IsWorkbook, TablePlaces Places)
{
    /// <summary>The fields of a problem's <c>data</c> that hold its table.</summary>
    public static string[] Fields { get; } = ["csv", "workbook", "sheet"];

    public static TableSource OfFile(ReadOnlyMemory<byte> bytes, bool isWorkbook)
    {
        var places = new TablePlaces(null);
        if (isWorkbook)
            return new TableSource(bytes, isWorkbook, places);
        if (WorkbookRows.IsZip(bytes.Span))
            throw places.Error(1, "This is a workbook or another zip file, and not CSV. A workbook has the extension and the format 'xlsx'.");
        var text = Utf8Text.From(bytes);
        CsvRows.RequireRoom(text.Span, isEscaped: false, places);
        return new TableSource(text, isWorkbook, places);
    }

    /// <summary>The rows of the file if there is one, or else of the table in a problem's <c>data</c>.</summary>
    public static Grid Read(JsonFields? data, TableSource? file)
    {
        if (file is not null && (data?.Optional("csv") ?? data?.Optional("workbook")) is { } second)
            throw second.Error("The table is the file, so it cannot be given here as well.");
        var source = file ?? OfFields(data!.Value);
        if (!source.IsWorkbook && data?.Optional("sheet") is { } sheet)
            throw sheet.Error("Only a workbook has sheets.");
        var grid = source.IsWorkbook ? WorkbookRows.Read(source, data?.Optional("sheet")) : CsvRows.Split(source);
        return grid.Rows.Count > 0 ? grid : throw source.Places.Error(1, "The table is empty.");
    }

    private static TableSource OfFields(JsonFields data)
    {
        if (data.Optional("workbook") is { } workbook)
        {
            return data.Optional("csv") is null
                ? new TableSource(workbook.Base64(), IsWorkbook: true, new TablePlaces(workbook.Path))
                : throw workbook.Error("The table is in 'csv' or in 'workbook', but not in both.");
        }

        var csv = data.Required("csv");
        var places = new TablePlaces(csv.Path);
        CsvRows.RequireRoom(csv.Raw, isEscaped: true, places);
        return new TableSource(Encoding.UTF8.GetBytes(csv.Text().TrimStart('\uFEFF')), IsWorkbook: false, places);
    }
}
