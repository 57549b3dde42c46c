namespace PerspectiveApi.Modeling.Results;

/// <summary>What presolve and detection find in a model, and which engine would solve it.</summary>
public sealed record Analysis
{
    /// <summary>The most blocks in <see cref="Switches"/>, and the most variables listed for each.</summary>
    public const int ListLimit = 100;

    /// <summary>The engine that would run. Null when none takes the model.</summary>
    public string? Engine { get; init; }

    /// <summary>Why that engine, or what stands in the way of all.</summary>
    public required string Reason { get; init; }

    /// <summary>The faster engines that do not take the model, fastest first.</summary>
    public IReadOnlyList<DeclinedEngine> Declined { get; init; } = [];

    /// <summary>The switches that fix at least one other variable.</summary>
    public int Blocks { get; init; }

    /// <summary>The variables that some switch fixes.</summary>
    public int SwitchedVariables { get; init; }

    /// <summary>Those of them that stand in a quadratic or nonlinear term.</summary>
    public int SwitchedNonlinearVariables { get; init; }

    /// <summary>The convex terms that the nonlinear parts split into.</summary>
    public int ConvexTerms { get; init; }

    /// <summary>Those of them that have a switch, and so get the perspective.</summary>
    public int PerspectiveTerms { get; init; }

    /// <summary>The variables that can take only one value.</summary>
    public int FixedVariables { get; init; }

    /// <summary>The rows whose big-M was made smaller.</summary>
    public int TightenedRows { get; init; }

    /// <summary>The rows that a switch turns off, and whose convex hull can be rebuilt.</summary>
    public int HullRows { get; init; }

    /// <summary>The first blocks, in the model's order.</summary>
    public IReadOnlyList<SwitchBlock> Switches { get; init; } = [];
}

/// <param name="Engines">The names that the engine goes by.</param>
/// <param name="Reason">What in the model keeps it out.</param>
public sealed record DeclinedEngine(IReadOnlyList<string> Engines, string Reason);

/// <param name="Switch">The binary, or a semicontinuous variable that is its own switch.</param>
/// <param name="OffAt">The value of the switch that fixes the variables: 0 or 1.</param>
/// <param name="Count">The number of variables that it fixes.</param>
/// <param name="Variables">The first of them.</param>
public sealed record SwitchBlock(string Switch, int OffAt, int Count, IReadOnlyList<SwitchedVariable> Variables);

/// <param name="OffValue">Its value while the block is off.</param>
/// <param name="Lower">Its least value while the block is on; null when it has none.</param>
/// <param name="Upper">Its greatest value while the block is on; null when it has none.</param>
public sealed record SwitchedVariable(string Name, double OffValue, double? Lower, double? Upper);
