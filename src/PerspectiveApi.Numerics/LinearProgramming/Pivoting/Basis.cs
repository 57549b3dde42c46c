using PerspectiveApi.Numerics.LinearProgramming.Factoring;

namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>The basis matrix B as its factors: solves with it, exchanges of one variable, and the choice of when to factorise afresh.</summary>
internal sealed class Basis
{
    private readonly RowMatrix matrix;
    private readonly LuFactors factors = new();
    private readonly Factoriser factoriser;
    private readonly ColumnSolver columnSolver;
    private readonly RowSolver rowSolver;
    private readonly Buffer<Entry> column = new();
    private long factorWork;

    /// <summary>What the updates have added to the solves since the last factorisation.</summary>
    private long updateWork;

    public Basis(RowMatrix matrix)
    {
        this.matrix = matrix;
        factoriser = new Factoriser(matrix, factors);
        columnSolver = new ColumnSolver(matrix, factors);
        rowSolver = new RowSolver(matrix, factors);
    }

    /// <summary>Counts the factorisations. Updates can be taken back only within one.</summary>
    public long Generation { get; private set; }

    public int Updates => factors.Updates.Length;

    /// <summary>Whether the updates have cost as much as new factors would, which about minimises the mean cost of a pivot.</summary>
    public bool IsWorn => Updates >= LuFactors.MostUpdates || updateWork > RenewalWork;

    public long Work => factorWork + 4 * (columnSolver.Work + rowSolver.Work);

    /// <summary>New factors bring new values and reduced costs with them.</summary>
    private long RenewalWork => factoriser.Work + 20L * matrix.VariableCount + 4L * matrix.EntryCount;

    /// <summary>Factorises the basic variables. Those that depend on the others leave, and the activities of rows fill the gaps.</summary>
    /// <returns>Whether they were a basis as they stood.</returns>
    public bool Factorise(Span<Variable> variables)
    {
        var columnCount = matrix.ColumnCount;
        List(variables[..columnCount], areBasic: true, factoriser.BasicColumns);
        List(variables[columnCount..], areBasic: false, factoriser.TightRows);
        factoriser.Factorise();
        Generation++;
        factorWork += factoriser.Work + 3L * variables.Length;
        updateWork = 0;
        var rank = factors.SlotCount - 1;
        if (rank == factoriser.BasicColumns.Count && rank == factoriser.TightRows.Count)
            return true;
        foreach (var index in factoriser.BasicColumns.Span)
        {
            ref var variable = ref variables[index];
            if (factors.SlotOfVariable[index] == LuFactors.Outside)
                variable.Rest(prefersUpper: variable.Upper - variable.Value < variable.Value - variable.Lower);
        }

        foreach (var row in factoriser.TightRows.Span)
        {
            if (factors.SlotOfRow[row] == LuFactors.Outside)
                variables[columnCount + row].MakeBasic(Variable.UnknownWeight);
        }

        return false;
    }

    /// <summary>Takes in the matrix's new rows, whose activities are basic.</summary>
    public void CoverNewRows() => factors.Cover(matrix);

    /// <summary>Bx = b.</summary>
    public void Solve(ReadOnlySpan<Entry> side, Buffer<Entry> solution) => columnSolver.Solve(side, solution);

    /// <summary>A variable's column of the tableau, B⁻¹a.</summary>
    public void SolveColumn(int variable, Buffer<Entry> solution)
    {
        column.Clear();
        matrix.AppendColumn(variable, 1, column);
        columnSolver.Solve(column.Span, solution);
    }

    /// <summary>B'y = c.</summary>
    public void SolveTransposed(ReadOnlySpan<Entry> side, Buffer<Entry> solution) => rowSolver.Solve(side, solution);

    /// <summary>A basic variable's row of B⁻¹.</summary>
    /// <returns>Its squared length.</returns>
    public double SolveRow(int variable, Buffer<Entry> solution)
    {
        rowSolver.Solve([new Entry(variable, 1)], solution);
        var sum = 0.0;
        foreach (ref var entry in solution.Span)
            sum += entry.Value * entry.Value;
        return sum;
    }

    /// <summary>The last solves must have been those for the leaving variable's row and the entering variable's column.</summary>
    public void Exchange(int leaving, int entering, double pivot)
    {
        factors.Replace(leaving, leaving - matrix.ColumnCount, entering, columnSolver.Spike.Span, rowSolver.Cleared.Span, pivot);
        updateWork += 3 * factors.EtaEntries + 2 * factors.SpikeEntries + 20 * Updates;
    }

    public void Rewind(int updates) => factors.Rewind(updates);

    private static void List(ReadOnlySpan<Variable> variables, bool areBasic, Buffer<int> list)
    {
        var indices = list.Reserve(variables.Length + 1);
        var count = 0;
        for (var index = 0; index < variables.Length; index++)
        {
            indices.At(count) = index;
            count += variables[index].IsBasic == areBasic ? 1 : 0;
        }

        list.Count = count;
    }
}
