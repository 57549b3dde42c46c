namespace PerspectiveApi.Templates.Tables;

/// <summary>The rows of a file that are not blank, before any is taken for the header.</summary>
/// <param name="HasCommas">Whether commas stand between the cells, so that a point in a number is a decimal mark.</param>
internal sealed record Grid(TablePlaces Places, List<TableRow> Rows, bool HasCommas)
{
    /// <summary>A row that is far enough down to be data, and not so far as to be a footnote.</summary>
    public TableRow Typical => Rows[Rows.Count * 3 / 4];
}
