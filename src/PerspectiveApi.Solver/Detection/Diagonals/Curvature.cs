using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Detection;

/// <summary>The symmetric matrix Q of an objective x'Qx, reached only by column and by product.</summary>
internal abstract class Curvature(double[] squares)
{
    /// <summary>The diagonal of Q.</summary>
    public double[] Squares { get; } = squares;

    public abstract long Bytes { get; }

    public abstract ReadOnlySpan<double> Column(int column);

    /// <summary>product = Qx, where <paramref name="support"/> lists the entries of x that are not 0.</summary>
    public abstract void Multiply(ReadOnlySpan<double> x, ReadOnlySpan<int> support, Span<double> product);

    /// <summary>The principal submatrix on the given columns.</summary>
    public abstract Curvature Restrict(int[] columns);
}

/// <summary>Q stored whole.</summary>
internal sealed class DenseCurvature(double[] matrix, int order)
    : Curvature([.. Enumerable.Range(0, order).Select(column => matrix[column * order + column])])
{
    public override long Bytes => 8L * matrix.Length;

    public override ReadOnlySpan<double> Column(int column) => matrix.AsSpan(column * order, order);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Multiply(ReadOnlySpan<double> x, ReadOnlySpan<int> support, Span<double> product)
    {
        product = product[..order];
        product.Clear();
        var next = 0;
        for (; next + 4 <= support.Length; next += 4)
            AddFourColumns(x, support.Slice(next, 4), product);
        for (; next < support.Length; next++)
            Vectors.AddScaled(x[support[next]], Column(support[next]), product);
    }

    public override Curvature Restrict(int[] columns)
    {
        var part = GC.AllocateUninitializedArray<double>(columns.Length * columns.Length);
        var entry = 0;
        foreach (var row in columns)
        {
            var source = Column(row);
            foreach (var column in columns)
                part[entry++] = source[column];
        }

        return new DenseCurvature(part, columns.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddFourColumns(ReadOnlySpan<double> x, ReadOnlySpan<int> columns, Span<double> product)
    {
        ref var a = ref MemoryMarshal.GetReference(Column(columns[0]));
        ref var b = ref MemoryMarshal.GetReference(Column(columns[1]));
        ref var c = ref MemoryMarshal.GetReference(Column(columns[2]));
        ref var d = ref MemoryMarshal.GetReference(Column(columns[3]));
        ref var sum = ref MemoryMarshal.GetReference(product);
        Vector<double> xa = new(x[columns[0]]), xb = new(x[columns[1]]), xc = new(x[columns[2]]), xd = new(x[columns[3]]);
        nuint length = (nuint)product.Length, width = (nuint)Vector<double>.Count, i = 0;
        for (; i + width <= length; i += width)
        {
            var first = Vector.MultiplyAddEstimate(xa, Vector.LoadUnsafe(ref a, i), Vector.LoadUnsafe(ref sum, i));
            var second = Vector.MultiplyAddEstimate(xb, Vector.LoadUnsafe(ref b, i), xc * Vector.LoadUnsafe(ref c, i));
            (Vector.MultiplyAddEstimate(xd, Vector.LoadUnsafe(ref d, i), first) + second).StoreUnsafe(ref sum, i);
        }

        for (; i < length; i++)
            Unsafe.Add(ref sum, i) += xa[0] * Unsafe.Add(ref a, i) + xb[0] * Unsafe.Add(ref b, i) + xc[0] * Unsafe.Add(ref c, i)
                + xd[0] * Unsafe.Add(ref d, i);
    }
}
