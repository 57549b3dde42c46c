using System.Text.Json.Nodes;

namespace PerspectiveApi.Modeling.Results;

/// <summary>The outcome of a solve. What is not known is null; every number is finite.</summary>
public sealed record Result
{
    public required Status Status { get; init; }

    /// <summary>What stopped the solve early.</summary>
    public Limit? Limit { get; init; }

    /// <summary>Whether this is the continuous relaxation, with fractional values.</summary>
    public bool Relaxed { get; init; }

    public double? Objective { get; init; }

    /// <summary>No solution is better than this.</summary>
    public double? Bound { get; init; }

    public double? Gap { get; init; }

    /// <summary>Every variable, by name, in the model's order.</summary>
    public IReadOnlyDictionary<string, double>? Values { get; init; }

    /// <summary>Under the option <c>solutions</c>: those that come after the best, best first.</summary>
    public IReadOnlyList<Alternative>? Alternatives { get; init; }

    public Duals? Duals { get; init; }

    /// <summary>By continuous variable, as the fixed duals are by row: the change in the objective for each unit added to its active bound.</summary>
    public IReadOnlyDictionary<string, double>? ReducedCosts { get; init; }

    /// <summary>The soft rows that the solution breaks; null when the model has no soft row.</summary>
    public IReadOnlyList<Violation>? Violations { get; init; }

    /// <summary>For each row that was given a name, the sum of its terms that have variables.</summary>
    public IReadOnlyDictionary<string, double>? Activities { get; init; }

    public Check? Check { get; init; }

    /// <summary>Why an infeasible model has no solution.</summary>
    public Conflict? Conflict { get; init; }

    /// <summary>The text of the proof, where the options asked for one.</summary>
    public byte[]? Proof { get; init; }

    public required Statistics Statistics { get; init; }

    public IReadOnlyList<Warning> Warnings { get; init; } = [];

    public required string SolverVersion { get; init; }
}

public enum Status
{
    Optimal,
    Feasible,
    NoSolution,
    Infeasible,
    Unbounded,
    InfeasibleOrUnbounded,
    NumericalError,
}

public enum Limit
{
    Time,
    Nodes,
    Memory,
    Cancelled,
}

/// <summary>A solution that differs from every other of its result in which quantities are on and not 0, or in another integer.</summary>
/// <param name="Values">Every variable, by name, in the model's order.</param>
public sealed record Alternative(double Objective, IReadOnlyDictionary<string, double> Values)
{
    /// <summary>The solution in the vocabulary of the problem's template, if it has one.</summary>
    public JsonObject? Report { get; init; }
}

/// <summary>The change in the objective for each unit added to a row's right side, by row name, in the model's order.</summary>
/// <param name="Fixed">With the integers and on/off states fixed at the solution.</param>
/// <param name="Relaxation">From the perspective relaxation of the model as sent.</param>
public sealed record Duals(IReadOnlyDictionary<string, double>? Fixed, IReadOnlyDictionary<string, double>? Relaxation);

/// <param name="MaxViolation">The largest relative violation of the user's own rows and bounds.</param>
public sealed record Check(double MaxViolation);

/// <param name="Method">The method that was asked for.</param>
/// <param name="Engine">The engine that ran.</param>
/// <param name="Blocks">The on/off blocks that were found.</param>
/// <param name="RootBound">The bound before any branching.</param>
/// <param name="Seconds">From the parsed model to the checked result.</param>
public sealed record Statistics(Method Method, string Engine, int Blocks, double? RootBound, long Nodes, double Seconds)
{
    /// <summary>Where the time went, in the order in which the phases first ran.</summary>
    public IReadOnlyList<Phase> Phases { get; init; } = [];
}

/// <param name="Name">A step of the solve, or a part of its search.</param>
/// <param name="Seconds">Without the phases inside it, and added up over the threads.</param>
public sealed record Phase(string Name, long Calls, double Seconds);

/// <param name="Code">A stable kebab-case code.</param>
/// <param name="Path">The place in the input that it concerns, if there is one.</param>
public sealed record Warning(string Code, string Message, string? Path = null);
