namespace PerspectiveApi.Numerics.LinearProgramming.Factoring;

/// <summary>
/// Factorises a kernel from scratch. Columns and then rows with a single entry are peeled off, which needs no arithmetic and leaves a small
/// nucleus for <see cref="Markowitz"/>. Rows and columns that get no pivot stay outside, so the kernel may be singular or not square.
/// </summary>
internal sealed class Factoriser(RowMatrix matrix, LuFactors factors)
{
    /// <summary>Room in each row of U for the first spikes.</summary>
    private const int SpareEntries = 3;

    /// <summary>The kernel's rows and columns, with both numbered from 0.</summary>
    private readonly SparseLines rows = new();
    private readonly SparseLines columns = new();
    private readonly SparseLines nucleus = new();
    private readonly Markowitz markowitz = new();
    private readonly Buffer<int> singletons = new();
    private readonly Buffer<int> nucleusRows = new();
    private readonly Buffer<int> nucleusColumns = new();

    /// <summary>For each column of the matrix, its number in the kernel, or −1.</summary>
    private readonly int[] kernelColumns = new int[matrix.ColumnCount];
    private Entry[] gathered = [];
    private int[] rowSlots = [];
    private int[] columnSlots = [];
    private int[] counts = [];

    public Buffer<int> TightRows { get; } = new();

    public Buffer<int> BasicColumns { get; } = new();

    /// <summary>What the last factorisation cost.</summary>
    public long Work { get; private set; }

    /// <summary>Factorises the entries of <see cref="TightRows"/> in <see cref="BasicColumns"/>.</summary>
    public void Factorise()
    {
        factors.Reset(matrix);
        Gather();
        PeelColumns();
        PeelRows();
        var firstOfNucleus = factors.SlotCount;
        EliminateNucleus();
        WriteColumns(firstOfNucleus);
        factors.UpperRows.Transpose(factors.UpperColumns, factors.SlotCount, SpareEntries);
        factors.LowerRows.Transpose(factors.LowerColumns, factors.SlotCount, 0);
    }

    private void Gather()
    {
        var numbers = kernelColumns;
        numbers.AsSpan().Fill(-1);
        for (var column = 0; column < BasicColumns.Count; column++)
            numbers[BasicColumns[column]] = column;
        rows.Reset(0);
        Work = 200L * TightRows.Count;
        foreach (var row in TightRows.Span)
        {
            Arrays.Reserve(ref gathered, matrix.Rows.LengthOf(row));
            var entries = gathered;
            var count = 0;
            foreach (ref var entry in matrix.Rows[row])
            {
                var column = numbers.At(entry.Index);
                entries.At(count) = new Entry(column, entry.Value);
                count += column >= 0 ? 1 : 0;
            }

            rows.AddLine(entries.AsSpan(0, count));
            Work += 3 * matrix.Rows.LengthOf(row) + 30 * count;
        }

        columns.Transpose(rows, BasicColumns.Count, 0);
        Arrays.Reserve(ref rowSlots, rows.Count);
        Arrays.Reserve(ref columnSlots, columns.Count);
        Arrays.Reserve(ref counts, Math.Max(rows.Count, columns.Count));
        rowSlots.AsSpan(0, rows.Count).Clear();
        columnSlots.AsSpan(0, columns.Count).Clear();
    }

    private void PeelColumns()
    {
        singletons.Clear();
        for (var column = 0; column < columns.Count; column++)
        {
            counts[column] = columns.LengthOf(column);
            if (counts[column] == 1)
                singletons.Add(column);
        }

        for (var next = 0; next < singletons.Count; next++)
        {
            var column = singletons[next];
            if (counts[column] != 1 || !TryFindPivot(columns[column], rowSlots, out var pivot))
                continue;
            AddPivot(pivot.Index, column, pivot.Value);
            foreach (ref var entry in rows[pivot.Index])
            {
                if (--counts.At(entry.Index) == 1)
                    singletons.Add(entry.Index);
            }
        }
    }

    /// <summary>A peeled column has no entry in the rows that are left, so each of those starts with its whole length.</summary>
    private void PeelRows()
    {
        singletons.Clear();
        for (var row = 0; row < rows.Count; row++)
        {
            counts[row] = rowSlots[row] == LuFactors.Outside ? rows.LengthOf(row) : 0;
            if (counts[row] == 1)
                singletons.Add(row);
        }

        for (var next = 0; next < singletons.Count; next++)
        {
            var row = singletons[next];
            if (counts[row] != 1 || !TryFindPivot(rows[row], columnSlots, out var pivot))
                continue;
            AddPivot(row, pivot.Index, pivot.Value);
            foreach (ref var entry in columns[pivot.Index])
            {
                if (--counts.At(entry.Index) == 1)
                    singletons.Add(entry.Index);
            }
        }
    }

    /// <summary>Finds the one entry of a line that has no slot yet, and says whether it is large enough.</summary>
    private static bool TryFindPivot(ReadOnlySpan<Entry> line, int[] slots, out Entry pivot)
    {
        var position = 0;
        while (slots.At(line[position].Index) != LuFactors.Outside)
            position++;
        pivot = line[position];
        return Math.Abs(pivot.Value) >= Markowitz.LeastPivot;
    }

    private void AddPivot(int row, int column, double pivot)
    {
        rowSlots[row] = factors.SlotCount;
        columnSlots[column] = factors.SlotCount;
        factors.AddPivot(TightRows[row], BasicColumns[column], pivot);
    }

    private void EliminateNucleus()
    {
        var numbers = counts;
        nucleusColumns.Clear();
        for (var column = 0; column < columns.Count; column++)
        {
            numbers[column] = nucleusColumns.Count;
            if (columnSlots[column] == LuFactors.Outside)
                nucleusColumns.Add(column);
        }

        nucleusRows.Clear();
        nucleus.Reset(0);
        for (var row = 0; row < rows.Count; row++)
        {
            if (rowSlots[row] != LuFactors.Outside)
                continue;
            nucleus.AddLine(rows.LengthOf(row));
            foreach (ref var entry in rows[row])
            {
                if (columnSlots.At(entry.Index) == LuFactors.Outside)
                    nucleus.Append(nucleusRows.Count, numbers.At(entry.Index), entry.Value);
            }

            nucleusRows.Add(row);
        }

        markowitz.Eliminate(nucleus, nucleusColumns.Count);
        foreach (var (row, column, pivot) in markowitz.Pivots.Span)
            AddPivot(nucleusRows[row], nucleusColumns[column], pivot);
        Work += 600L * nucleusRows.Count + 6 * markowitz.Work;
    }

    /// <summary>The entries of peeled rows and columns are the kernel's own. The others come from the elimination.</summary>
    private void WriteColumns(int firstOfNucleus)
    {
        var lower = factors.LowerColumns;
        var upper = factors.UpperColumns;
        lower.Reset(factors.SlotCount);
        upper.Reset(factors.SlotCount);
        for (var slot = 1; slot < factors.SlotCount; slot++)
        {
            var column = columns[kernelColumns[factors.VariableAt[slot]]];
            upper.Open(slot, column.Length);
            foreach (ref var entry in column)
            {
                var own = rowSlots.At(entry.Index);
                if (own != LuFactors.Outside && own < Math.Min(slot, firstOfNucleus))
                    upper.Append(slot, own, entry.Value);
                else if (own > slot && slot < firstOfNucleus)
                    AddLower(slot, own, entry.Value * factors.Reciprocals[slot]);
            }
        }

        for (var step = 0; step < markowitz.Pivots.Count; step++)
        {
            lower.Open(firstOfNucleus + step, markowitz.Lower.LengthOf(step));
            foreach (ref var entry in markowitz.Lower[step])
            {
                if (rowSlots[nucleusRows[entry.Index]] is not LuFactors.Outside and var own && entry.Value != 0)
                    AddLower(firstOfNucleus + step, own, entry.Value);
            }

            foreach (ref var entry in markowitz.Upper[step])
            {
                if (columnSlots[nucleusColumns[entry.Index]] is not LuFactors.Outside and var own && entry.Value != 0)
                    upper.Append(own, firstOfNucleus + step, entry.Value);
            }
        }
    }

    private void AddLower(int slot, int rowSlot, double multiplier)
    {
        factors.LowerColumns.Append(slot, rowSlot, multiplier);
        factors.HasLowerColumn.Mark(slot);
        factors.HasLowerRow.Mark(rowSlot);
    }
}
