namespace PerspectiveApi.Solving.Algebra;

/// <summary>For each column, the constraints that hold it. Rows are numbered first, then atoms.</summary>
internal sealed class Incidence
{
    private readonly int[] starts;
    private readonly int[] constraints;

    public Incidence(Formulation formulation)
    {
        starts = new int[formulation.ColumnCount + 2];
        Visit(formulation, (column, _) => starts[column + 2]++);
        for (var column = 2; column < starts.Length; column++)
            starts[column] += starts[column - 1];
        var found = constraints = new int[starts[^1]];
        Visit(formulation, (column, constraint) => found[starts[column + 1]++] = constraint);
    }

    /// <summary>Ascending. A row is listed for the binary of its condition too.</summary>
    public ReadOnlySpan<int> this[int column] => constraints.AsSpan(starts[column], starts[column + 1] - starts[column]);

    private static void Visit(Formulation formulation, Action<int, int> visit)
    {
        var constraint = 0;
        foreach (var row in formulation.Rows)
        {
            foreach (var column in row.Columns)
                visit(column, constraint);
            if (row.When is { } when && Array.BinarySearch(row.Columns, when.Column) < 0)
                visit(when.Column, constraint);
            constraint++;
        }

        foreach (var (w, x, s, _, _, _) in formulation.Atoms)
        {
            if (!w.IsConstant)
                visit(w.Column, constraint);
            if (!x.IsConstant && x.Column != w.Column)
                visit(x.Column, constraint);
            if (!s.IsConstant && s.Column != w.Column && s.Column != x.Column)
                visit(s.Column, constraint);
            constraint++;
        }
    }
}
