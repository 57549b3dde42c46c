using System.Globalization;
using System.Runtime.ExceptionServices;
using static PerspectiveApi.Numerics.LinearProgramming.HighsNative;

namespace PerspectiveApi.Numerics.LinearProgramming;

/// <summary>What a running MILP solve tells its caller. Each member returns whether to go on.</summary>
internal interface IMipListener
{
    bool OnSolution(double[] point, double cost);

    bool OnBound(double bound);
}

/// <param name="AbsoluteGap">It stops when its own incumbent is this close to its bound.</param>
internal sealed record MipLimits(double AbsoluteGap, long Nodes = int.MaxValue)
{
    public double Seconds { get; init; } = double.PositiveInfinity;

    /// <summary>It stops at its first chance after this much counted work.</summary>
    public double Work { get; init; } = double.PositiveInfinity;

    /// <summary>Whether to run the heuristics that solve MILPs of their own. They are slow, and heed nothing but <see cref="Seconds"/>.</summary>
    public bool Searches { get; init; }

    /// <summary>Whether to try branches before choosing one, which pays only in a tree that is searched to its end.</summary>
    public bool Probes { get; init; } = true;
}

/// <param name="Bound">No point costs less.</param>
internal sealed record MipOutcome(LpStatus Status, double Bound, long Nodes, long Work);

/// <summary>HiGHS's branch-and-cut for a mixed-integer linear programme.</summary>
internal sealed unsafe class MixedIntegerProgram : HighsModel
{
    /// <summary>What it spends for each step of the simplex method, with all else that it does: in itself, and for each entry.</summary>
    private const long PivotWork = 100_000;
    private const long PivotWorkOfEntry = 15;

    private readonly long pivotWork;
    private IMipListener? listener;
    private ExceptionDispatchInfo? failure;
    private bool isStopped;
    private double pivotLimit;

    public MixedIntegerProgram(double[] cost, (double[] Lower, double[] Upper) bounds, bool[] isInteger, IReadOnlyList<LinearRow> rows)
        : base(cost, bounds.Lower, bounds.Upper)
    {
        if (!isInteger.Contains(true)) // HiGHS would solve it as an LP, and report a bound of 0.
            throw new ArgumentException("A MILP needs an integer.", nameof(isInteger));
        IsDamaged |= Highs_changeColsIntegralityByRange(Handle, 0, cost.Length - 1, Array.ConvertAll(isInteger, integer => integer ? 1 : 0)) < 0;
        pivotWork = PivotWork + PivotWorkOfEntry * rows.Sum(row => (long)row.Columns.Length);
        AddRows<LinearRow>([.. rows.Select(row => MipTrust.WithoutSpecks(row, bounds))]);
        _ = Highs_setDoubleOptionValue(Handle, "mip_feasibility_tolerance", MipTrust.Tolerance);
        _ = Highs_startCallback(Handle, Callback.MipImprovingSolution);
        _ = Highs_startCallback(Handle, Callback.MipInterrupt);
    }

    public MipOutcome Solve(MipLimits limits, double[]? start, IMipListener caller)
    {
        listener = caller;
        isStopped = false;
        pivotLimit = limits.Work / pivotWork;
        _ = Highs_setDoubleOptionValue(Handle, "mip_abs_gap", limits.AbsoluteGap);
        _ = Highs_setDoubleOptionValue(Handle, "mip_rel_gap", 0);
        Set("mip_max_nodes", Math.Min(limits.Nodes, int.MaxValue).ToString(CultureInfo.InvariantCulture));
        _ = Highs_setDoubleOptionValue(Handle, "time_limit", Math.Max(limits.Seconds, 1e-3));
        foreach (var heuristic in new[] { "rins", "rens", "root_reduced_cost" })
            Set($"mip_heuristic_run_{heuristic}", limits.Searches ? "true" : "false");
        Set("mip_heuristic_run_feasibility_jump", "false");
        Set("mip_pscost_minreliable", limits.Probes ? "8" : "0");
        _ = Highs_clearSolver(Handle);
        if (start is not null)
            _ = Highs_setSolution(Handle, start, 0, 0, 0);
        var status = Run();
        failure?.Throw();
        var isKnown = Highs_getDoubleInfoValue(Handle, "mip_dual_bound", out var bound) == 0 && !double.IsNaN(bound);
        _ = Highs_getInt64InfoValue(Handle, "mip_node_count", out var nodes);
        bound = status is LpStatus.Infeasible or LpStatus.CutOff ? double.PositiveInfinity
            : isKnown && status is LpStatus.Optimal or LpStatus.Stopped ? bound
            : double.NegativeInfinity;
        return new MipOutcome(status, bound, Math.Max(nodes, 0),
            pivotWork * Math.Max(Highs_getSimplexIterationCount(Handle), 0));
    }

    protected override bool OnCallback(Callback kind, nint data)
    {
        try
        {
            isStopped |= !(kind == Callback.MipImprovingSolution
                ? listener!.OnSolution(
                    new Span<double>(Highs_getCallbackDataOutItem(data, "mip_solution"), ColumnCount).ToArray(),
                    *Highs_getCallbackDataOutItem(data, "objective_function_value"))
                : listener!.OnBound(*Highs_getCallbackDataOutItem(data, "mip_dual_bound")));
            isStopped |= kind == Callback.MipInterrupt && *(long*)Highs_getCallbackDataOutItem(data, "mip_total_lp_iterations") > pivotLimit;
        }
        catch (Exception exception)
        {
            (failure, isStopped) = (failure ?? ExceptionDispatchInfo.Capture(exception), true);
        }

        return isStopped;
    }
}
