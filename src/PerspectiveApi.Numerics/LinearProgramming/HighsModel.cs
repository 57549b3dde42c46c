using System.Runtime.InteropServices;
using static PerspectiveApi.Numerics.LinearProgramming.HighsNative;

namespace PerspectiveApi.Numerics.LinearProgramming;

internal enum LpStatus
{
    Optimal,
    Infeasible,
    Unbounded,

    /// <summary>The objective cannot get below the cut-off.</summary>
    CutOff,

    /// <summary>A limit or an interruption came first.</summary>
    Stopped,
    Failed,
}

/// <summary>One HiGHS instance on one thread, holding min cost'x over rows and bounds.</summary>
internal abstract unsafe class HighsModel : IDisposable
{
    /// <summary>
    /// While an instance runs on this thread, those that its callbacks have disposed of. Destroying any instance frees the thread's task
    /// scheduler, which the running one still uses, so they wait until it has returned.
    /// </summary>
    [ThreadStatic]
    private static List<nint>? waiting;

    private readonly List<double> rowLower = [];
    private readonly List<double> rowUpper = [];
    private readonly List<int> starts = [];
    private readonly List<int> columns = [];
    private readonly List<double> values = [];
    private GCHandle self;

    protected HighsModel(ReadOnlySpan<double> cost, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        Handle = Highs_create();
        self = GCHandle.Alloc(this);
        Set("output_flag", "false");
        Set("threads", "1");
        Set("small_matrix_value", "1e-12");
        Set("large_matrix_value", "1e30");
        ColumnCount = cost.Length;
        IsDamaged = Highs_addCols(Handle, cost.Length, cost, lower, upper, 0, 0, 0, 0) < 0;
        _ = Highs_setCallback(Handle, &Dispatch, GCHandle.ToIntPtr(self));
    }

    public int ColumnCount { get; }

    protected nint Handle { get; private set; }

    /// <summary>Whether HiGHS has refused a change, so that it no longer holds the caller's problem.</summary>
    protected bool IsDamaged { get; set; }

    public void AddRows<TRow>(ReadOnlySpan<TRow> rows)
        where TRow : LinearRow
    {
        if (rows.IsEmpty)
            return;
        rowLower.Clear();
        rowUpper.Clear();
        starts.Clear();
        columns.Clear();
        values.Clear();
        foreach (var row in rows)
        {
            rowLower.Add(row.Lower);
            rowUpper.Add(row.Upper);
            starts.Add(columns.Count);
            columns.AddRange(row.Columns);
            values.AddRange(row.Values);
        }

        IsDamaged |= Highs_addRows(
            Handle, rows.Length, CollectionsMarshal.AsSpan(rowLower), CollectionsMarshal.AsSpan(rowUpper), columns.Count,
            CollectionsMarshal.AsSpan(starts), CollectionsMarshal.AsSpan(columns), CollectionsMarshal.AsSpan(values)) < 0;
    }

    public void Dispose()
    {
        if (Handle == 0)
            return;
        if (waiting is null)
        {
            Highs_destroy(Handle);
        }
        else
        {
            _ = Highs_clearModel(Handle);
            waiting.Add(Handle);
        }

        self.Free();
        Handle = 0;
    }

    protected void Set(string option, string value)
    {
        if (Highs_setStringOptionValue(Handle, option, value) < 0)
            throw new InvalidOperationException($"HiGHS refused the option {option} = {value}.");
    }

    protected LpStatus Run() => IsDamaged || RunNative() < 0 ? LpStatus.Failed : Highs_getModelStatus(Handle) switch
    {
        6 or 7 => LpStatus.Optimal, // 6 is a model with no columns.
        8 => LpStatus.Infeasible,
        9 or 10 => LpStatus.Unbounded,
        11 => LpStatus.CutOff,
        13 or 14 or 16 or 17 => LpStatus.Stopped,
        _ => LpStatus.Failed,
    };

    /// <summary>Handles a callback, and says whether to interrupt. It must not throw: the caller is native code.</summary>
    protected abstract bool OnCallback(Callback kind, nint data);

    private int RunNative()
    {
        if (waiting is not null)
            return Highs_run(Handle);
        waiting = [];
        var status = Highs_run(Handle);
        waiting.ForEach(Highs_destroy);
        waiting = null;
        return status;
    }

    [UnmanagedCallersOnly]
    private static void Dispatch(Callback kind, nint message, nint data, int* interrupt, nint state)
    {
        var stops = ((HighsModel)GCHandle.FromIntPtr(state).Target!).OnCallback(kind, data);
        if (kind != Callback.MipImprovingSolution)
            *interrupt = stops ? 1 : 0;
    }
}
