using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PerspectiveApi.Numerics.LinearProgramming.Factoring;

/// <summary>
/// Solves Bx = b for two right sides at once, one in each half of a vector register. A bit marks each slot that may be nonzero, so the
/// triangular solves visit only those, and in order.
/// </summary>
internal sealed class ColumnSolver(RowMatrix matrix, LuFactors factors)
{
    /// <summary>Where solutions fill this share of the rows, it is cheaper to look at every row than to mark those that are reached.</summary>
    private const double DenseShare = 0.2;

    /// <summary>The weight of the latest solution in the running mean of their entries.</summary>
    private const double Recency = 0.1;

    /// <summary>These four are all 0 between solves. The rows' values count only outside the kernel.</summary>
    private Vector128<double>[] slotValues = [];
    private Vector128<double>[] rowValues = [];
    private ulong[] slotMarks = [];
    private ulong[] rowMarks = [];
    private double usualEntries;

    /// <summary>The first right side of the last solve, as it reached U.</summary>
    public Buffer<Entry> Spike { get; } = new();

    public long Work { get; private set; }

    /// <param name="first">By row. A row may come more than once.</param>
    /// <param name="solution">Receives the entries by basic variable.</param>
    public void Solve(ReadOnlySpan<Entry> first, ReadOnlySpan<Entry> second, Buffer<PairEntry> solution)
    {
        Arrays.Reserve(ref slotValues, factors.Capacity);
        Arrays.Reserve(ref slotMarks, Arrays.Words(factors.Capacity));
        Arrays.Reserve(ref rowValues, matrix.RowCount);
        Arrays.Reserve(ref rowMarks, Arrays.Words(matrix.RowCount));
        solution.Reserve(matrix.RowCount + 1);
        Load(first, Vector128.Create(1.0, 0.0));
        Load(second, Vector128.Create(0.0, 1.0));
        SolveLower();
        ApplyEtas();
        KeepSpike();
        var isDense = usualEntries > DenseShare * matrix.RowCount;
        SolveUpper(solution, isDense);
        if (isDense)
            rowMarks.MarkFirst(matrix.RowCount);
        CollectActivities(solution);
        usualEntries += Recency * (solution.Count - usualEntries);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Counts(Vector128<double> pair) => Vector128.GreaterThanAny(Vector128.Abs(pair), Vector128.Create(LuFactors.Negligible));

    /// <summary>values −= pair·line. It returns the work.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Subtract(Vector128<double> pair, ReadOnlySpan<Entry> line, Vector128<double>[] values, ulong[] marks)
    {
        foreach (ref readonly var entry in line)
        {
            var index = entry.Index;
            values.At(index) -= pair * entry.Value;
            marks.Mark(index);
        }

        return line.Length + 4;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Subtract(Vector128<double> pair, ReadOnlySpan<Entry> line, Vector128<double>[] values)
    {
        foreach (ref readonly var entry in line)
            values.At(entry.Index) -= pair * entry.Value;
        return line.Length / 2 + 4;
    }

    private void Load(ReadOnlySpan<Entry> side, Vector128<double> half)
    {
        var slotOfRow = factors.SlotOfRow;
        foreach (ref readonly var entry in side)
        {
            var slot = slotOfRow.At(entry.Index);
            var pair = half * entry.Value;
            slotValues.At(slot) += pair;
            slotMarks.Mark(slot);
            rowValues.At(entry.Index) += pair;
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
                open &= ~(1UL << slot);
                var pair = values.At(slot);
                if (Counts(pair))
                    work += Subtract(pair, lower[slot], values, marks);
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
            var sum = Vector128<double>.Zero;
            foreach (ref var entry in etas[eta])
                sum += values.At(entry.Index) * entry.Value;
            var slot = updates[eta].Slot;
            values.At(slot) = sum;
            marks.At(slot >> 6) |= (sum == Vector128<double>.Zero ? 0UL : 1UL) << slot;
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
                var value = values.At(slot).ToScalar();
                spike.At(count) = new Entry(slot, value);
                count += (Math.Abs(value) > LuFactors.Negligible ? 1 : 0) & (reciprocals.At(slot) != 0 ? 1 : 0);
            }
        }

        Spike.Count = count;
    }

    /// <summary>Each column that is solved for also leaves its part of Ax in the rows.</summary>
    private void SolveUpper(Buffer<PairEntry> solution, bool isDense)
    {
        var values = slotValues;
        var marks = slotMarks;
        var upper = factors.UpperColumns;
        var columns = matrix.Columns;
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
                var pair = values.At(slot) * factors.Reciprocals.At(slot);
                values.At(slot) = default;
                if (!Counts(pair))
                    continue;
                var variable = factors.VariableAt.At(slot);
                entries.At(count) = new PairEntry(variable, pair);
                count += Math.Abs(pair.ToScalar()) > LuFactors.Negligible ? 1 : 0;
                work += Subtract(pair, upper[slot], values, marks);
                if (variable < columns.Count)
                    work += isDense ? Subtract(pair, columns[variable], rowValues) : Subtract(pair, columns[variable], rowValues, rowMarks);
            }

            marks.At(word) = 0;
        }

        solution.Count = count;
        Work += work;
    }

    /// <summary>Outside the kernel, r = Ax − b.</summary>
    private void CollectActivities(Buffer<PairEntry> solution)
    {
        var values = rowValues;
        var marks = rowMarks;
        var slotOfRow = factors.SlotOfRow;
        var entries = solution.Reserve(0);
        var count = solution.Count;
        var columnCount = matrix.ColumnCount;
        var words = Arrays.Words(matrix.RowCount);
        for (var word = 0; word < words; word++)
        {
            for (var rest = marks.At(word); rest != 0; rest &= rest - 1)
            {
                var row = (word << 6) + BitOperations.TrailingZeroCount(rest);
                var pair = -values.At(row);
                values.At(row) = default;
                entries.At(count) = new PairEntry(columnCount + row, pair);
                count += (Math.Abs(pair.ToScalar()) > LuFactors.Negligible ? 1 : 0) & (slotOfRow.At(row) == LuFactors.Outside ? 1 : 0);
            }

            marks.At(word) = 0;
        }

        solution.Count = count;
        Work += words + 2 * count;
    }
}
