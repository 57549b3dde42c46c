using System.IO.Compression;
using System.Text;
using System.Xml;
using ExcelDataReader;
using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Tables;

/// <summary>Reads the sheet of an .xlsx workbook that holds the table.</summary>
internal sealed class WorkbookRows
{
    /// <summary>A sheet with fewer rows of numbers is a cover or a note, unless no sheet has more.</summary>
    private const int FewestRows = 3;

    private readonly IExcelDataReader reader;
    private readonly TablePlaces places;

    /// <summary>Over all sheets, blank ones included.</summary>
    private long cellsPassed;

    private long cellsOfEarlierSheets;

    // The library asks for a Windows code page, though only older formats use one.
    static WorkbookRows() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    private WorkbookRows(IExcelDataReader reader, TablePlaces places) => (this.reader, this.places) = (reader, places);

    public static bool IsZip(ReadOnlySpan<byte> bytes) => bytes.StartsWith("PK\u0003\u0004"u8);

    /// <param name="sheet">The sheet's name; null for the one visible sheet that has a table.</param>
    public static Grid Read(TableSource source, JsonInput? sheet)
    {
        try
        {
            using var bytes = new MemoryStream(source.Bytes.ToArray());
            RequireSmallParts(bytes, source.Places);
            using var reader = ExcelReaderFactory.CreateOpenXmlReader(bytes, new ExcelReaderConfiguration { SinglePassMode = true });
            var workbook = new WorkbookRows(reader, source.Places);
            return new Grid(source.Places, sheet is { } name ? workbook.ReadNamed(name) : workbook.ReadOnlyTable(), HasCommas: true);
        }
        catch (Exception fault) when (fault is not (InvalidInputException or UnsupportedException or OutOfMemoryException))
        {
            // The library reports a damaged part by whatever exception its parsing meets.
            throw source.Places.Error(1, "This is not an .xlsx workbook, or it is damaged or has a password. Save it again as .xlsx or as CSV.");
        }
    }

    /// <summary>No part unpacks to more than the length that the archive states for it.</summary>
    private static void RequireSmallParts(Stream bytes, TablePlaces places)
    {
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Read, leaveOpen: true))
        {
            if (archive.Entries.Sum(entry => (double)(ulong)entry.Length) > InputLimits.WorkbookBytes)
                throw TooLarge(places, $"{InputLimits.WorkbookBytes >> 20} MB unpacked");
            if (archive.Entries.Any(entry => entry.Length > InputLimits.WorkbookIndexBytes && IsIndex(entry)))
                throw TooLarge(places, $"{InputLimits.WorkbookIndexBytes >> 20} MB of styles or of names of sheets");
        }

        bytes.Position = 0;
    }

    /// <summary>The library keeps an object for each entry of these parts, whatever their names in the archive.</summary>
    private static bool IsIndex(ZipArchiveEntry entry)
    {
        using var part = entry.Open();
        try
        {
            using var xml = XmlReader.Create(part, new XmlReaderSettings { IgnoreComments = true, IgnoreWhitespace = true });
            xml.MoveToContent();
            return xml.LocalName is "styleSheet" or "workbook" or "Relationships";
        }
        catch (XmlException)
        {
            return false; // A picture, for example.
        }
    }

    private static UnsupportedException TooLarge(TablePlaces places, string limit) =>
        LimitErrors.At(places.Place(1), $"The workbook is larger than the limit of {limit}. Save the table as CSV.");

    private IEnumerable<string> Sheets()
    {
        for (var isThere = reader.ResultsCount > 0; isThere; isThere = reader.NextResult())
            yield return reader.Name;
    }

    private List<TableRow> ReadNamed(JsonInput name)
    {
        List<string> others = [];
        foreach (var sheet in Sheets())
        {
            if (sheet == name.Text())
                return ReadSheet();
            others.Add(sheet);
        }

        throw name.Error($"There is no sheet {Wording.Quote(name.Text())}. The workbook has {NameIndex.List("sheet", "sheets", others)}.");
    }

    private List<TableRow> ReadOnlyTable()
    {
        List<string> tables = [];
        List<TableRow> best = [];
        var most = -1;
        foreach (var sheet in Sheets().Where(_ => reader.VisibleState is not ("hidden" or "veryhidden")))
        {
            var rows = ReadSheet();
            var numbers = rows.Where(row => Array.Exists(row.Cells, cell => CellNumbers.IsNumber(cell.Span))).Take(FewestRows).Count();
            if (numbers == FewestRows)
                tables.Add(sheet);
            if (numbers > most)
                (best, most) = (rows, numbers);
        }

        return tables.Count <= 1 ? best : throw places.Error(
            1, $"There are tables on {NameIndex.List("sheet", "sheets", tables)}. Name one in 'data.sheet', or hide or remove the others.");
    }

    /// <summary>The rows that are not blank, all of one length.</summary>
    private List<TableRow> ReadSheet()
    {
        List<TableRow> rows = [];
        var width = 0;
        for (var line = 1; reader.Read(); line++)
        {
            cellsPassed += Math.Max(reader.FieldCount, 1);
            places.RequireRoom(cellsPassed, " Blank cells count up to the last row and column in use: delete those beyond the table.");
            var length = reader.FieldCount;
            while (length > 0 && WorkbookCells.Text(reader, length - 1).Length == 0)
                length--;
            if (length == 0)
                continue;
            width = Math.Max(width, length);
            if (cellsOfEarlierSheets + (rows.Count + 1L) * width > InputLimits.WorkbookCells)
                throw TooLarge(places, $"{InputLimits.WorkbookCells:N0} cells");
            rows.Add(new TableRow(line, [.. Enumerable.Range(0, length).Select(column => WorkbookCells.Text(reader, column).AsMemory())]));
        }

        cellsOfEarlierSheets += (long)rows.Count * width;
        return rows.ConvertAll(row => row.Cells.Length == width ? row : new TableRow(row.Line, [.. Enumerable.Range(0, width).Select(row.Cell)]));
    }
}
