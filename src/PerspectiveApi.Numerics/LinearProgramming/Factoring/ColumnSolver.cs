using System.Numerics;

namespace PerspectiveApi.Numerics.LinearProgramming.Factoring;

/// <summary>Solves Bx = b. A bit marks each slot that may be nonzero, so the triangular solves visit only those, and in order.</summary>
internal sealed class ColumnSolver(RowMatrix matrix, LuFactors factors)
{
    /// <summary>Where solutions fill this share of the rows, a vector scan of them all is cheaper than marking those that are reached.</summary>
    private const double DenseShare = 0.02;

    /// <summary>The weight of the latest solution in the running mean of their entries.</summary>
    private const double Recency = 0.1;

    /// <summary>These four are all 0 between solves. The rows' values count only outside the kernel.</summary>
    private double[] slotValues = [];
    private double[] rowValues = [];
    private ulong[] slotMarks = [];
    private ulong[] rowMarks = [];
    private int[] reachedRows = [];
    private double usualEntries;

    /// <summary>By slot, the right side of the last solve as it reached U.</summary>
    public Buffer<Entry> Spike { get; } = new();

    public long Work { get; private set; }

    /// <param name="side">By row. A row may come more than once.</param>
    /// <param name="solution">Receives the entries by basic variable.</param>
    public void Solve(ReadOnlySpan<Entry> side, Buffer<Entry> solution)
    {
        Arrays.Reserve(ref slotValues, factors.Capacity);
        Arrays.Reserve(ref slotMarks, Arrays.Words(factors.Capacity));
        Arrays.Reserve(ref rowValues, matrix.RowCount);
        Arrays.Reserve(ref rowMarks, Arrays.Words(matrix.RowCount));
        Arrays.Reserve(ref reachedRows, matrix.RowCount + 1);
        solution.Reserve(matrix.RowCount + 1);
        Load(side);
        SolveLower();
        ApplyEtas();
        KeepSpike();
        SolveUpper(solution);
        var reached = usualEntries > DenseShare * matrix.RowCount ? MultiplyAndScan(solution.Span) : MultiplyAndMark(solution.Span);
        CollectActivities(reachedRows.AsSpan(0, reached), solution);
        usualEntries += Recency * (solution.Count - usualEntries);
    }

    private void Load(ReadOnlySpan<Entry> side)
    {
        var slotOfRow = factors.SlotOfRow;
        foreach (ref readonly var entry in side)
        {
            var slot = slotOfRow.At(entry.Index);
            slotValues.At(slot) += entry.Value;
            slotMarks.Mark(slot);
            rowValues.At(entry.Index) += entry.Value;
            rowMarks.Mark(entry.Index);
        }

        Work += 2 * side.Length;
    }

    private void SolveLower()
    {
        var values = slotValues;
        var marks = slotMarks;
        var lower = factors.LowerColumns;
        var work = 0;
        for (var word = 0; word < Arrays.Words(lower.Count); word++)
        {
            var open = factors.HasLowerColumn[word];
            for (ulong rest; (rest = marks.At(word) & open) != 0;)
            {
                var slot = (word << 6) + BitOperations.TrailingZeroCount(rest);
                open ^= 1UL << slot;
                var value = values.At(slot);
                if (Math.Abs(value) > LuFactors.Negligible)
                    work += Arrays.Scatter(-value, lower[slot], values, marks);
            }
        }

        Work += work;
    }

    private void ApplyEtas()
    {
        var values = slotValues;
        var marks = slotMarks;
        var etas = factors.Etas;
        var updates = factors.Updates;
        for (var eta = 0; eta < updates.Length; eta++)
        {
            var sum = 0.0;
            foreach (ref var entry in etas[eta])
                sum += values.At(entry.Index) * entry.Value;
            var slot = updates[eta].Slot;
            values.At(slot) = sum;
            marks.At(slot >> 6) |= (sum != 0 ? 1UL : 0UL) << slot;
        }

        Work += factors.EtaEntries / 2 + 2 * updates.Length;
    }

    private void KeepSpike()
    {
        var values = slotValues;
        var reciprocals = factors.Reciprocals;
        var spike = Spike.Reserve(factors.Capacity);
        var count = 0;
        for (var word = 0; word < Arrays.Words(factors.SlotCount); word++)
        {
            for (var rest = slotMarks[word]; rest != 0; rest &= rest - 1)
            {
                var slot = (word << 6) + BitOperations.TrailingZeroCount(rest);
                var value = values.At(slot);
                spike.At(count) = new Entry(slot, value);
                count += (Math.Abs(value) > LuFactors.Negligible ? 1 : 0) & (reciprocals.At(slot) != 0 ? 1 : 0);
            }
        }

        Spike.Count = count;
    }

    private void SolveUpper(Buffer<Entry> solution)
    {
        var values = slotValues;
        var marks = slotMarks;
        var upper = factors.UpperColumns;
        var reciprocals = factors.Reciprocals;
        var variableAt = factors.VariableAt;
        var entries = solution.Reserve(0);
        var count = 0;
        var work = 0;
        for (var word = Arrays.Words(factors.SlotCount) - 1; word >= 0; word--)
        {
            var open = ulong.MaxValue;
            for (ulong rest; (rest = marks.At(word) & open) != 0;)
            {
                var slot = (word << 6) + 63 - BitOperations.LeadingZeroCount(rest);
                open ^= 1UL << slot;
                var value = values.At(slot) * reciprocals.At(slot);
                values.At(slot) = 0;
                if (!(Math.Abs(value) > LuFactors.Negligible))
                    continue;
                entries.At(count++) = new Entry(variableAt.At(slot), value);
                work += Arrays.Scatter(-value, upper[slot], values, marks);
            }

            marks.At(word) = 0;
        }

        solution.Count = count;
        Work += work;
    }

    /// <summary>Takes Ax from the rows' values, lists the rows where that may leave anything, and returns their number.</summary>
    private int MultiplyAndMark(ReadOnlySpan<Entry> kernel)
    {
        var columns = matrix.Columns;
        var marks = rowMarks.AsSpan(0, Arrays.Words(matrix.RowCount));
        var work = marks.Length;
        foreach (var column in kernel)
        {
            if (column.Index < columns.Count)
                work += Arrays.Scatter(-column.Value, columns[column.Index], rowValues, rowMarks);
        }

        var count = 0;
        for (var word = 0; word < marks.Length; word++)
        {
            for (var rest = marks[word]; rest != 0; rest &= rest - 1)
                reachedRows.At(count++) = (word << 6) + BitOperations.TrailingZeroCount(rest);
        }

        marks.Clear();
        Work += work;
        return count;
    }

    /// <inheritdoc cref="MultiplyAndMark"/>
    private int MultiplyAndScan(ReadOnlySpan<Entry> kernel)
    {
        var values = rowValues;
        var columns = matrix.Columns;
        var work = matrix.RowCount / 16;
        foreach (var column in kernel)
        {
            if (column.Index >= columns.Count)
                continue;
            var line = columns[column.Index];
            foreach (ref var entry in line)
                values.At(entry.Index) -= column.Value * entry.Value;
            work += line.Length / 2 + Arrays.LineWork;
        }

        rowMarks.AsSpan(0, Arrays.Words(matrix.RowCount)).Clear();
        Work += work;
        return Vectors.FindNonzeros(values.AsSpan(0, matrix.RowCount), reachedRows);
    }

    /// <summary>Outside the kernel, r = Ax − b.</summary>
    private void CollectActivities(ReadOnlySpan<int> rows, Buffer<Entry> solution)
    {
        var values = rowValues;
        var slotOfRow = factors.SlotOfRow;
        var entries = solution.Reserve(0);
        var count = solution.Count;
        var columnCount = matrix.ColumnCount;
        foreach (var row in rows)
        {
            var value = -values.At(row);
            values.At(row) = 0;
            entries.At(count) = new Entry(columnCount + row, value);
            count += (Math.Abs(value) > LuFactors.Negligible ? 1 : 0) & (slotOfRow.At(row) == LuFactors.Outside ? 1 : 0);
        }

        solution.Count = count;
        Work += 2 * count;
    }
}
