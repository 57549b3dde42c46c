using static PerspectiveApi.Numerics.LinearProgramming.HighsNative;

namespace PerspectiveApi.Numerics.LinearProgramming;

internal enum BasisStatus
{
    AtLower,
    Basic,
    AtUpper,
    AtZero,
}

/// <summary>HiGHS's dual simplex method, which keeps its basis through changes of bounds and rows.</summary>
internal sealed class Simplex : HighsModel
{
    public const double Tolerance = 1e-8;

    private readonly Func<bool> isStopped;
    private int calls;

    /// <param name="isStopped">Asked every few pivots.</param>
    public Simplex(ReadOnlySpan<double> cost, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Func<bool> isStopped)
        : base(cost, lower, upper)
    {
        this.isStopped = isStopped;
        Set("presolve", "off");
        Set("solver", "simplex");
        Set("simplex_strategy", "1");
        Set("simplex_dual_edge_weight_strategy", "1");
        _ = Highs_setDoubleOptionValue(Handle, "primal_feasibility_tolerance", Tolerance);
        _ = Highs_setDoubleOptionValue(Handle, "dual_feasibility_tolerance", Tolerance);
        _ = Highs_startCallback(Handle, Callback.SimplexInterrupt);
    }

    /// <summary>The pivots of the last solve.</summary>
    public int Pivots => Math.Max(Highs_getSimplexIterationCount(Handle), 0);

    public double Objective => Highs_getObjectiveValue(Handle);

    public LpStatus Solve(double cutoff = double.PositiveInfinity, int pivotLimit = int.MaxValue)
    {
        _ = Highs_setDoubleOptionValue(Handle, "objective_bound", cutoff);
        _ = Highs_setIntOptionValue(Handle, "simplex_iteration_limit", pivotLimit);
        return Run();
    }

    /// <summary>For an LP whose cost changes between solves, so that its basis stays feasible.</summary>
    public void UsePrimalMethod() => Set("simplex_strategy", "4");

    /// <summary>Forgets the basis, and solves with HiGHS's own presolve.</summary>
    public LpStatus SolveCold()
    {
        _ = Highs_clearSolver(Handle);
        Set("presolve", "on");
        var status = Solve();
        Set("presolve", "off");
        return status;
    }

    /// <param name="columns">Ascending.</param>
    public void SetBounds(ReadOnlySpan<int> columns, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        if (!columns.IsEmpty)
            IsDamaged |= Highs_changeColsBoundsBySet(Handle, columns.Length, columns, lower, upper) < 0;
    }

    public void SetCost(ReadOnlySpan<double> cost) => IsDamaged |= Highs_changeColsCostByRange(Handle, 0, ColumnCount - 1, cost) < 0;

    /// <param name="mask">1 for each row to delete, 0 for each to keep. It is overwritten.</param>
    public void DeleteRows(Span<int> mask) => IsDamaged |= Highs_deleteRowsByMask(Handle, mask) < 0;

    /// <param name="duals">The multipliers y in the reduced costs c − A'y: positive at a row's lower side.</param>
    public void ReadSolution(Span<double> values, Span<double> activities, Span<double> duals) =>
        _ = Highs_getSolution(Handle, values, 0, activities, duals);

    public void ReadBasis(Span<BasisStatus> columns, Span<BasisStatus> rows) => _ = Highs_getBasis(Handle, columns, rows);

    public void SetBasis(ReadOnlySpan<BasisStatus> columns, ReadOnlySpan<BasisStatus> rows) => _ = Highs_setBasis(Handle, columns, rows);

    /// <summary>For each position of the basis, its column, or −1 − row for a slack.</summary>
    public bool TryReadBasicVariables(Span<int> variables) => Highs_getBasicVariables(Handle, variables) == 0;

    /// <summary>The multipliers that combine the rows into one row of the tableau, and where they are not 0.</summary>
    public Span<int> ReadTableauRow(int position, Span<double> multipliers, Span<int> rows) =>
        rows[..(Highs_getBasisInverseRow(Handle, position, multipliers, out var count, rows) == 0 ? count : 0)];

    /// <summary>Multipliers that are meant to prove the rows inconsistent.</summary>
    public bool TryReadDualRay(Span<double> ray) => Highs_getDualRay(Handle, out var hasRay, ray) >= 0 && hasRay != 0;

    protected override bool OnCallback(Callback kind, nint data) => ++calls % 16 == 0 && isStopped();
}
