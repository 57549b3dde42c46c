using System.Collections.Immutable;

namespace PerspectiveApi.Modeling;

/// <summary>An immutable optimisation problem in the user's own variables and rows. <see cref="ModelBuilder"/> makes one.</summary>
public sealed record Model(string? Name, VariableTable Variables, Sense Sense, Function Objective, ConstraintTable Constraints)
{
    /// <summary>The rows that carry a penalty.</summary>
    public ImmutableArray<SoftRow> SoftRows { get; init; } = [];

    public ImmutableArray<OrderedSet> OrderedSets { get; init; } = [];

    /// <summary>Linear rows of which few are expected to bind. They hold like any other, and the solver adds each when it is needed.</summary>
    internal ImmutableArray<int> LazyRows { get; init; } = [];

    /// <summary>1 for a minimum, and −1 for a maximum: the objective times this is a cost.</summary>
    internal int Sign => Sense == Sense.Maximize ? -1 : 1;
}

public enum Sense
{
    Minimize,
    Maximize,
}
