using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Planning;

namespace PerspectiveApi.Solving.Core;

/// <summary>What an engine found, as a minimisation. <see cref="ResultBuilder"/> decides what that proves.</summary>
internal sealed record Findings
{
    public Solution? Solution { get; init; }

    public static Findings Infeasible { get; } = new() { Bound = double.PositiveInfinity };

    /// <summary>No solution costs less: +∞ when there is none, −∞ when nothing is known.</summary>
    public double Bound { get; init; } = double.NegativeInfinity;

    public double RootBound { get; init; } = double.NegativeInfinity;

    public bool IsUnbounded { get; init; }

    public Limit? Limit { get; init; }

    public long Nodes { get; init; }

    /// <summary>Nodes that numerical trouble left open.</summary>
    public long Unresolved { get; init; }

    /// <summary>Whether a warning already says why the gap is open.</summary>
    public bool IsExplained { get; init; }

    /// <summary>Whether a bound was dropped because a checked solution passed it.</summary>
    public bool IsContradicted { get; init; }

    /// <summary>Whether the verdict is to be confirmed by another search before it is given.</summary>
    public bool IsDoubted { get; init; }

    /// <summary>Whether the verdict rests on another program's word.</summary>
    public bool IsOnTrust { get; init; }

    /// <summary>Why the engine leaves the rest to the next one in the plan; null when it does not.</summary>
    public string? Withdrawal { get; init; }

    /// <summary>Values that may be no solution, but show where the variables lie.</summary>
    public double[]? Guess { get; init; }

    /// <summary>Whether the proof had no need of the relaxation.</summary>
    public bool SkippedRelaxation { get; init; }

    public Dictionary<string, double>? FixedDuals { get; init; }

    public Dictionary<string, double>? RelaxationDuals { get; init; }

    public Findings WithoutBound() => this with { Bound = double.NegativeInfinity, RootBound = double.NegativeInfinity, IsContradicted = true };
}
