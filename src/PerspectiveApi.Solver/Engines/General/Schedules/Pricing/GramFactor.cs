using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>A list of vectors D, and the Cholesky factor of DD' + εI. The ridge lets a vector join that depends on the others.</summary>
/// <param name="width">The most entries of a vector.</param>
internal sealed class GramFactor(int width)
{
    /// <summary>For vectors of length 1.</summary>
    private const double Ridge = 1e-11;

    private readonly List<double[]> vectors = [];

    /// <summary>The rows of the lower factor.</summary>
    private readonly List<double[]> rows = [];
    private readonly double[] cosines = new double[width + 2];
    private readonly double[] sines = new double[width + 2];

    public int Count { get; private set; }

    public bool IsFull => Count > width;

    /// <summary>Where the caller writes the vector that it adds next.</summary>
    public double[] Next
    {
        get
        {
            if (Count == vectors.Count)
            {
                vectors.Add(new double[width]);
                rows.Add(new double[width + 2]);
            }

            return vectors[Count];
        }
    }

    public double[] this[int index] => vectors[index];

    public void Clear() => Count = 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int length)
    {
        var vector = vectors[Count].AsSpan(0, length);
        var row = rows[Count];
        for (var k = 0; k < Count; k++)
            row[k] = (Vectors.Dot(vector, vectors[k]) - Vectors.Dot(row.AsSpan(0, k), rows[k])) / rows[k][k];
        row[Count] = Math.Sqrt(Math.Max(Vectors.Dot(vector, vector) - Vectors.Dot(row.AsSpan(0, Count), row), 0) + Ridge);
        Count++;
    }

    /// <summary>The later rows move up, and rotations of the columns make them triangular again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RemoveAt(int index)
    {
        var (vector, unused) = (vectors[index], rows[index]);
        Count--;
        for (var k = index; k < Count; k++)
        {
            vectors[k] = vectors[k + 1];
            var row = rows[k] = rows[k + 1];
            var carried = row[index];
            for (var column = index; column < k; column++)
            {
                var next = row[column + 1];
                row[column] = cosines[column] * carried + sines[column] * next;
                carried = cosines[column] * next - sines[column] * carried;
            }

            row[k] = Math.Sqrt(carried * carried + row[k + 1] * row[k + 1]);
            cosines[k] = carried / row[k];
            sines[k] = row[k + 1] / row[k];
        }

        vectors[Count] = vector;
        rows[Count] = unused;
    }

    /// <summary>Solves (DD' + εI)·x = b in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> b)
    {
        for (var k = 0; k < Count; k++)
            b[k] = (b[k] - Vectors.Dot(b[..k], rows[k])) / rows[k][k];
        for (var k = Count - 1; k >= 0; k--)
            Vectors.AddScaled(-(b[k] /= rows[k][k]), rows[k].AsSpan(0, k), b);
    }
}
