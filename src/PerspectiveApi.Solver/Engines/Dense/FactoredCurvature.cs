using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Q = Diag(diagonal) + FF', never expanded. A column is computed when first asked for, and kept within a budget.</summary>
/// <param name="loadings">F by rows: <paramref name="rank"/> numbers for each column of Q.</param>
internal sealed class FactoredCurvature(double[] diagonal, double[] loadings, int rank)
    : Curvature([.. diagonal.Select((own, column) => own + Vectors.Dot(loadings.AsSpan(column * rank, rank), loadings.AsSpan(column * rank)))])
{
    /// <summary>Up to this order the whole matrix is faster, and lets the diagonal be split again.</summary>
    public const int ExpandedOrder = 600;

    private const long CacheEntries = 16_000_000;

    private readonly double[]?[] cache = new double[]?[diagonal.Length];
    private long cachedEntries;

    public override long Bytes => 8L * (loadings.Length + 32 * diagonal.Length);

    public override ReadOnlySpan<double> Column(int column) => cache[column] ?? Compute(column);

    public override void Multiply(ReadOnlySpan<double> x, ReadOnlySpan<int> support, Span<double> product)
    {
        product[..diagonal.Length].Clear();
        foreach (var column in support)
        {
            if (rank == 0)
                product[column] = diagonal[column] * x[column];
            else
                Vectors.AddScaled(x[column], Column(column), product);
        }
    }

    public override Curvature Restrict(int[] columns)
    {
        var kept = new double[columns.Length * rank];
        for (var i = 0; i < columns.Length; i++)
            Loadings(columns[i]).CopyTo(kept.AsSpan(i * rank));
        var part = new FactoredCurvature(Array.ConvertAll(columns, column => diagonal[column]), kept, rank);
        return rank > 0 && columns.Length <= ExpandedOrder ? part.Expand() : part;
    }

    private DenseCurvature Expand()
    {
        var order = diagonal.Length;
        var matrix = new double[order * order];
        for (var i = 0; i < order; i++)
        {
            for (var j = 0; j <= i; j++)
                matrix[i * order + j] = matrix[j * order + i] = Vectors.Dot(Loadings(i), Loadings(j));
            matrix[i * order + i] += diagonal[i];
        }

        return new DenseCurvature(matrix, order);
    }

    private ReadOnlySpan<double> Loadings(int column) => loadings.AsSpan(column * rank, rank);

    /// <summary>Threads may race here: the loser's copy is equal to the winner's.</summary>
    private double[] Compute(int column)
    {
        var entries = new double[diagonal.Length];
        for (var row = 0; rank > 0 && row < entries.Length; row++)
            entries[row] = Vectors.Dot(Loadings(row), Loadings(column));
        entries[column] += diagonal[column];
        if (Interlocked.Add(ref cachedEntries, entries.Length) > CacheEntries)
        {
            Array.Clear(cache);
            Interlocked.Exchange(ref cachedEntries, 0);
        }

        Volatile.Write(ref cache[column], entries);
        return entries;
    }
}
