using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>Calls two rows equal when one's terms are a multiple of the other's.</summary>
internal sealed class ParallelRows : IEqualityComparer<LinearRow>
{
    public static ParallelRows Instance { get; } = new();

    /// <summary>A row's sides, for the multiple of its terms that <paramref name="other"/> has.</summary>
    public static Interval SidesLike(LinearRow row, LinearRow other) => new Interval(row.Lower, row.Upper).Times(other.Values[0] / row.Values[0]);

    public bool Equals(LinearRow? x, LinearRow? y)
    {
        var same = x!.Columns.AsSpan().SequenceEqual(y!.Columns);
        for (var k = 1; same && k < x.Values.Length; k++)
            same = Math.Abs(x.Values[k] * y.Values[0] - y.Values[k] * x.Values[0]) <= 1e-13 * Math.Abs(x.Values[k] * y.Values[0]);
        return same;
    }

    public int GetHashCode(LinearRow row)
    {
        var hash = 0;
        for (var k = 0; k < row.Columns.Length; k++)
            hash = (hash * 31 + row.Columns[k]) * 31 + ((float)(row.Values[k] / row.Values[0])).GetHashCode();
        return hash;
    }
}
