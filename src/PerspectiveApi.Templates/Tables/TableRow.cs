namespace PerspectiveApi.Templates.Tables;

/// <summary>A row of a table, with each cell unquoted and trimmed.</summary>
/// <param name="Line">The line that it starts on, from 1.</param>
internal sealed record TableRow(int Line, ReadOnlyMemory<char>[] Cells)
{
    /// <summary>The number of cells that are not blank.</summary>
    public int Filled { get; } = Cells.Count(cell => !cell.IsEmpty);

    public ReadOnlySpan<char> this[int column] => Cell(column).Span;

    /// <summary>Blank past the end of the row.</summary>
    public ReadOnlyMemory<char> Cell(int column) => column < Cells.Length ? Cells[column] : default;
}
