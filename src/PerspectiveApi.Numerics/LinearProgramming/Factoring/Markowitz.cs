namespace PerspectiveApi.Numerics.LinearProgramming.Factoring;

/// <summary>
/// Gaussian elimination of a sparse matrix of any shape and rank. Among the entries that are large in their column, each step takes one
/// with a small product (entries in its row − 1)·(entries in its column − 1), which bounds the fill.
/// </summary>
internal sealed class Markowitz
{
    /// <summary>A column with no entry above this depends on the others. The rows are scaled to entries near 1.</summary>
    public const double LeastPivot = 1e-11;

    /// <summary>A pivot is at least this share of its column's largest entry, which bounds the growth of each step.</summary>
    private const double Threshold = 0.1;

    /// <summary>A longer search seldom finds a sparser pivot.</summary>
    private const int SearchedLines = 4;

    /// <summary>Room for fill in each line, before it has to move.</summary>
    private const int SpareEntries = 4;

    /// <summary>Only the patterns of the rows are kept up to date.</summary>
    private readonly SparseLines rows = new();
    private readonly SparseLines columns = new();
    private readonly CountLists rowLists = new();
    private readonly CountLists columnLists = new();

    /// <summary>By row, the multipliers of the current step, and otherwise 0.</summary>
    private double[] multipliers = [];

    /// <summary>By row, the last update of a column that found an entry there.</summary>
    private int[] visits = [];
    private int visit;
    private int longest;

    /// <summary>For each step, its multipliers by row.</summary>
    public SparseLines Lower { get; } = new();

    /// <summary>For each step, the rest of its pivot's row by column.</summary>
    public SparseLines Upper { get; } = new();

    public Buffer<(int Row, int Column, double Value)> Pivots { get; } = new();

    /// <summary>The entries that the last elimination touched.</summary>
    public long Work { get; private set; }

    /// <summary>Eliminates until no acceptable pivot is left.</summary>
    public void Eliminate(SparseLines matrixRows, int columnCount)
    {
        Load(matrixRows, columnCount);
        while (Pivots.Count < Math.Min(rows.Count, columns.Count) && FindPivot() is ( >= 0 and var row, var column))
            Step(row, column);
    }

    private static double LeastAcceptable(ReadOnlySpan<Entry> column)
    {
        var largest = 0.0;
        foreach (ref readonly var entry in column)
            largest = double.MaxNative(largest, Math.Abs(entry.Value));
        return double.MaxNative(Threshold * largest, LeastPivot);
    }

    private void Load(SparseLines matrixRows, int columnCount)
    {
        columns.Transpose(matrixRows, columnCount, SpareEntries);
        rows.Transpose(columns, matrixRows.Count, SpareEntries);
        longest = Math.Max(rows.Count, columnCount);
        rowLists.Reset(rows.Count, longest);
        columnLists.Reset(columnCount, longest);
        for (var row = 0; row < rows.Count; row++)
            rowLists.Add(row, rows.LengthOf(row));
        for (var column = 0; column < columnCount; column++)
            columnLists.Add(column, columns.LengthOf(column));
        Arrays.Reserve(ref multipliers, rows.Count);
        Arrays.Reserve(ref visits, rows.Count);
        visits.AsSpan(0, rows.Count).Clear();
        visit = 0;
        Lower.Reset(0);
        Upper.Reset(0);
        Pivots.Clear();
        Work = 0;
    }

    /// <summary>Searches the shortest columns and rows first. The row is −1 when no entry is acceptable.</summary>
    private (int Row, int Column) FindPivot()
    {
        var best = (Row: -1, Column: -1);
        var leastFill = long.MaxValue;
        var searched = 0;
        for (var count = 1; count <= longest; count++)
        {
            for (var column = columnLists.First(count); column != CountLists.None; column = columnLists.Next(column))
            {
                var least = LeastAcceptable(columns[column]);
                foreach (ref var entry in columns[column])
                {
                    var fill = (long)(count - 1) * (rows.LengthOf(entry.Index) - 1);
                    if (fill >= leastFill || !(Math.Abs(entry.Value) >= least))
                        continue;
                    leastFill = fill;
                    best = (entry.Index, column);
                }

                if (best.Row >= 0 && (++searched >= SearchedLines || leastFill <= (long)(count - 1) * (count - 1)))
                    return best;
            }

            for (var row = rowLists.First(count); row != CountLists.None; row = rowLists.Next(row))
            {
                foreach (ref var entry in rows[row])
                {
                    var fill = (long)(count - 1) * (columns.LengthOf(entry.Index) - 1);
                    if (fill >= leastFill || !IsAcceptable(row, entry.Index))
                        continue;
                    leastFill = fill;
                    best = (row, entry.Index);
                }

                if (best.Row >= 0 && (++searched >= SearchedLines || leastFill <= (long)(count - 1) * count))
                    return best;
            }
        }

        return best;
    }

    private bool IsAcceptable(int row, int column)
    {
        var entries = columns[column];
        var position = 0;
        while (entries[position].Index != row)
            position++;
        return Math.Abs(entries[position].Value) >= LeastAcceptable(entries);
    }

    private void Step(int pivotRow, int pivotColumn)
    {
        var step = Pivots.Count;
        var pivot = columns.Remove(pivotColumn, pivotRow);
        rows.Remove(pivotRow, pivotColumn);
        rowLists.Remove(pivotRow);
        columnLists.Remove(pivotColumn);
        Pivots.Add((pivotRow, pivotColumn, pivot));
        Lower.AddLine(columns[pivotColumn]);
        Upper.AddLine(rows[pivotRow]);
        var lower = Lower[step];
        foreach (ref var entry in lower)
        {
            entry.Value /= pivot;
            multipliers.At(entry.Index) = entry.Value;
            rows.Remove(entry.Index, pivotColumn);
            rowLists.Remove(entry.Index);
        }

        foreach (ref var entry in Upper[step])
        {
            columnLists.Remove(entry.Index);
            entry.Value = columns.Remove(entry.Index, pivotRow);
            if (!lower.IsEmpty)
                Subtract(entry.Index, entry.Value, lower);
            columnLists.Add(entry.Index, columns.LengthOf(entry.Index));
        }

        foreach (ref var entry in lower)
        {
            multipliers.At(entry.Index) = 0;
            rowLists.Add(entry.Index, rows.LengthOf(entry.Index));
        }
    }

    /// <summary>column −= factor·lower.</summary>
    private void Subtract(int column, double factor, ReadOnlySpan<Entry> lower)
    {
        var stamp = ++visit;
        var visited = visits;
        var dense = multipliers;
        foreach (ref var entry in columns[column])
        {
            entry.Value -= factor * dense.At(entry.Index);
            visited.At(entry.Index) = stamp;
        }

        foreach (ref readonly var entry in lower)
        {
            if (visited.At(entry.Index) == stamp)
                continue;
            columns.Append(column, entry.Index, -factor * entry.Value);
            rows.Append(entry.Index, column, 0);
        }

        Work += columns.LengthOf(column) + lower.Length;
    }
}
