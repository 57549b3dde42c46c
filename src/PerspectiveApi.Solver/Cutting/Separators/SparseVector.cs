using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>A dense vector that knows which of its entries have been touched.</summary>
internal sealed class SparseVector(int size)
{
    private readonly List<int> touched = [];
    private double[] values = new double[size];

    public ReadOnlySpan<int> Indices => CollectionsMarshal.AsSpan(touched);

    /// <summary>An entry that has cancelled reads as a tiny number, not as 0.</summary>
    public double this[int index] => values[index];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int index, double value)
    {
        var old = values[index];
        if (old == 0)
            touched.Add(index);
        values[index] = Math.Abs(old + value) > 1e-13 * Math.Abs(old) ? old + value : 1e-300;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(double weight, int[] indices, double[] entries)
    {
        for (var k = 0; k < indices.Length; k++)
            Add(indices[k], weight * entries[k]);
    }

    /// <summary>Sets every entry to 0, and makes room for this many.</summary>
    public void Clear(int size = 0)
    {
        foreach (var index in Indices)
            values[index] = 0;
        touched.Clear();
        values = size > values.Length ? new double[2 * size] : values;
    }
}
