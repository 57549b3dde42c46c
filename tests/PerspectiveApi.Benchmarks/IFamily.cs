using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Benchmarks;

/// <summary>A set of runs, and the table that sums them up.</summary>
internal interface IFamily
{
    /// <summary>Seconds for each of our runs, unless the command line says otherwise.</summary>
    double TimeLimit => 60;

    IEnumerable<Run> Runs(Settings settings);

    string Tabulate(IReadOnlyList<Row> rows);
}

/// <param name="Group">The line of the table that it counts towards.</param>
internal sealed record Run(string Name, string Group, Func<Measurement> Measure);

internal sealed record Row(string Name, string Group, Measurement Measured);

internal sealed record Measurement(bool IsProved, double? Objective, double? Gap, long Nodes, double Seconds)
{
    /// <summary>Why the answer is wrong, if it is.</summary>
    public string? Fault { get; init; }

    public PeerResult? Scip { get; init; }

    public PeerResult? Yardstick { get; init; }

    public PeerResult? Highs { get; init; }

    public ProofCheck? Proof { get; init; }

    /// <summary>Whatever else the family measures.</summary>
    public Dictionary<string, double> Figures { get; init; } = [];

    public static Measurement Of(Result result) =>
        new(result.Status == Status.Optimal, result.Objective, result.Gap, result.Statistics.Nodes, result.Statistics.Seconds);
}

/// <param name="IsProved">False when the peer was stopped first.</param>
internal sealed record PeerResult(bool IsProved, double? Objective, double Seconds, double? Bound = null)
{
    /// <summary>How it contradicts our result of a minimisation, if it does.</summary>
    public string? Contradiction(Result ours) =>
        Objective + 1e-5 * Math.Abs(Objective ?? 0) < ours.Bound ? $"The peer's solution {Objective} beats our bound."
        : Bound - 1e-5 * Math.Abs(Bound ?? 0) > ours.Objective ? $"The peer's bound {Bound} cuts off our solution."
        : null;
}

internal sealed record Settings(string Data, double TimeLimit, string? Scip, string? Yardstick, string? Executable)
{
    /// <summary>A Python that has what the family needs.</summary>
    public string? Python { get; init; }

    /// <summary>The highs program.</summary>
    public string? Highs { get; init; }

    /// <summary>The folder where rows are saved.</summary>
    public string Output { get; init; } = "";

    public bool SkipsProofs { get; init; }

    /// <summary>The first solve of the run that is being measured.</summary>
    public (Model Model, SolveOptions Options, Result Result)? FirstSolve { get; set; }

    public string PathOf(string relativePath) => Path.Combine(Data, relativePath);

    public string RequireExecutable() => Executable ?? throw new ArgumentException("This family needs --executable.");

    public Result Solve(Model model, SolveOptions? options = null)
    {
        GC.Collect(); // Reading the instance is not part of the solve, and neither is its garbage.
        options = (options ?? new SolveOptions()) with { TimeLimit = TimeLimit };
        var result = Solver.Solve(model, options);
        FirstSolve ??= SkipsProofs ? null : (model, options, result);
        return result;
    }
}
