using System.Text.Json.Serialization;

namespace PerspectiveApi.Modeling;

/// <summary>How to solve a model.</summary>
public sealed record SolveOptions
{
    public Method Method { get; init; }

    public DiagonalChoice Diagonal { get; init; }

    /// <summary>For a ratio objective: the cuts to solve its Charnes-Cooper form with. Null leaves the way to the method.</summary>
    public RatioCuts? RatioCuts { get; init; }

    /// <summary>The terms that get perspective cuts. With none, the method is <see cref="Method.Plain"/>.</summary>
    public PerspectiveCuts PerspectiveCuts { get; init; }

    /// <summary>Whether a nonconvex term's bounds with its switch on are found again at each node, before it is cut.</summary>
    public bool Tightening { get; init; } = true;

    /// <summary>Whether a nonconvex term also gets perspective cuts from a binary that narrows its variables without fixing them.</summary>
    public bool BoxCuts { get; init; }

    /// <summary>Solve only the continuous relaxation.</summary>
    public bool Relax { get; init; }

    /// <summary>Write a proof of the bound. The result then claims only what that proof establishes.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Proof { get; init; }

    /// <summary>The relative gap at which a solution counts as optimal.</summary>
    public double Gap { get; init; } = 1e-4;

    /// <summary>The distance between objective and bound at which a solution counts as optimal.</summary>
    public double AbsoluteGap { get; init; }

    /// <summary>Seconds of solving; null for no limit.</summary>
    public double? TimeLimit { get; init; }

    /// <summary>Nodes of the search tree; null for no limit.</summary>
    public long? NodeLimit { get; init; }

    public int Threads { get; init; } = 1;

    /// <summary>The most workers of a service that may share the solve. In one process, <see cref="Threads"/> takes its place.</summary>
    public int Workers { get; init; } = 1;

    /// <summary>How many of the best solutions to find. All but the first are the result's alternatives.</summary>
    public int Solutions { get; init; } = 1;

    /// <summary>Any value but 0 also permutes the variables and rows.</summary>
    public int Seed { get; init; }

    /// <summary>A hint: values by variable name, for some or all of the variables.</summary>
    public IReadOnlyDictionary<string, double>? Start { get; init; }

    /// <summary>A hint that goes with <see cref="Start"/>: the relaxation duals of the solve that it comes from, by row name.</summary>
    [JsonIgnore]
    public IReadOnlyDictionary<string, double>? StartPrices { get; init; }

    /// <summary>Values to hold, by variable name. The result is that of the model with them held.</summary>
    public IReadOnlyDictionary<string, double>? Fix { get; init; }

    /// <summary>For <see cref="Method.Ap2rPlus"/>: an earlier result's relaxation duals by row name, to spare solving the relaxation again.</summary>
    public IReadOnlyDictionary<string, double>? Multipliers { get; init; }

    /// <summary>For a run of solves on the same data: where the solver keeps what it has computed from a matrix, and looks for it first.</summary>
    [JsonIgnore]
    internal RecentCache<double[]>? Reuse { get; init; }

    /// <summary>For a solve whose result no user sees, so that no time goes into explaining why it is infeasible.</summary>
    internal bool SkipsConflict { get; init; }
}

public enum Method
{
    Auto,
    Plain,
    Cuts,
    Conic,
    P2r,
    Ap2r,
    Ap2rPlus,
    Scip,
}

/// <summary>Which on/off terms get perspective cuts.</summary>
public enum PerspectiveCuts
{
    All,
    Convex,
    Off,
}

/// <summary>How the diagonal D is split off a quadratic Q = D + R.</summary>
public enum DiagonalChoice
{
    Auto,
    Eigenvalue,
    SmallSdp,
    LargeSdp,
    Blend,
}
