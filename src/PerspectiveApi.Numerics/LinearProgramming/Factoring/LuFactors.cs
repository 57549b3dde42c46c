using System.Diagnostics;

namespace PerspectiveApi.Numerics.LinearProgramming.Factoring;

/// <summary>
/// Rₖ⋯R₁L⁻¹K = U, where the kernel K is a basis without the rows whose own activity is basic. Those rows need no factors, so adding one
/// costs nothing. Rows and variables are numbered by slot, which is their place in the triangular order.
/// </summary>
/// <remarks>
/// A Forrest-Tomlin update retires the slot of the leaving variable, and appends one whose column is the spike and whose row a row eta R
/// has cleared. A retired slot keeps its entries, and its reciprocal of 0 discards what reaches it. So an update can be taken back.
/// </remarks>
internal sealed class LuFactors
{
    /// <summary>The slot of every row and variable outside the kernel. It is always retired.</summary>
    public const int Outside = 0;

    /// <summary>In a solve, an entry below this is taken for the remains of a cancellation.</summary>
    public const double Negligible = 1e-14;

    /// <summary>Errors grow with the updates, however sparse they are.</summary>
    public const int MostUpdates = 200;

    private readonly Buffer<Update> updates = new();
    private double[] reciprocals = [];
    private int[] variableAt = [];
    private int[] rowAt = [];
    private int[] slotOfVariable = [];
    private int[] slotOfRow = [];
    private ulong[] hasLowerColumn = [];
    private ulong[] hasLowerRow = [];

    public SparseLines LowerColumns { get; } = new();

    public SparseLines LowerRows { get; } = new();

    /// <summary>U without its diagonal.</summary>
    public SparseLines UpperColumns { get; } = new();

    public SparseLines UpperRows { get; } = new();

    /// <summary>For each update, the combination of slots that makes its new slot.</summary>
    public SparseLines Etas { get; } = new();

    /// <summary>By slot, 1 over the diagonal of U.</summary>
    public double[] Reciprocals => reciprocals;

    public int[] VariableAt => variableAt;

    /// <summary>By slot, the row whose right side starts there. The slots that etas make have none.</summary>
    public int[] RowAt => rowAt;

    public int[] SlotOfVariable => slotOfVariable;

    public int[] SlotOfRow => slotOfRow;

    /// <summary>The set of the slots whose column of L has entries.</summary>
    public ulong[] HasLowerColumn => hasLowerColumn;

    public ulong[] HasLowerRow => hasLowerRow;

    public ReadOnlySpan<Update> Updates => updates.Span;

    public int SlotCount { get; private set; }

    public int Capacity => reciprocals.Length;

    public int EtaEntries { get; private set; }

    public int SpikeEntries { get; private set; }

    /// <summary>Leaves every row and variable outside.</summary>
    public void Reset(RowMatrix matrix)
    {
        var capacity = 1 + Math.Min(matrix.RowCount, matrix.ColumnCount) + 2 * MostUpdates;
        Arrays.Reserve(ref reciprocals, capacity);
        Arrays.Reserve(ref variableAt, Capacity);
        Arrays.Reserve(ref rowAt, Capacity);
        Arrays.Reserve(ref hasLowerColumn, Arrays.Words(Capacity));
        Arrays.Reserve(ref hasLowerRow, Arrays.Words(Capacity));
        Cover(matrix);
        Array.Clear(slotOfVariable);
        Array.Clear(slotOfRow);
        Array.Clear(hasLowerColumn);
        Array.Clear(hasLowerRow);
        updates.Clear();
        Etas.Reset(0);
        SlotCount = 1;
        EtaEntries = 0;
        SpikeEntries = 0;
    }

    /// <summary>Takes in the matrix's new rows, outside the kernel.</summary>
    public void Cover(RowMatrix matrix)
    {
        Arrays.Reserve(ref slotOfVariable, matrix.VariableCount);
        Arrays.Reserve(ref slotOfRow, matrix.RowCount);
    }

    public void AddPivot(int row, int variable, double pivot)
    {
        var slot = SlotCount++;
        reciprocals[slot] = 1 / pivot;
        variableAt[slot] = variable;
        rowAt[slot] = row;
        slotOfVariable[variable] = slot;
        slotOfRow[row] = slot;
    }

    /// <summary>Puts one variable in another's place.</summary>
    /// <param name="leavingRow">The row whose activity leaves, if that row is outside the kernel.</param>
    /// <param name="spike">Rₖ⋯R₁L⁻¹ times the entering column.</param>
    /// <param name="cleared">The leaving variable's row of U⁻¹, which is 0 in every other column of U.</param>
    /// <param name="pivot">The entry of the tableau in that row and column.</param>
    public void Replace(int leaving, int leavingRow, int entering, ReadOnlySpan<Entry> spike, ReadOnlySpan<Entry> cleared, double pivot)
    {
        Debug.Assert(updates.Count < MostUpdates, "The slots have room for the update.");
        var eta = updates.Count;
        var retired = slotOfVariable[leaving];
        var diagonal = retired == Outside ? -1 : 1 / reciprocals[retired];
        Etas.AddLine(cleared.Length + 1);
        foreach (ref readonly var entry in cleared)
            Etas.Append(eta, entry.Index, diagonal * entry.Value);
        if (retired == Outside)
            Etas.Append(eta, BringIn(leavingRow), 1);
        var slot = SlotCount++;
        updates.Add(new Update(slot, retired, leaving, reciprocals[retired]));
        reciprocals[retired] = 0;
        reciprocals[slot] = 1 / (diagonal * pivot);
        variableAt[slot] = entering;
        slotOfVariable[leaving] = Outside;
        slotOfVariable[entering] = slot;
        UpperRows.AddLine(0);
        UpperColumns.AddLine(spike.Length);
        foreach (ref readonly var entry in spike)
        {
            if (entry.Index == retired)
                continue;
            UpperColumns.Append(slot, entry.Index, entry.Value);
            UpperRows.Append(entry.Index, slot, entry.Value);
        }

        EtaEntries += Etas.LengthOf(eta);
        SpikeEntries += UpperColumns.LengthOf(slot);
    }

    /// <summary>Takes back all but the first so many updates.</summary>
    public void Rewind(int kept)
    {
        while (updates.Count > kept)
        {
            var update = updates[--updates.Count];
            EtaEntries -= Etas.LengthOf(updates.Count);
            SpikeEntries -= UpperColumns.LengthOf(update.Slot);
            Etas.RemoveLastLine();
            foreach (ref var entry in UpperColumns[update.Slot])
                UpperRows.RemoveLast(entry.Index);
            slotOfVariable[variableAt[update.Slot]] = Outside;
            slotOfVariable[update.Leaving] = update.Retired;
            reciprocals[update.Retired] = update.Reciprocal;
            RemoveLastSlot();
            if (update.Retired != Outside)
                continue;
            slotOfRow[rowAt[SlotCount - 1]] = Outside;
            RemoveLastSlot();
        }
    }

    /// <summary>Gives a row a slot for its right side, which only an eta reads.</summary>
    private int BringIn(int row)
    {
        var slot = SlotCount++;
        reciprocals[slot] = 0;
        rowAt[slot] = row;
        slotOfRow[row] = slot;
        UpperRows.AddLine(0);
        UpperColumns.AddLine(0);
        return slot;
    }

    private void RemoveLastSlot()
    {
        UpperRows.RemoveLastLine();
        UpperColumns.RemoveLastLine();
        SlotCount--;
    }

    /// <param name="Reciprocal">What the retired slot had.</param>
    public readonly record struct Update(int Slot, int Retired, int Leaving, double Reciprocal);
}
