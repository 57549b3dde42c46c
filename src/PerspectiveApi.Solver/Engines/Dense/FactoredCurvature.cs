using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Q = Diag(diagonal) + FF', never expanded. A column is computed when first asked for, and kept within a budget.</summary>
/// <param name="loadings">F by rows: <paramref name="rank"/> numbers for each column of Q.</param>
/// <param name="isKept">Whether the nodes are solved in the factors, so that no part of it is expanded either.</param>
internal sealed class FactoredCurvature(double[] diagonal, double[] loadings, int rank, bool isKept = false)
    : Curvature(SquaresOf(diagonal, loadings, rank))
{
    /// <summary>Up to this order the whole matrix is faster, and lets the diagonal be split again.</summary>
    public const int ExpandedOrder = 600;

    private const long CacheEntries = 16_000_000;

    private long cachedEntries;

    public bool IsKept => isKept;

    public int Rank => rank;

    public override long Bytes => 8L * (loadings.Length + 32 * diagonal.Length);

    private double[]?[] Cache => field ??= new double[]?[diagonal.Length];

    /// <summary>F by columns.</summary>
    private double[] ByFactor => field ??= Transpose();

    public override ReadOnlySpan<double> Column(int column) => Cache[column] ?? Compute(column);

    /// <summary>exposures += weight·(a row of F).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddLoadings(int column, double weight, Span<double> exposures) => Vectors.AddScaled(weight, Loadings(column), exposures);

    /// <summary>product = F·exposures.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Spread(ReadOnlySpan<double> exposures, Span<double> product)
    {
        var (order, factors, next) = (diagonal.Length, ByFactor, 0);
        product = product[..order];
        product.Clear();
        ReadOnlySpan<double> Factor(int index) => factors.AsSpan(index * order, order);
        for (; next + 4 <= rank; next += 4)
            Vectors.AddFour(exposures[next..], Factor(next), Factor(next + 1), Factor(next + 2), Factor(next + 3), product);
        for (; next < rank; next++)
            Vectors.AddScaled(exposures[next], Factor(next), product);
    }

    public override void Multiply(ReadOnlySpan<double> x, ReadOnlySpan<int> support, Span<double> product)
    {
        if (isKept)
        {
            Span<double> exposures = stackalloc double[rank];
            foreach (var column in support)
                AddLoadings(column, x[column], exposures);
            Spread(exposures, product);
        }
        else
        {
            product[..diagonal.Length].Clear();
        }

        foreach (var column in support)
        {
            if (rank == 0 || isKept)
                product[column] += diagonal[column] * x[column];
            else
                Vectors.AddScaled(x[column], Column(column), product);
        }
    }

    public override Curvature Restrict(int[] columns)
    {
        var kept = new double[columns.Length * rank];
        for (var i = 0; i < columns.Length; i++)
            Loadings(columns[i]).CopyTo(kept.AsSpan(i * rank));
        var part = new FactoredCurvature(Array.ConvertAll(columns, column => diagonal[column]), kept, rank, isKept);
        return rank > 0 && !isKept && columns.Length <= ExpandedOrder ? part.Expand() : part;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] SquaresOf(double[] diagonal, double[] loadings, int rank)
    {
        var squares = new double[diagonal.Length];
        for (var column = 0; column < squares.Length; column++)
            squares[column] = diagonal[column] + Vectors.Dot(loadings.AsSpan(column * rank, rank), loadings.AsSpan(column * rank));
        return squares;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Transpose()
    {
        var factors = new double[loadings.Length];
        for (var column = 0; column < diagonal.Length; column++)
        {
            for (var factor = 0; factor < rank; factor++)
                factors[factor * diagonal.Length + column] = loadings[column * rank + factor];
        }

        return factors;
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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
            Array.Clear(Cache);
            Interlocked.Exchange(ref cachedEntries, 0);
        }

        Volatile.Write(ref Cache[column], entries);
        return entries;
    }
}
