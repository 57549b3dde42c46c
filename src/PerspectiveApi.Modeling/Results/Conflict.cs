namespace PerspectiveApi.Modeling.Results;

/// <summary>Parts of a model that cannot hold together, given the variables' types and switches.</summary>
/// <param name="Constraints">Their names, in the model's order.</param>
/// <param name="Sos">The names of special ordered sets.</param>
/// <param name="Minimal">Whether it is proved that the rest can hold once any one part is left out.</param>
public sealed record Conflict(IReadOnlyList<string> Constraints, IReadOnlyList<ConflictBound> Bounds, IReadOnlyList<string> Sos, bool Minimal);

/// <summary>The bounds of one variable that take part in a conflict. For a switched variable they hold while it is on.</summary>
public sealed record ConflictBound(string Variable, double? Lower, double? Upper);
