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

    /// <summary>Steps of iterative refinement that take multipliers as far as they can go.</summary>
    public const int Refinements = 2;

    /// <summary>Rows that miss each other by less than this may do so only because cuts and derived bounds were rounded.</summary>
    public const double LeastInfeasibility = 1e-11;

    /// <summary>A basic column's reduced cost above this share of the multipliers is no error of theirs: a ray has one such column.</summary>
    private const double LargestError = 1e-9;

    /// <summary>Beyond this size of a cost, HiGHS's own arithmetic fails.</summary>
    private const double LargestCost = 1e15;

    /// <summary>The factor by which one call of <see cref="TrySharpen"/> narrows the tolerance. A power of two is exact.</summary>
    private const double Sharpening = 1024;

    private readonly Func<bool> isStopped;
    private readonly double[] cost;
    private double costFactor = 1;
    private int calls;

    /// <param name="isStopped">Asked every few pivots.</param>
    public Simplex(ReadOnlySpan<double> cost, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Func<bool> isStopped)
        : base(cost, lower, upper)
    {
        this.isStopped = isStopped;
        this.cost = [.. cost];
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

    public double Objective => Highs_getObjectiveValue(Handle) / costFactor;

    public LpStatus Solve(double cutoff = double.PositiveInfinity, int pivotLimit = int.MaxValue)
    {
        _ = Highs_setDoubleOptionValue(Handle, "objective_bound", cutoff * costFactor);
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

    public void SetCost(ReadOnlySpan<double> next)
    {
        next.CopyTo(cost);
        IsDamaged |= Highs_changeColsCostByRange(Handle, 0, ColumnCount - 1, Array.ConvertAll(cost, entry => entry * costFactor)) < 0;
    }

    /// <summary>From now on, pivots on reduced costs that were within the tolerance. HiGHS's is absolute, so the costs grow instead.</summary>
    public bool TrySharpen()
    {
        if (Math.Max(Vectors.MaxMagnitude(cost), 1) * costFactor * Sharpening > LargestCost)
            return false;
        costFactor *= Sharpening;
        SetCost(cost);
        return true;
    }

    /// <summary>Takes back every <see cref="TrySharpen"/>, whose large costs can make the method fail. False when there was none.</summary>
    public bool TryBlunt()
    {
        if (costFactor == 1)
            return false;
        costFactor = 1;
        SetCost(cost);
        return true;
    }

    /// <summary>
    /// Solves B'δ = r for what the multipliers leave of the basic columns' reduced costs, and adds δ. A multiplier that this mostly takes
    /// away was noise, and becomes 0.
    /// </summary>
    public bool TryRefine(Span<double> multipliers, ReadOnlySpan<double> reducedCosts)
    {
        var basic = new int[multipliers.Length];
        if (basic.Length == 0 || !TryReadBasicVariables(basic))
            return false;
        var largest = LargestError * Vectors.MaxMagnitude(multipliers);
        var residuals = new double[basic.Length];
        for (var position = 0; position < basic.Length; position++)
        {
            var residual = basic[position] >= 0 ? reducedCosts[basic[position]] : -multipliers[-1 - basic[position]];
            residuals[position] = Math.Abs(residual) <= largest ? residual : 0;
        }

        // HiGHS drops entries below an absolute threshold.
        var size = Vectors.MaxMagnitude(residuals);
        var change = new double[basic.Length];
        if (size == 0 || Highs_getBasisTransposeSolve(Handle, Array.ConvertAll(residuals, residual => residual / size), change, 0, 0) < 0)
            return false;
        for (var row = 0; row < change.Length; row++)
        {
            var refined = multipliers[row] + size * change[row];
            multipliers[row] = Math.Abs(refined) < 0.5 * Math.Abs(multipliers[row]) ? 0 : refined;
        }

        return true;
    }

    /// <param name="mask">1 for each row to delete, 0 for each to keep. It is overwritten.</param>
    public void DeleteRows(Span<int> mask) => IsDamaged |= Highs_deleteRowsByMask(Handle, mask) < 0;

    /// <param name="duals">The multipliers y in the reduced costs c − A'y: positive at a row's lower side.</param>
    public void ReadSolution(Span<double> values, Span<double> activities, Span<double> duals)
    {
        _ = Highs_getSolution(Handle, values, 0, activities, duals);
        foreach (ref var dual in costFactor == 1 ? [] : duals)
            dual /= costFactor;
    }

    public void ReadBasis(Span<BasisStatus> columns, Span<BasisStatus> rows) => _ = Highs_getBasis(Handle, columns, rows);

    public void SetBasis(ReadOnlySpan<BasisStatus> columns, ReadOnlySpan<BasisStatus> rows) => _ = Highs_setBasis(Handle, columns, rows);

    /// <summary>For each position of the basis, its column, or −1 − row for a slack.</summary>
    public bool TryReadBasicVariables(Span<int> variables) => Highs_getBasicVariables(Handle, variables) == 0;

    /// <summary>The multipliers that combine the rows into one row of the tableau, and where they are not 0.</summary>
    public Span<int> ReadTableauRow(int position, Span<double> multipliers, Span<int> rows) =>
        rows[..(Highs_getBasisInverseRow(Handle, position, multipliers, out var count, rows) == 0 ? count : 0)];

    /// <summary>Multipliers that are meant to prove the rows inconsistent. They are positive at a row's lower side.</summary>
    public bool TryReadDualRay(Span<double> ray) => Highs_getDualRay(Handle, out var hasRay, ray) >= 0 && hasRay != 0;

    protected override bool OnCallback(Callback kind, nint data) => ++calls % 16 == 0 && isStopped();
}
