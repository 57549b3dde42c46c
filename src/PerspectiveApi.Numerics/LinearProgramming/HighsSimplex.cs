using static PerspectiveApi.Numerics.LinearProgramming.HighsNative;

namespace PerspectiveApi.Numerics.LinearProgramming;

/// <summary>What HiGHS made of an LP, in the signs of <see cref="Simplex"/>.</summary>
/// <param name="Ray">Null unless it found the rows inconsistent, and can say why.</param>
/// <param name="Basis">Null if it has none.</param>
internal sealed record ColdSolution(
    LpStatus Status, int Pivots, double Objective, double[] Values, double[] Activities, double[] Duals, double[]? Ray,
    (BasisStatus[] Columns, BasisStatus[] Rows)? Basis)
{
    /// <summary>An estimate in the units of <see cref="Simplex.Work"/>.</summary>
    public long Work { get; init; }
}

/// <summary>HiGHS's presolve and dual simplex method, which solve an LP from scratch.</summary>
internal sealed class HighsSimplex : HighsModel
{
    /// <summary>Pivots between two questions to the caller.</summary>
    private const int Interval = 16;

    private readonly Func<bool> isStopped;
    private int calls;

    private HighsSimplex(ReadOnlySpan<double> cost, (double[] Lower, double[] Upper) bounds, Func<bool> isStopped)
        : base(cost, bounds.Lower, bounds.Upper)
    {
        this.isStopped = isStopped;
        Set("presolve", "on");
        Set("solver", "simplex");
        Set("simplex_strategy", "1");
        Set("simplex_dual_edge_weight_strategy", "1");
        _ = Highs_setDoubleOptionValue(Handle, "primal_feasibility_tolerance", Simplex.Tolerance);
        _ = Highs_setDoubleOptionValue(Handle, "dual_feasibility_tolerance", Simplex.Tolerance);
        _ = Highs_startCallback(Handle, Callback.SimplexInterrupt);
    }

    /// <summary>Solves min cost'x over the rows and bounds.</summary>
    /// <param name="costFactor">HiGHS is given this multiple of the cost, which narrows its absolute tolerance.</param>
    public static ColdSolution Solve(
        double[] cost, double costFactor, (double[] Lower, double[] Upper) bounds, ReadOnlySpan<LinearRow> rows, Func<bool> isStopped)
    {
        using var highs = new HighsSimplex(Array.ConvertAll(cost, entry => entry * costFactor), bounds, isStopped);
        highs.AddRows(rows);
        var solution = highs.Read(highs.Run(), rows.Length, costFactor);
        long size = cost.Length + rows.Length;
        foreach (var row in rows)
            size += row.Columns.Length;
        return solution with { Work = 1_000_000 + 1000 * size + solution.Pivots * (10_000 + 3 * size) };
    }

    protected override bool OnCallback(Callback kind, nint data) => ++calls % Interval == 0 && isStopped();

    private ColdSolution Read(LpStatus status, int rowCount, double costFactor)
    {
        var pivots = Math.Max(Highs_getSimplexIterationCount(Handle), 0);
        var objective = Highs_getObjectiveValue(Handle) / costFactor;
        var values = new double[ColumnCount];
        var activities = new double[rowCount];
        var duals = new double[rowCount];
        _ = Highs_getSolution(Handle, values, 0, activities, duals);
        foreach (ref var dual in duals.AsSpan())
            dual /= costFactor;
        var ray = status == LpStatus.Infeasible ? ReadRay(rowCount) : null;
        return new ColdSolution(status, pivots, objective, values, activities, duals, ray, ReadBasis(rowCount));
    }

    private double[]? ReadRay(int rowCount)
    {
        // Its presolve leaves no ray, so HiGHS solves again without it.
        Set("presolve", "off");
        var ray = new double[rowCount];
        return Highs_getDualRay(Handle, out var hasRay, ray) >= 0 && hasRay != 0 ? ray : null;
    }

    private (BasisStatus[] Columns, BasisStatus[] Rows)? ReadBasis(int rowCount)
    {
        if (Highs_getIntInfoValue(Handle, "basis_validity", out var validity) != 0 || validity == 0)
            return null;
        var columns = new BasisStatus[ColumnCount];
        var rows = new BasisStatus[rowCount];
        _ = Highs_getBasis(Handle, columns, rows);
        return (columns, rows);
    }
}
