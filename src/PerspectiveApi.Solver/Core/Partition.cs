namespace PerspectiveApi.Solving.Core;

/// <summary>Sets that are joined two members at a time. A member that was never joined is a set of its own.</summary>
internal sealed class Partition<T>
    where T : notnull
{
    private readonly Dictionary<T, T> parents = [];

    /// <summary>The member that stands for the whole of this one's set.</summary>
    public T RootOf(T member)
    {
        while (parents.TryGetValue(member, out var above))
            member = parents[member] = parents.GetValueOrDefault(above, above);
        return member;
    }

    public void Join(T first, T second)
    {
        var (kept, joined) = (RootOf(first), RootOf(second));
        if (!parents.Comparer.Equals(kept, joined))
            parents[joined] = kept;
    }
}
