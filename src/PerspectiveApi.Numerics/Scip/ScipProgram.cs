using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics.LinearProgramming;
using static PerspectiveApi.Numerics.Scip.ScipNative;

namespace PerspectiveApi.Numerics.Scip;

/// <summary>SCIP's own numbers for how a solve ended, as far as the limits here can cause it.</summary>
internal enum ScipStatus
{
    /// <summary>SCIP gave up with an error, such as an LP that it could not solve.</summary>
    Failed = 0,
    Optimal = 1,
    Infeasible = 2,
    Unbounded = 3,
    InfeasibleOrUnbounded = 4,
    Interrupted = 10,
    NodeLimit = 21,
    TimeLimit = 23,
    MemoryLimit = 24,
    GapLimit = 25,
}

/// <summary>What a running solve tells its caller.</summary>
internal interface IScipListener
{
    /// <summary>Whether to stop. It is asked from another thread.</summary>
    bool IsStopped { get; }

    void OnSolution(double[] point);

    void OnBound(double bound, long nodes);
}

/// <param name="Tolerance">How far a row may be broken, or an integer off.</param>
internal sealed record ScipLimits(double RelativeGap, double AbsoluteGap, double Seconds, long? Nodes, double Tolerance, int Seed);

/// <param name="Bound">No point costs less, up to the tolerance.</param>
internal sealed record ScipOutcome(ScipStatus Status, double Bound, long Nodes);

/// <summary>A mixed-integer programme with a linear cost to minimise and linear, quadratic or conditional rows, for one solve by SCIP.</summary>
internal sealed unsafe class ScipProgram : IDisposable
{
    private const double Infinite = 1e20;
    private const int PollMilliseconds = 20;

    private readonly List<nint> variables = [];
    private nint scip;
    private GCHandle<ScipProgram> self;
    private int rowCount;
    private IScipListener? listener;
    private ExceptionDispatchInfo? failure;

    public ScipProgram(double constantCost)
    {
        Require(SCIPcreate(out scip));
        SCIPsetMessagehdlrQuiet(scip, 1);
        Require(SCIPincludeDefaultPlugins(scip));
        Require(SCIPsetBoolParam(scip, "misc/catchctrlc", 0)); // The signal belongs to the host process.
        Require(SCIPcreateProbBasic(scip, "model"));
        Require(SCIPaddOrigObjoffset(scip, constantCost));
    }

    public int AddVariable(double cost, double lower, double upper, bool isInteger)
    {
        var kind = !isInteger ? VariableKind.Continuous : lower >= 0 && upper <= 1 ? VariableKind.Binary : VariableKind.Integer;
        Require(SCIPcreateVarBasic(scip, out var variable, $"x{variables.Count}", Clamped(lower), Clamped(upper), cost, kind));
        Require(SCIPaddVar(scip, variable));
        variables.Add(variable);
        Require(SCIPreleaseVar(scip, ref variable)); // The problem keeps it alive.
        return variables.Count - 1;
    }

    /// <summary>Adds a row whose left side also has Σ coefficient·first·second.</summary>
    public void AddRow(LinearRow row, IReadOnlyList<(int First, int Second, double Coefficient)> products)
    {
        var (name, columns, lower, upper) = ($"r{rowCount++}", Handles(row.Columns), Clamped(row.Lower), Clamped(row.Upper));
        var code = products.Count == 0
            ? SCIPcreateConsBasicLinear(scip, out var created, name, columns.Length, columns, row.Values, lower, upper)
            : SCIPcreateConsBasicQuadraticNonlinear(
                scip, out created, name, columns.Length, columns, row.Values, products.Count, Handles(products.Select(term => term.First)),
                Handles(products.Select(term => term.Second)), [.. products.Select(term => term.Coefficient)], lower, upper);
        Add(code, created);
    }

    /// <summary>Adds a row that holds only while a binary is 1 (<paramref name="isOn"/>) or 0.</summary>
    public void AddConditionalRow(LinearRow row, int binary, bool isOn)
    {
        var (literal, columns) = (variables[binary], Handles(row.Columns));
        if (!isOn)
            Require(SCIPgetNegatedVar(scip, literal, out literal));
        foreach (var (sign, limit) in new[] { (1, row.Upper), (-1, -row.Lower) }.Where(side => side.Item2 < Infinite))
        {
            var values = Array.ConvertAll(row.Values, value => sign * value);
            Add(SCIPcreateConsBasicIndicator(scip, out var created, $"r{rowCount++}", literal, columns.Length, columns, values, limit), created);
        }
    }

    /// <summary>Gives SCIP values of the first variables to complete into a solution. A NaN says nothing.</summary>
    public void Suggest(double[] values)
    {
        Require(SCIPcreatePartialSol(scip, out var solution, 0));
        foreach (var (variable, value) in variables.Zip(values).Where(entry => Math.Abs(entry.Second) < Infinite))
            Require(SCIPsetSolVal(scip, solution, variable, value));
        Require(SCIPaddSolFree(scip, ref solution, out _));
        Require(SCIPsetRealParam(scip, "heuristics/completesol/maxunknownrate", 1));
    }

    public ScipOutcome Solve(ScipLimits limits, IScipListener caller)
    {
        listener = caller;
        Require(SCIPsetRealParam(scip, "limits/gap", limits.RelativeGap));
        Require(SCIPsetRealParam(scip, "limits/absgap", Clamped(limits.AbsoluteGap)));
        Require(SCIPsetRealParam(scip, "limits/time", Math.Clamp(limits.Seconds, 0, Infinite)));
        Require(SCIPsetLongintParam(scip, "limits/totalnodes", limits.Nodes ?? -1));
        Require(SCIPsetRealParam(scip, "numerics/feastol", limits.Tolerance));
        Require(SCIPsetIntParam(scip, "randomization/randomseedshift", limits.Seed & int.MaxValue));
        self = new GCHandle<ScipProgram>(this);
        Require(SCIPincludeEventhdlrBasic(scip, out var handler, "listener", "Reports progress.", &OnEvent, GCHandle<ScipProgram>.ToIntPtr(self)));
        Require(SCIPsetEventhdlrInit(scip, handler, &OnStart));
        var code = SolveUntilStopped();
        if (code == Code.Okay)
            Tell(Events.BestSolutionFound);
        listener = null;
        failure?.Throw();
        return code == Code.Okay
            ? new ScipOutcome(SCIPgetStatus(scip), Bound, SCIPgetNTotalNodes(scip))
            : new ScipOutcome(code == Code.NoMemory ? ScipStatus.MemoryLimit : ScipStatus.Failed, double.NegativeInfinity, 0);
    }

    public void Dispose()
    {
        if (scip != 0)
            _ = SCIPfree(ref scip); // Clearing the tree still raises events.
        self.Dispose();
    }

    private double Bound => SCIPgetDualbound(scip) is var bound && Math.Abs(bound) < Infinite ? bound : bound * double.PositiveInfinity;

    private static double Clamped(double number) => Math.Clamp(number, -Infinite, Infinite);

    private static void Require(Code code)
    {
        if (code != Code.Okay)
            throw new InvalidOperationException($"SCIP failed with the code {(int)code}.");
    }

    [UnmanagedCallersOnly]
    private static Code OnStart(nint scip, nint handler) => SCIPcatchEvent(
        scip, Events.BestSolutionFound | Events.BoundImproved | Events.NodeFeasible | Events.NodeInfeasible | Events.NodeBranched, handler, 0, 0);

    [UnmanagedCallersOnly]
    private static Code OnEvent(nint scip, nint handler, nint happened, nint data)
    {
        if (GCHandle<ScipProgram>.FromIntPtr(SCIPeventhdlrGetData(handler)).Target is { listener: not null } program)
            program.Tell(SCIPeventGetType(happened));
        return Code.Okay;
    }

    /// <summary>An exception cannot cross SCIP's frames, so it is kept for the end of the solve.</summary>
    private void Tell(Events happened)
    {
        try
        {
            if (happened != Events.BestSolutionFound)
            {
                listener!.OnBound(Bound, SCIPgetNTotalNodes(scip));
                if (listener.IsStopped) // A stop that the nodes call for must not wait for the clock.
                    _ = SCIPinterruptSolve(scip);
            }
            else if (SCIPgetBestSol(scip) is not 0 and var best)
            {
                var point = new double[variables.Count];
                Require(SCIPgetSolVals(scip, best, point.Length, [.. variables], point));
                listener!.OnSolution(point);
            }
        }
        catch (Exception exception)
        {
            failure ??= ExceptionDispatchInfo.Capture(exception);
        }
    }

    /// <summary>SCIP has long stretches with no event, so a second thread passes the caller's wish to stop on.</summary>
    private Code SolveUntilStopped()
    {
        using var finished = new ManualResetEventSlim();
        var watcher = new Thread(() =>
        {
            while (!finished.Wait(PollMilliseconds))
            {
                if (failure is not null || listener!.IsStopped)
                    _ = SCIPinterruptSolve(scip);
            }
        });
        (watcher.IsBackground, watcher.Name) = (true, "SCIP watcher");
        watcher.Start();
        var code = SCIPsolve(scip);
        finished.Set();
        watcher.Join();
        return code;
    }

    private nint[] Handles(IEnumerable<int> columns) => [.. columns.Select(column => variables[column])];

    private void Add(Code creation, nint row)
    {
        Require(creation);
        Require(SCIPaddCons(scip, row));
        Require(SCIPreleaseCons(scip, ref row));
    }
}
