using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Templates.Tables;

/// <summary>Names the places of a table as its author sees them. Lines count from 1, and columns from 0.</summary>
/// <param name="Path">The JSON field that holds the table; null for a file of its own.</param>
internal sealed record TablePlaces(string? Path)
{
    /// <summary>Where a cell stands in the file; null unless the table was rearranged.</summary>
    private Func<int, int, (int Line, int Column)>? Origin { get; init; }

    /// <summary>The places of a table that was made from this one's.</summary>
    /// <param name="origin">Where a cell of the new table stands in the old.</param>
    public TablePlaces Rearranged(Func<int, int, (int Line, int Column)> origin) => this with
    {
        Origin = (line, column) =>
        {
            var cell = origin(line, column);
            return Find(cell.Line, cell.Column);
        },
    };

    public string Place(int line, int column = 0) => Path ?? $"line {Find(line, column).Line}";

    public string Cell(int line, int column) => $"row {Find(line, column).Line}, column {Find(line, column).Column + 1}";

    /// <summary>Tells a cell from the others of its column.</summary>
    public string Row(int line, int column) => Origin is null ? $"row {line}" : Cell(line, column);

    /// <summary>Tells a cell from the others of its row.</summary>
    public string Column(int line, int column) => Origin is null ? $"column {column + 1}" : Cell(line, column);

    public InvalidInputException Error(int line, string cause) => new(Place(line), cause);

    /// <param name="heading">The column's name, if it has one.</param>
    public InvalidInputException Error(int line, int column, string cause, string heading = "") =>
        new(Place(line, column), Describe(line, column, cause, heading));

    /// <summary>A message that begins with its cell.</summary>
    public string Describe(int line, int column, string cause, string heading) =>
        $"{Wording.Capitalised(Cell(line, column))}{(heading.Length > 0 ? $" ({Wording.Quote(heading)})" : "")}: {cause}";

    /// <summary>Refuses a table that is too large, before its cells are made.</summary>
    /// <param name="advice">A sentence, with a space before it.</param>
    public void RequireRoom(long cells, string advice = "")
    {
        if (cells > InputLimits.TableCells)
            throw LimitErrors.At(Path ?? "line 1", $"The table has more than the limit of {InputLimits.TableCells:N0} cells.{advice}");
    }

    private (int Line, int Column) Find(int line, int column) => Origin?.Invoke(line, column) ?? (line, column);
}
