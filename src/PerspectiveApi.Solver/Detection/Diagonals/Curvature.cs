using System.Runtime.CompilerServices;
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
        {
            var (a, b, c, d) = (support[next], support[next + 1], support[next + 2], support[next + 3]);
            Vectors.AddFour([x[a], x[b], x[c], x[d]], Column(a), Column(b), Column(c), Column(d), product);
        }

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
}
