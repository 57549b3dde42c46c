namespace PerspectiveApi.Modeling.Results;

/// <summary>Parts of a model that cannot hold together, given the variables' types and switches.</summary>
/// <param name="Constraints">Their names, in the model's order.</param>
/// <param name="Sos">The names of special ordered sets.</param>
/// <param name="Minimal">Whether it is proved that the rest can hold once any one part is left out.</param>
public sealed record Conflict(IReadOnlyList<string> Constraints, IReadOnlyList<ConflictBound> Bounds, IReadOnlyList<string> Sos, bool Minimal)
{
    /// <summary>For a portfolio: the conflict in the fields of the problem. The rows and bounds are then those that stand for these rules.</summary>
    public IReadOnlyList<ConflictRule>? Rules { get; init; }
}

/// <summary>A limit of a template that takes part in a conflict.</summary>
/// <param name="Field">Where the problem states it, such as <c>groups.energy.maxWeight</c>.</param>
/// <param name="Limit">Its value; null when that differs between the assets.</param>
/// <param name="Needed">The nearest value that was found to end the conflict.</param>
/// <param name="Suffices">Whether that one change gives the whole problem a solution.</param>
public sealed record ConflictRule(string Field, double? Limit, double? Needed, bool Suffices);

/// <summary>The bounds of one variable that take part in a conflict. For a switched variable they hold while it is on.</summary>
public sealed record ConflictBound(string Variable, double? Lower, double? Upper);
