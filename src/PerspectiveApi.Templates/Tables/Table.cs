using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Templates.Tables;

/// <summary>The field <c>data.decimalMark</c>.</summary>
internal enum DecimalMark
{
    Point,
    Comma,
}

/// <summary>A table with named columns, as people save one: under any title, and with blank rows and columns.</summary>
internal sealed class Table
{
    /// <summary>Leaves room for the name in that of a variable.</summary>
    private const int NameLength = InputLimits.NameLength - 20;

    private readonly bool hasCommas;
    private readonly string kind;
    private readonly TableRow header;
    private readonly Dictionary<string, int> positions = [];

    /// <param name="kind">What a message calls a column's name.</param>
    public Table(Grid grid, string kind, WarningList warnings)
        : this(grid.Places, HeaderLayout.Split(grid, warnings), grid.HasCommas, kind)
    {
    }

    private Table(TablePlaces places, (TableRow Header, List<TableRow> Rows) parts, bool hasCommas, string kind)
    {
        (header, Rows) = parts;
        (Places, this.hasCommas, this.kind) = (places, hasCommas, kind);
        Headings = [.. header.Cells.Select(cell => cell.ToString())];
        Columns = [.. Enumerable.Range(0, Headings.Length).Where(column => Headings[column].Length > 0 || Rows.Exists(row => !row[column].IsEmpty))];
        CheckShape();
    }

    public TablePlaces Places { get; }

    /// <summary>The name of each column, which may be empty.</summary>
    public string[] Headings { get; }

    /// <summary>The columns that have a name or a value.</summary>
    public int[] Columns { get; }

    /// <summary>The rows below the header.</summary>
    public List<TableRow> Rows { get; }

    /// <summary>Where a message about the whole table points.</summary>
    public string Place => Places.Place(Rows[0].Line);

    public InvalidInputException Error(TableRow row, int column, string cause) =>
        Places.Error(row.Line, column, cause, Headings.ElementAtOrDefault(column) ?? "");

    public InvalidInputException HeaderError(int column, string cause) => Places.Error(header.Line, column, cause);

    public void Warn(WarningList warnings, string code, TableRow row, int column, string message) =>
        warnings.Add(code, Places.Describe(row.Line, column, message, Headings[column]), Places.Place(row.Line, column));

    /// <summary>A column by its number and its name, for the middle of a sentence.</summary>
    public string Describe(int column) =>
        $"{Places.Column(header.Line, column)}{(Headings[column].Length > 0 ? $" ({Wording.Quote(Headings[column])})" : "")}";

    /// <summary>A table of these cells in another arrangement.</summary>
    public Table Rearranged(TablePlaces places, TableRow names, List<TableRow> rows) => new(places, (names, rows), hasCommas, kind);

    /// <summary>Other rows under the same header.</summary>
    public Table WithRows(List<TableRow> rows) => Rearranged(Places, header, rows);

    /// <summary>Some of the columns, under new names.</summary>
    public Table Select(int[] columns, Func<int, string> nameOf) => Rearranged(
        Places.Rearranged((line, column) => (line, columns[column])),
        new TableRow(header.Line, Array.ConvertAll(columns, column => nameOf(column).AsMemory())),
        Rows.ConvertAll(row => new TableRow(row.Line, Array.ConvertAll(columns, row.Cell))));

    /// <summary>The column that a JSON string names.</summary>
    public int Find(JsonInput name) => positions.TryGetValue(name.Name(), out var column)
        ? column
        : throw name.Error($"The table has no column {Wording.Quote(name.Name())}.{Wording.DidYouMean(name.Name(), Headings)}");

    /// <summary>The columns that a JSON list names, none twice.</summary>
    public int[] FindAll(JsonInput names)
    {
        HashSet<int> seen = [];
        return [.. names.Items().Select(
            name => Find(name) is var column && seen.Add(column) ? column : throw name.Error($"{Wording.Quote(name.Name())} is listed twice."))];
    }

    /// <summary>The numbers in the given columns, row by row, with NaN for a gap.</summary>
    /// <param name="advice">A sentence, with a space before it, on what to do about a column that is not numbers.</param>
    public double[][] ReadNumbers(int[] columns, JsonFields? data, string advice)
    {
        foreach (var column in columns.Where(column => Headings[column].Length == 0))
            throw HeaderError(column, $"The column has no name.{advice}");
        var (mark, why) = data?.Optional("decimalMark")?.Choice<DecimalMark>("decimal mark") is { } given
            ? (given == DecimalMark.Point ? '.' : ',', "'data.decimalMark' says")
            : FindDecimalMark(columns);
        double Read(TableRow row, int column) => CellNumbers.Read(row[column], mark) switch
        {
            { } number when Math.Abs(number) <= Parts.Amounts.Largest => number,
            not null => throw Error(row, column, $"A number is at most 1e30 in size, but this is {Wording.Quote(row[column])}."),
            _ when CellNumbers.IsGap(row[column]) => double.NaN,
            _ => throw Error(row, column, CellNumbers.IsNumber(row[column])
                ? $"{Wording.Quote(row[column])} does not have '{mark}' as its decimal mark, as {why}. Use one mark throughout."
                : $"{Wording.Quote(row[column])} is not a number.{advice}"),
        };
        return [.. Rows.Select(row => Array.ConvertAll(columns, column => Read(row, column)))];
    }

    private void CheckShape()
    {
        foreach (var (column, name) in Headings.Index().Where(pair => pair.Item.Length > 0))
        {
            if (name.Length > NameLength || name.Contains('\0'))
                throw HeaderError(column, $"A name has at most {NameLength} characters, and not U+0000.");
            if (!positions.TryAdd(name, column))
            {
                var other = Places.Column(header.Line, positions[name]);
                throw HeaderError(column, $"The {kind} {Wording.Quote(name)} is repeated: {other} has it too. Rename or remove one.");
            }
        }

        var named = Array.FindLastIndex(Headings, name => name.Length > 0) + 1;
        foreach (var row in Rows)
        {
            if (row.Cells.Length < named)
                throw Error(row, row.Cells.Length, $"The row ends after {row.Cells.Length} cells, but the header has {named}.");
            if (Array.FindLastIndex(row.Cells, cell => !cell.IsEmpty) is var last && last >= Headings.Length)
            {
                var advice = hasCommas ? " A number with a comma needs quotes, or semicolons between the cells." : "";
                throw Error(row, last, $"The row has more cells than the header's {Headings.Length}.{advice}");
            }
        }
    }

    /// <summary>The first cell that only one mark fits decides. Between commas, a point is a decimal mark unless a cell says otherwise.</summary>
    private (char Mark, string Why) FindDecimalMark(int[] columns)
    {
        (TableRow Row, int Column)? doubtful = null;
        foreach (var row in Rows)
        {
            foreach (var column in columns.Where(column => row[column].ContainsAny('.', ',')))
            {
                var (point, comma) = (CellNumbers.Read(row[column], '.'), CellNumbers.Read(row[column], ','));
                if (point is null != comma is null)
                    return (comma is null ? '.' : ',', $"{Places.Cell(row.Line, column)} has");
                if (point != comma && (!hasCommas || row[column].Contains(',')))
                    doubtful ??= (row, column);
            }
        }

        return doubtful is not var (where, at) ? ('.', "the other cells have") : throw Error(
            where, at, $"{Wording.Quote(where[at])} may have decimals or grouped thousands. Set 'data.decimalMark' to 'point' or 'comma'.");
    }
}
