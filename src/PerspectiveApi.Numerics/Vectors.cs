using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace PerspectiveApi.Numerics;

/// <summary>Vector kernels, inlined because most of the solver's vectors have only 10 to 50 entries.</summary>
public static class Vectors
{
    /// <summary>left'right, over the length of <paramref name="left"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right) =>
        Dot(ref MemoryMarshal.GetReference(left), ref MemoryMarshal.GetReference(right[..left.Length]), (nuint)left.Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static unsafe double Dot(double* left, double* right, nint length) => Dot(ref *left, ref *right, (nuint)length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(ref double a, ref double b, nuint length)
    {
        nuint width = (nuint)Vector<double>.Count, i = 0;
        var sum = 0.0;
        if (length >= width)
        {
            Vector<double> even = default, odd = default;
            for (; i + 2 * width <= length; i += 2 * width)
            {
                even = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref a, i), Vector.LoadUnsafe(ref b, i), even);
                odd = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref a, i + width), Vector.LoadUnsafe(ref b, i + width), odd);
            }

            if (i + width <= length)
            {
                even = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref a, i), Vector.LoadUnsafe(ref b, i), even);
                i += width;
            }

            sum = Vector.Sum(even + odd);
        }

        for (; i < length; i++)
            sum = double.MultiplyAddEstimate(Unsafe.Add(ref a, i), Unsafe.Add(ref b, i), sum);
        return sum;
    }

    /// <summary>target += scale·source, over the length of <paramref name="source"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(double scale, ReadOnlySpan<double> source, Span<double> target)
    {
        ref var from = ref MemoryMarshal.GetReference(source);
        ref var to = ref MemoryMarshal.GetReference(target[..source.Length]);
        nuint length = (nuint)source.Length, width = (nuint)Vector<double>.Count, i = 0;
        var scales = new Vector<double>(scale);
        for (; i + width <= length; i += width)
            Vector.MultiplyAddEstimate(scales, Vector.LoadUnsafe(ref from, i), Vector.LoadUnsafe(ref to, i)).StoreUnsafe(ref to, i);
        for (; i < length; i++)
            Unsafe.Add(ref to, i) = double.MultiplyAddEstimate(scale, Unsafe.Add(ref from, i), Unsafe.Add(ref to, i));
    }

    /// <summary>target += the sum of four vectors, each times its scale, over the length of <paramref name="target"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddFour(ReadOnlySpan<double> scales, ReadOnlySpan<double> first, ReadOnlySpan<double> second, ReadOnlySpan<double> third,
        ReadOnlySpan<double> fourth, Span<double> target)
    {
        ref var a = ref MemoryMarshal.GetReference(first[..target.Length]);
        ref var b = ref MemoryMarshal.GetReference(second[..target.Length]);
        ref var c = ref MemoryMarshal.GetReference(third[..target.Length]);
        ref var d = ref MemoryMarshal.GetReference(fourth[..target.Length]);
        ref var sum = ref MemoryMarshal.GetReference(target);
        Vector<double> xa = new(scales[0]), xb = new(scales[1]), xc = new(scales[2]), xd = new(scales[3]);
        nuint length = (nuint)target.Length, width = (nuint)Vector<double>.Count, i = 0;
        for (; i + width <= length; i += width)
        {
            var left = Vector.MultiplyAddEstimate(xa, Vector.LoadUnsafe(ref a, i), Vector.LoadUnsafe(ref sum, i));
            var right = Vector.MultiplyAddEstimate(xb, Vector.LoadUnsafe(ref b, i), xc * Vector.LoadUnsafe(ref c, i));
            (Vector.MultiplyAddEstimate(xd, Vector.LoadUnsafe(ref d, i), left) + right).StoreUnsafe(ref sum, i);
        }

        for (; i < length; i++)
            Unsafe.Add(ref sum, i) += xa[0] * Unsafe.Add(ref a, i) + xb[0] * Unsafe.Add(ref b, i) + xc[0] * Unsafe.Add(ref c, i)
                + xd[0] * Unsafe.Add(ref d, i);
    }

    /// <summary>Writes the positions of the entries that are not 0, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int FindNonzeros(ReadOnlySpan<double> values, Span<int> positions)
    {
        ref var first = ref MemoryMarshal.GetReference(values);
        var (count, start) = (0, 0);
        for (; Vector256.IsHardwareAccelerated && start + 16 <= values.Length; start += 16)
        {
            var zeros = ZeroMask(ref first, start) | (ZeroMask(ref first, start + 4) << 4) | (ZeroMask(ref first, start + 8) << 8)
                | (ZeroMask(ref first, start + 12) << 12);
            for (var rest = zeros ^ 0xFFFF; rest != 0; rest &= rest - 1)
                positions[count++] = start + BitOperations.TrailingZeroCount(rest);
        }

        for (; start < values.Length; start++)
        {
            positions[count] = start;
            count += values[start] != 0 ? 1 : 0;
        }

        return count;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static uint ZeroMask(ref double first, int start) =>
            Vector256.Equals(Vector256.LoadUnsafe(ref first, (nuint)start), Vector256<double>.Zero).ExtractMostSignificantBits();
    }

    /// <summary>The largest absolute value; NaN when any entry is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double MaxMagnitude(ReadOnlySpan<double> values)
    {
        var largest = 0.0;
        foreach (var value in values)
        {
            if (!(Math.Abs(value) <= largest) && double.IsNaN(largest = Math.Abs(value)))
                break;
        }

        return largest;
    }

    /// <summary>Squares each entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Square(Span<double> values)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        foreach (ref var vector in vectors)
            vector *= vector;
        foreach (ref var value in values[(vectors.Length * Vector<double>.Count)..])
            value *= value;
    }
}
