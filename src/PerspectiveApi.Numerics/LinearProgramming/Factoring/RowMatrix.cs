namespace PerspectiveApi.Numerics.LinearProgramming.Factoring;

/// <summary>
/// The matrix A of the equations Ax − r = 0, by rows and by columns. Variable j is column j, and variable ColumnCount + i is the activity
/// rᵢ of row i, whose column is −eᵢ.
/// </summary>
internal sealed class RowMatrix
{
    /// <summary>Room in each column for the cuts that follow a deletion.</summary>
    private const int SpareEntries = 4;

    public RowMatrix(int columnCount) => Columns.Reset(columnCount);

    public SparseLines Rows { get; } = new();

    public SparseLines Columns { get; } = new();

    public int RowCount => Rows.Count;

    public int ColumnCount => Columns.Count;

    public int VariableCount => Columns.Count + Rows.Count;

    public int EntryCount { get; private set; }

    public void AddRow(ReadOnlySpan<Entry> entries)
    {
        foreach (var entry in entries)
        {
            if (Columns[entry.Index] is [.., var last] && last.Index == RowCount)
                throw new ArgumentException("A row must have each column once.", nameof(entries));
            Columns.Append(entry.Index, RowCount, entry.Value);
        }

        Rows.AddLine(entries);
        EntryCount += entries.Length;
    }

    /// <param name="mask">0 for each row to keep.</param>
    public void DeleteRows(ReadOnlySpan<int> mask)
    {
        for (var row = 0; row < RowCount; row++)
            EntryCount -= mask[row] == 0 ? 0 : Rows.LengthOf(row);
        Rows.DeleteLines(mask);
        Columns.Transpose(Rows, ColumnCount, SpareEntries);
    }

    /// <summary>Appends a multiple of a variable's column to a list.</summary>
    public void AppendColumn(int variable, double factor, Buffer<Entry> target)
    {
        if (variable >= ColumnCount)
        {
            target.Add(new Entry(variable - ColumnCount, -factor));
            return;
        }

        var column = Columns[variable];
        var count = target.Count;
        var entries = target.Reserve(count + column.Length);
        foreach (ref var entry in column)
            entries.At(count++) = new Entry(entry.Index, factor * entry.Value);
        target.Count = count;
    }
}
