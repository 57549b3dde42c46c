using System.Numerics;

namespace PerspectiveApi.Numerics.LinearProgramming.Factoring;

/// <summary>Solves B'y = c. As in <see cref="ColumnSolver"/>, a bit marks each slot that may be nonzero.</summary>
internal sealed class RowSolver(RowMatrix matrix, LuFactors factors)
{
    /// <summary>Both are all 0 between solves.</summary>
    private double[] slotValues = [];
    private ulong[] slotMarks = [];

    /// <summary>By slot, what the last solve had after U.</summary>
    public Buffer<Entry> Cleared { get; } = new();

    public long Work { get; private set; }

    /// <param name="side">By basic variable, each at most once.</param>
    /// <param name="solution">Receives the entries by row.</param>
    public void Solve(ReadOnlySpan<Entry> side, Buffer<Entry> solution)
    {
        Arrays.Reserve(ref slotValues, factors.Capacity);
        Arrays.Reserve(ref slotMarks, Arrays.Words(factors.Capacity));
        solution.Clear();
        solution.Reserve(matrix.RowCount + 1);
        Load(side, solution);
        SolveUpper();
        ApplyEtas();
        SolveLower();
        Collect(solution);
    }

    /// <summary>A row outside the kernel has yᵢ = −cᵢ at once, and passes its entries on to the basic columns.</summary>
    private void Load(ReadOnlySpan<Entry> side, Buffer<Entry> solution)
    {
        var values = slotValues;
        var marks = slotMarks;
        var slotOfVariable = factors.SlotOfVariable;
        foreach (var given in side)
        {
            if (slotOfVariable[given.Index] is not LuFactors.Outside and var own)
            {
                values[own] += given.Value;
                marks.Mark(own);
                continue;
            }

            var row = given.Index - matrix.ColumnCount;
            solution.Add(new Entry(row, -given.Value));
            foreach (ref var entry in matrix.Rows[row])
            {
                var slot = slotOfVariable.At(entry.Index);
                values.At(slot) += given.Value * entry.Value;
                marks.Mark(slot);
            }

            Work += matrix.Rows.LengthOf(row);
        }
    }

    private void SolveUpper()
    {
        var values = slotValues;
        var marks = slotMarks;
        var upper = factors.UpperRows;
        var reciprocals = factors.Reciprocals;
        var cleared = Cleared.Reserve(factors.Capacity);
        var count = 0;
        var work = 0;
        var words = Arrays.Words(factors.SlotCount);
        for (var word = 0; word < words; word++)
        {
            var open = ulong.MaxValue;
            for (ulong rest; (rest = marks.At(word) & open) != 0;)
            {
                var slot = (word << 6) + BitOperations.TrailingZeroCount(rest);
                open ^= 1UL << slot;
                var value = values.At(slot) * reciprocals.At(slot);
                if (Math.Abs(value) > LuFactors.Negligible)
                {
                    values.At(slot) = value;
                    cleared.At(count++) = new Entry(slot, value);
                    work += Arrays.Scatter(-value, upper[slot], values, marks);
                }
                else
                {
                    values.At(slot) = 0;
                    marks.At(word) ^= 1UL << slot;
                }
            }
        }

        Cleared.Count = count;
        Work += work + words;
    }

    private void ApplyEtas()
    {
        var values = slotValues;
        var updates = factors.Updates;
        var work = updates.Length;
        for (var eta = updates.Length - 1; eta >= 0; eta--)
        {
            var value = values.At(updates[eta].Slot);
            values.At(updates[eta].Slot) = 0;
            if (Math.Abs(value) > LuFactors.Negligible)
                work += Arrays.Scatter(value, factors.Etas[eta], values, slotMarks);
        }

        Work += work;
    }

    private void SolveLower()
    {
        var values = slotValues;
        var marks = slotMarks;
        var lower = factors.LowerRows;
        var work = 0;
        for (var word = Arrays.Words(lower.Count) - 1; word >= 0; word--)
        {
            var open = factors.HasLowerRow[word];
            for (ulong rest; (rest = marks.At(word) & open) != 0;)
            {
                var slot = (word << 6) + 63 - BitOperations.LeadingZeroCount(rest);
                open ^= 1UL << slot;
                var value = values.At(slot);
                if (Math.Abs(value) > LuFactors.Negligible)
                    work += Arrays.Scatter(-value, lower[slot], values, marks);
            }
        }

        Work += work;
    }

    private void Collect(Buffer<Entry> solution)
    {
        var values = slotValues;
        var marks = slotMarks.AsSpan(0, Arrays.Words(factors.SlotCount));
        var rowAt = factors.RowAt;
        var entries = solution.Reserve(0);
        var count = solution.Count;
        for (var word = 0; word < marks.Length; word++)
        {
            for (var rest = marks[word]; rest != 0; rest &= rest - 1)
            {
                var slot = (word << 6) + BitOperations.TrailingZeroCount(rest);
                var value = values.At(slot);
                values.At(slot) = 0;
                entries.At(count) = new Entry(rowAt.At(slot), value);
                count += Math.Abs(value) > LuFactors.Negligible ? 1 : 0;
            }

            marks[word] = 0;
        }

        solution.Count = count;
        Work += count;
    }
}
