using System.Collections.Immutable;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Modeling;

/// <summary>The rows lower ≤ linear + nonlinear ≤ upper of a model. Constants are folded into the bounds.</summary>
/// <param name="Conditions">When each row is enforced; null means always.</param>
/// <param name="NonlinearParts">The quadratic and nonlinear terms of the rows that have any, by row.</param>
public sealed record ConstraintTable(
    ImmutableArray<string> Names,
    ImmutableArray<double> Lower,
    ImmutableArray<double> Upper,
    SparseRows Linear,
    ImmutableArray<Condition?> Conditions,
    ImmutableSortedDictionary<int, Function> NonlinearParts)
{
    public int Count => Names.Length;

    /// <summary>Whether the row is linear, and has no condition.</summary>
    internal bool IsPlain(int row) => Conditions[row] is null && !NonlinearParts.ContainsKey(row);

    internal DraftRow DraftOf(int row) => new(Names[row], this.BodyOf(row), Lower[row], Upper[row], Conditions[row]);

    internal bool IsEnforcedAt(int row, ReadOnlySpan<double> values) =>
        Conditions[row] is not { } when || values[when.Variable] == (when.IsOn ? 1 : 0);
}

/// <summary>A row holds only while the binary <paramref name="Variable"/> is 1 (<paramref name="IsOn"/>) or 0.</summary>
public readonly record struct Condition(int Variable, bool IsOn);
