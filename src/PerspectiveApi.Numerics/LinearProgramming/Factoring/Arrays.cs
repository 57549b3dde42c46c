using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PerspectiveApi.Numerics.LinearProgramming.Factoring;

/// <summary>Work arrays that grow with an LP, and sets of indices that are kept as one bit each.</summary>
internal static class Arrays
{
    /// <summary>The branch that ends a line is seldom predicted, which costs as much as so many entries.</summary>
    public const int LineWork = 8;

    /// <summary>An element for an inner loop. Only a Debug build checks the index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref T At<T>(this T[] array, int index)
        where T : struct
    {
#if DEBUG
        _ = array[index];
#endif
        return ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(array), (uint)index);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Reserve<T>(ref T[] array, int length)
    {
        if (array.Length < length)
            Grow(ref array, length);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Grow<T>(ref T[] array, int length) => Array.Resize(ref array, Math.Max(length, array.Length + array.Length / 2 + 16));

    /// <summary>The words of a set of so many indices.</summary>
    public static int Words(int count) => (count + 63) >> 6;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Mark(this ulong[] marks, int index) => marks.At(index >> 6) |= 1UL << index;

    /// <summary>values += factor·line, with a mark on each that is reached.</summary>
    /// <returns>The work, in entries.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Scatter(double factor, ReadOnlySpan<Entry> line, double[] values, ulong[] marks)
    {
        foreach (ref readonly var entry in line)
        {
            var index = entry.Index;
            values.At(index) += factor * entry.Value;
            marks.Mark(index);
        }

        return line.Length + LineWork;
    }
}
