using System.Collections.Immutable;

namespace PerspectiveApi.Modeling;

/// <summary>A special ordered set. In type 1, at most one variable is not 0. In type 2, at most two are not, and they are neighbours.</summary>
/// <param name="Variables">In the set's order, each once.</param>
public sealed record OrderedSet(string Name, int Type, ImmutableArray<int> Variables)
{
    /// <summary>Whether all but <see cref="Type"/> neighbours are exactly 0.</summary>
    public bool IsMet(ReadOnlySpan<double> values)
    {
        var first = -1;
        for (var position = 0; position < Variables.Length; position++)
        {
            if (values[Variables[position]] == 0)
                continue;
            if (first < 0)
                first = position;
            if (position - first >= Type)
                return false;
        }

        return true;
    }
}
