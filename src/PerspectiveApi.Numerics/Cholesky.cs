using System.Numerics;
using System.Runtime.CompilerServices;

namespace PerspectiveApi.Numerics;

/// <summary>
/// The factorisation A = U'U of a symmetric matrix, and what follows from it. The matrix is written into the upper
/// triangle through <see cref="Row"/> and factored in place. One object serves any order, and allocates only to grow.
/// </summary>
public sealed unsafe class Cholesky
{
    private const int Height = 4;

    /// <summary>This many rows are updated together, so that each strip of the rows above them is read from memory once.</summary>
    private const int Band = 32;

    private readonly AlignedBuffer factor = new();
    private readonly AlignedBuffer inverseFactor = new();
    private int stride;

    public int Order { get; private set; }

    /// <summary>Rows and columns are padded to whole tiles, so that the kernel has no edge cases.</summary>
    private static int Width => 2 * Vector<double>.Count;

    private int Padded => PaddedLength(Order);

    /// <summary>The length of a vector for <see cref="AddOuterProducts"/>, whose entries past the order are 0.</summary>
    public static int PaddedLength(int order) => (order + Width - 1) / Width * Width;

    /// <summary>Starts a new matrix, whose upper triangle the caller must then fill.</summary>
    public void Reset(int order)
    {
        Order = order;
        stride = Padded % 64 == 0 ? Padded + Width : Padded; // A power of two would map every row to the same cache sets.
        factor.Reserve(Padded * stride);
        for (var row = 0; row < order; row++)
            factor.AsSpan(row * stride + order, Padded - order).Clear();
        factor.AsSpan(order * stride, (Padded - order) * stride).Clear();
    }

    /// <summary>A whole row, of which only the entries from the diagonal on have meaning.</summary>
    public Span<double> Row(int row) => factor.AsSpan(row * stride, Order);

    /// <summary>Sets the whole matrix to 0.</summary>
    public void Clear() => factor.AsSpan(0, Padded * stride).Clear();

    /// <summary>A += weight·Σ v·v', over so many vectors that follow each other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddOuterProducts(double weight, ReadOnlySpan<double> vectors, int count)
    {
        var padded = Padded;
        fixed (double* a = &factor.First, v = vectors[..(count * padded)])
        {
            for (var top = 0; count > 0 && top < Order; top += Height)
            {
                for (var column = top / Width * Width; column < padded; column += Width)
                    AddProduct(weight, a + top * stride + column, stride, v + top, v + column, count, padded);
            }
        }
    }

    /// <summary>Finds U with U'U = A, or returns false when A is not positive definite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFactor()
    {
        var padded = Padded;
        fixed (double* u = &factor.First)
        {
            for (var top = 0; top < Order; top += Height)
            {
                var (band, left) = (top / Band * Band, top / Width * Width);
                for (var column = band; top == band && top > 0 && column < padded; column += Width)
                {
                    for (var tile = band; tile < Math.Min(Math.Min(band + Band, column + Width), Order); tile += Height)
                        SubtractProduct(u + tile * stride + column, u + tile, u + column, band, stride);
                }

                for (var column = left; top > band && column < padded; column += Width)
                    SubtractProduct(u + top * stride + column, u + band * stride + top, u + band * stride + column, top - band, stride);
                for (var row = top; row < Math.Min(top + Height, Order); row++)
                {
                    var current = u + row * stride;
                    var pivot = current[row];
                    for (var above = top; above < row; above++)
                        pivot -= u[above * stride + row] * u[above * stride + row];
                    if (!(pivot > 0))
                        return false;
                    pivot = Math.Sqrt(pivot);
                    Eliminate(current, u + top * stride, u + top * stride + row, row - top, 1 / pivot, left, padded);
                    for (var column = left; column < row; column++)
                        current[column] = 0;
                    current[row] = pivot;
                }
            }
        }

        return true;
    }

    public double LogDeterminant()
    {
        var sum = 0.0;
        for (var row = 0; row < Order; row++)
            sum += Math.Log(Row(row)[row]);
        return 2 * sum;
    }

    /// <summary>Overwrites b with the solution of Ax = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> b)
    {
        for (var row = 0; row < Order; row++)
        {
            b[row] /= Row(row)[row];
            Vectors.AddScaled(-b[row], Row(row)[(row + 1)..], b[(row + 1)..]);
        }

        SolveUpper(b);
    }

    /// <summary>Overwrites b with the solution of Ux = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveUpper(Span<double> b)
    {
        for (var row = Order - 1; row >= 0; row--)
            b[row] = (b[row] - Vectors.Dot(Row(row)[(row + 1)..], b[(row + 1)..])) / Row(row)[row];
    }

    /// <summary>Writes A⁻¹ = M'M, where U'M = I, into the upper triangle of <paramref name="inverse"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Invert(Cholesky inverse)
    {
        var padded = Padded;
        inverseFactor.Reserve(padded * stride);
        inverseFactor.AsSpan(0, padded * stride).Clear();
        inverse.Reset(Order);
        inverse.factor.AsSpan(0, padded * stride).Clear();
        fixed (double* u = &factor.First, m = &inverseFactor.First, s = &inverse.factor.First)
        {
            for (var top = 0; top < Order; top += Height)
            {
                var band = top / Band * Band;
                for (var column = 0; top == band && column < band; column += Width)
                {
                    for (var tile = band; tile < Math.Min(band + Band, Order); tile += Height)
                        SubtractProduct(m + tile * stride + column, u + column * stride + tile, m + column * stride + column, band - column, stride);
                }

                for (var column = 0; top > band && column < top; column += Width)
                {
                    var from = Math.Max(band, column);
                    SubtractProduct(m + top * stride + column, u + from * stride + top, m + from * stride + column, top - from, stride);
                }

                for (var row = top; row < Math.Min(top + Height, Order); row++)
                {
                    m[row * stride + row] = 1;
                    var end = (row / Width + 1) * Width;
                    Eliminate(m + row * stride, m + top * stride, u + top * stride + row, row - top, 1 / u[row * stride + row], 0, end);
                }
            }

            for (var column = 0; column < padded; column += Width)
            {
                for (var top = 0; top < Math.Min(column + Width, Order); top += Height)
                    SubtractProduct(s + top * stride + column, m + column * stride + top, m + column * stride + column, Order - column, stride);
            }

            for (var row = 0; row < Order; row++)
                Eliminate(s + row * stride, s, s, 0, -1, row / Width * Width, padded);
        }
    }

    /// <summary>target = scale·(target − Σₖ weights[k]·rows[k]) between two columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Eliminate(double* target, double* rows, double* weights, int count, double scale, int start, int end)
    {
        nint step = stride;
        for (nint column = start; column < end; column += Vector<double>.Count)
        {
            var value = Vector.Load(target + column);
            for (nint k = 0; k < count; k++)
                value -= new Vector<double>(weights[k * step]) * Vector.Load(rows + k * step + column);
            (value * scale).Store(target + column);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SubtractProduct(double* c, double* a, double* b, int depth, nint stride) => AddProduct(-1, c, stride, a, b, depth, stride);

    /// <summary>C += weight·A'B for one tile C of 4 rows and two vectors, held in registers; A and B have <paramref name="depth"/> rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddProduct(double weight, double* c, nint tileStride, double* a, double* b, int depth, nint stride)
    {
        var half = Vector<double>.Count;
        Vector<double> c00 = default, c01 = default, c10 = default, c11 = default, c20 = default, c21 = default, c30 = default, c31 = default;
        for (; depth > 0; depth--, a += stride, b += stride)
        {
            var b0 = Vector.Load(b);
            var b1 = Vector.Load(b + half);
            var scale = new Vector<double>(a[0]);
            c00 = Vector.MultiplyAddEstimate(scale, b0, c00);
            c01 = Vector.MultiplyAddEstimate(scale, b1, c01);
            scale = new Vector<double>(a[1]);
            c10 = Vector.MultiplyAddEstimate(scale, b0, c10);
            c11 = Vector.MultiplyAddEstimate(scale, b1, c11);
            scale = new Vector<double>(a[2]);
            c20 = Vector.MultiplyAddEstimate(scale, b0, c20);
            c21 = Vector.MultiplyAddEstimate(scale, b1, c21);
            scale = new Vector<double>(a[3]);
            c30 = Vector.MultiplyAddEstimate(scale, b0, c30);
            c31 = Vector.MultiplyAddEstimate(scale, b1, c31);
        }

        Add(weight, c, c00, c01);
        Add(weight, c + tileStride, c10, c11);
        Add(weight, c + 2 * tileStride, c20, c21);
        Add(weight, c + 3 * tileStride, c30, c31);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(double weight, double* row, Vector<double> first, Vector<double> second)
    {
        Vector.MultiplyAddEstimate(new Vector<double>(weight), first, Vector.Load(row)).Store(row);
        Vector.MultiplyAddEstimate(new Vector<double>(weight), second, Vector.Load(row + Vector<double>.Count)).Store(row + Vector<double>.Count);
    }
}
