using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Some columns that rows join, and the numbers of those rows. With no rows, they are loose columns that go into one long row.</summary>
internal sealed record Grouping(int[] Columns, int[] Rows)
{
    /// <param name="columns">Ascending.</param>
    /// <param name="joining">The numbers of rows that hold only such columns.</param>
    public static List<Grouping> Of(IEnumerable<int> columns, IEnumerable<int> joining, Row[] rows, Incidence incidence)
    {
        var joined = new Partition<int>();
        foreach (var own in joining.Select(index => rows[index].Columns))
            Array.ForEach(own, column => joined.Join(own[0], column));
        var ownRows = joining.ToLookup(index => joined.RootOf(rows[index].Columns[0]));
        int KeyOf(int column) => joined.RootOf(column) is var root && ownRows.Contains(root) ? root
            : incidence[column] is [var first, ..] ? -2 - first : -1;
        return [.. columns.GroupBy(KeyOf).Select(group => new Grouping([.. group], [.. ownRows[group.Key]]))];
    }
}
