using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PerspectiveApi.Numerics;

/// <summary>
/// Solves (Σ v·v' + a diagonal)·x = b, where each v has only a few entries among the first unknowns, the shaft, and any among the others, the
/// head. The shaft is eliminated first, with its zeros passed over, so the cost grows with the cube of the head alone.
/// </summary>
public sealed class ArrowSystem
{
    private readonly Cholesky head = new();
    private readonly List<int> links = [];
    private double[] shaft = [];
    private double[] vectors = [];
    private double[] diagonal = [];
    private int[] linkStarts = [];
    private int shaftCount;
    private int headCount;
    private int width;
    private int vectorCount;

    private int Order => shaftCount + headCount;

    /// <summary>What is added to the diagonal.</summary>
    public Span<double> Diagonal => diagonal.AsSpan(0, Order);

    /// <summary>Starts a system that is all 0, with room for so many vectors.</summary>
    public void Reset(int shaftUnknowns, int headUnknowns, int mostVectors)
    {
        (shaftCount, headCount, vectorCount) = (shaftUnknowns, headUnknowns, 0);
        width = Cholesky.PaddedLength(headCount);
        Reserve(ref shaft, shaftCount * Order).Clear();
        Reserve(ref vectors, (mostVectors + shaftCount) * width).Clear();
        Reserve(ref diagonal, Order).Clear();
        Reserve(ref linkStarts, shaftCount + 1);
    }

    /// <summary>Adds a vector, and returns its head for the caller to fill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> AddVector() => HeadOf(vectorCount++);

    /// <summary>Gives the last vector its entries in the shaft, once its head is filled. Entries in one place add up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetShaft(ReadOnlySpan<int> places, ReadOnlySpan<double> entries)
    {
        for (var i = 0; i < places.Length; i++)
        {
            var row = ShaftRow(places[i]);
            Vectors.AddScaled(entries[i], HeadOf(vectorCount - 1), row[shaftCount..]);
            for (var j = 0; j < places.Length; j++)
                row[places[j]] += entries[i] * entries[j];
        }
    }

    /// <summary>False when rounding has left the matrix indefinite.</summary>
    /// <param name="padding">The share by which each entry of the diagonal is raised against that.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFactor(double padding)
    {
        head.Reset(headCount);
        head.Clear();
        head.AddOuterProducts(1, vectors, vectorCount);
        for (var row = 0; row < headCount; row++)
            head.Row(row)[row] = (1 + padding) * head.Row(row)[row] + diagonal[shaftCount + row];
        for (var row = 0; row < shaftCount; row++)
            ShaftRow(row)[row] = (1 + padding) * ShaftRow(row)[row] + diagonal[row];

        links.Clear();
        for (var row = 0; row < shaftCount; row++)
        {
            if (!(ShaftRow(row)[row] > 0))
                return false;
            Eliminate(row);
        }

        head.AddOuterProducts(-1, vectors.AsSpan(vectorCount * width), shaftCount);
        return head.TryFactor();
    }

    /// <summary>Overwrites b with x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> b)
    {
        var tail = b.Slice(shaftCount, headCount);
        for (var row = 0; row < shaftCount; row++)
        {
            if (b[row] == 0)
                continue;
            var entries = ShaftRow(row);
            var value = b[row] /= entries[row];
            foreach (var other in LinksOf(row))
                b[other] -= value * entries[other];
            Vectors.AddScaled(-value, HeadOf(vectorCount + row), tail);
        }

        head.Solve(tail);
        for (var row = shaftCount - 1; row >= 0; row--)
        {
            var entries = ShaftRow(row);
            var value = b[row] - Vectors.Dot(tail, HeadOf(vectorCount + row));
            foreach (var other in LinksOf(row))
                value -= entries[other] * b[other];
            b[row] = value / entries[row];
        }
    }

    private static Span<T> Reserve<T>(ref T[] buffer, int length)
    {
        if (buffer.Length < length)
            buffer = new T[length + length / 2];
        return buffer.AsSpan(0, length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> HeadOf(int vector) => vectors.AsSpan(vector * width, headCount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> ShaftRow(int row) => shaft.AsSpan(row * Order, Order);

    private ReadOnlySpan<int> LinksOf(int row) => CollectionsMarshal.AsSpan(links)[linkStarts[row]..linkStarts[row + 1]];

    /// <summary>Turns a row of the shaft into one of the triangular factor, and takes it out of the later rows that it touches.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(int row)
    {
        var entries = ShaftRow(row);
        var inverse = 1 / (entries[row] = Math.Sqrt(entries[row]));
        var bits = MemoryMarshal.Cast<double, long>(entries[..shaftCount]);
        for (var other = row; bits[(other + 1)..].IndexOfAnyExcept(0L) is >= 0 and var distance;)
        {
            links.Add(other += distance + 1);
            entries[other] *= inverse;
        }

        linkStarts[row + 1] = links.Count;
        var own = HeadOf(vectorCount + row);
        Vectors.AddScaled(inverse, entries[shaftCount..], own);
        var linked = LinksOf(row);
        for (var i = 0; i < linked.Length; i++)
        {
            var target = ShaftRow(linked[i]);
            foreach (var other in linked[i..])
                target[other] -= entries[linked[i]] * entries[other];
            Vectors.AddScaled(-entries[linked[i]], own, target[shaftCount..]);
        }
    }
}
