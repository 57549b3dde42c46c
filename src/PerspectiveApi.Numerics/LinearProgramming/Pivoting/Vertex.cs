using System.Diagnostics;
using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics.LinearProgramming.Factoring;

namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>
/// A basic solution of Ax − r = 0: each nonbasic variable rests on a bound, and the basic ones follow. It may break bounds. Moves of nonbasic
/// variables are queued, so that many of them cost one solve.
/// </summary>
internal sealed class Vertex
{
    /// <summary>A residual below this is left alone. It is well under every tolerance.</summary>
    private const double Residual = 1e-12;

    private readonly Buffer<Variable> variables = new();
    private readonly Buffer<Entry> moves = new();
    private readonly Buffer<Entry> changes = new();
    private readonly double[] point;

    public Vertex(RowMatrix matrix)
    {
        Matrix = matrix;
        Basis = new Basis(matrix);
        point = new double[matrix.ColumnCount];
    }

    public RowMatrix Matrix { get; }

    public Basis Basis { get; }

    /// <summary>The columns, and then the rows' activities. The array may be longer.</summary>
    public Variable[] Variables => variables.Reserve(0);

    public Span<Variable> All => variables.Span;

    /// <summary>Every basic variable that breaks a bound is here, among others.</summary>
    public Buffer<int> Suspects { get; } = new();

    /// <summary>False once the statuses have changed behind the factors.</summary>
    public bool IsFactorised { get; private set; }

    /// <summary>False once the statuses have changed behind the values.</summary>
    public bool HasValues { get; private set; }

    public bool HasQueuedMoves => moves.Count > 0;

    /// <summary>The cost at the working costs. Each move adds to it, so only a pivoting loop that has set it may read it.</summary>
    public double Objective { get; set; }

    /// <summary>The work outside the basis. Each loop adds its length times the rough cost of one turn, in thirds of a nanosecond.</summary>
    public long Work { get; set; }

    /// <summary>Adds the next column, or the activity of the matrix's next row.</summary>
    public void Add(Variable variable)
    {
        variables.Add(variable);
        var row = variables.Count - 1 - Matrix.ColumnCount;
        if (row < 0)
            return;
        Basis.CoverNewRows();

        // The nonbasic columns have made their queued moves already, so the row needs none of its own.
        Evaluate(row);
    }

    /// <summary>If only basic activities go, the rest of the solution stays as it was. Otherwise it must have been invalidated.</summary>
    /// <param name="mask">0 for each row to keep.</param>
    public void DeleteRows(ReadOnlySpan<int> mask)
    {
        if (IsFactorised)
            ApplyMoves();
        HasValues &= !HasQueuedMoves;
        moves.Clear();
        var count = Matrix.ColumnCount;
        for (var row = 0; row < Matrix.RowCount; row++)
        {
            ref var activity = ref variables[Matrix.ColumnCount + row];
            Debug.Assert(mask[row] == 0 || activity.IsBasic || !HasValues, "No value rests on a row that goes.");
            if (mask[row] == 0)
                variables[count++] = activity;
        }

        variables.Count = count;
        Matrix.DeleteRows(mask);
        IsFactorised = false;
        ListSuspects();
        Work += 10L * (Matrix.VariableCount + Matrix.EntryCount);
    }

    /// <summary>To be called when the statuses have been overwritten.</summary>
    public void Invalidate()
    {
        IsFactorised = false;
        HasValues = false;
    }

    /// <summary>To be called when the statuses and the values have been overwritten with those of another basic solution.</summary>
    public void Adopt(bool isFactorised)
    {
        IsFactorised = isFactorised;
        HasValues = true;
        moves.Clear();
    }

    /// <returns>False if the basis had to be repaired, which changes the reduced costs too.</returns>
    public bool Factorise()
    {
        var isKept = Basis.Factorise(All);
        IsFactorised = true;
        HasValues &= isKept;
        return isKept;
    }

    /// <summary>Brings the basic values up to date. It needs the factors.</summary>
    public void Update()
    {
        if (HasValues)
        {
            ApplyMoves();
            return;
        }

        foreach (ref var variable in All)
            variable.Value = variable.RestingValue;
        HasValues = true;
        Correct();
        ListSuspects();
    }

    /// <summary>One step of iterative refinement: solves B·δ = Ax − r, and takes δ off the basic values.</summary>
    public void Correct()
    {
        var all = Variables;
        var values = point;
        var rows = Matrix.Rows;
        for (var column = 0; column < values.Length; column++)
            values[column] = all.At(column).Value;
        var residuals = moves.Reserve(rows.Count + 1);
        var count = 0;
        for (var row = 0; row < rows.Count; row++)
        {
            var residual = -all.At(values.Length + row).Value;
            foreach (ref var entry in rows[row])
                residual += entry.Value * values.At(entry.Index);
            residuals.At(count) = new Entry(row, residual);
            count += Math.Abs(residual) > Residual ? 1 : 0;
        }

        moves.Count = count;
        Work += 2L * Matrix.EntryCount + 6L * Matrix.VariableCount;
        ApplyMoves();
    }

    /// <summary>Makes a variable rest on a bound, and queues what that does to the basic ones.</summary>
    public void Rest(int index, bool prefersUpper)
    {
        ref var variable = ref variables[index];
        variable.Rest(prefersUpper);
        var step = variable.RestingValue - variable.Value;
        variable.Value = variable.RestingValue;
        if (step == 0 || !HasValues)
            return;
        Objective += step * variable.ReducedCost;
        Matrix.AppendColumn(index, step, moves);
    }

    public void ApplyMoves()
    {
        if (!HasQueuedMoves)
            return;
        Basis.Solve(moves.Span, changes);
        moves.Clear();
        Step(changes.Span, 1);
    }

    /// <summary>Basic values −= length·column.</summary>
    public void Step(ReadOnlySpan<Entry> column, double length)
    {
        var all = Variables;
        foreach (ref readonly var entry in column)
        {
            ref var variable = ref all.At(entry.Index);
            variable.Value -= length * entry.Value;
            Watch(ref variable, entry.Index);
        }

        Work += 6 * column.Length;
    }

    /// <summary>Lists a basic variable if it breaks a bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Watch(ref Variable variable, int index)
    {
        if (variable.Violation > variable.PrimalTolerance && !variable.IsSuspect)
        {
            variable.IsSuspect = true;
            Suspects.Add(index);
        }
    }

    public bool IsFeasible()
    {
        foreach (var index in Suspects.Span)
        {
            if (variables[index].IsBasic && variables[index].Violation > variables[index].PrimalTolerance)
                return false;
        }

        return true;
    }

    public void ListSuspects()
    {
        var all = All;
        var suspects = Suspects.Reserve(all.Length + 1);
        var count = 0;
        for (var index = 0; index < all.Length; index++)
        {
            ref var variable = ref all[index];
            var isSuspect = variable.Violation > variable.PrimalTolerance;
            variable.IsSuspect = isSuspect;
            suspects.At(count) = index;
            count += isSuspect ? 1 : 0;
        }

        Suspects.Count = count;
        Work += 3 * all.Length;
    }

    /// <summary>Gives a row's activity the value that the columns make.</summary>
    public void Evaluate(int row)
    {
        var all = Variables;
        var activity = 0.0;
        foreach (ref var entry in Matrix.Rows[row])
            activity += entry.Value * all.At(entry.Index).Value;
        ref var variable = ref all[Matrix.ColumnCount + row];
        variable.Value = activity;
        Watch(ref variable, Matrix.ColumnCount + row);
    }
}
