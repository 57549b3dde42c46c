using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Detection;

/// <summary>
/// The barrier log det(Q − D) + Σ log dⱼ of the diagonals that can be split off Q, over the columns that have cross terms.
/// With S = (Q − D)⁻¹ its gradient is 1/d − diag S and its Hessian −(S∘S + Diag(1/d²)).
/// </summary>
internal sealed class DiagonalBarrier
{
    /// <summary>Q's diagonal is raised by this share, so that a singular Q has an interior. <see cref="ToDiagonal"/> takes it back.</summary>
    private const double Lift = 1e-11;

    private readonly Cholesky factor = new();
    private readonly Cholesky hessian = new();
    private readonly List<int> columns = [];
    private Curvature curvature = null!;

    /// <summary>Of Q − D, at the d last evaluated.</summary>
    public Cholesky Factor => factor;

    public int Order => columns.Count;

    /// <summary>The problem's column for each entry of d.</summary>
    public IReadOnlyList<int> Columns => columns;

    /// <summary>Multiplications so far, weighted by how fast the blocked kernels do them.</summary>
    public long Work { get; private set; }

    public void Load(Curvature source)
    {
        curvature = source;
        columns.Clear();
        for (var column = 0; column < source.Squares.Length; column++)
        {
            var entries = source.Column(column);
            if (entries[..column].ContainsAnyExcept(0.0) || entries[(column + 1)..].ContainsAnyExcept(0.0))
                columns.Add(column);
        }
    }

    /// <summary>The work of one Newton step on a matrix of this order.</summary>
    public static long StepWork(long order) => 3000 + order * order * (order / 5 + 20);

    /// <summary>The entries of the coupled columns.</summary>
    public double[] Gather(double[] perColumn) => [.. columns.ConvertAll(column => perColumn[column])];

    public double Square(int entry) => curvature.Squares[columns[entry]];

    /// <summary>The barrier at d, or −∞ outside its domain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Evaluate(double[] d)
    {
        var logs = 0.0;
        foreach (var entry in d)
            logs += entry > 0 ? Math.Log(entry) : double.NegativeInfinity;
        return double.IsFinite(logs) && IsSplit(d) ? logs + factor.LogDeterminant() : double.NegativeInfinity;
    }

    /// <summary>Whether Q − D is positive definite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsSplit(double[] d)
    {
        Work += StepWork(Order) / 4;
        factor.Reset(Order);
        var indices = CollectionsMarshal.AsSpan(columns);
        for (var i = 0; i < indices.Length; i++)
        {
            var source = curvature.Column(indices[i]);
            var row = factor.Row(i);
            if (indices[^1] - indices[i] == indices.Length - 1 - i)
            {
                source.Slice(indices[i], indices.Length - i).CopyTo(row[i..]);
            }
            else
            {
                for (var j = i; j < indices.Length; j++)
                    row[j] = source[indices[j]];
            }

            row[i] = row[i] * (1 + Lift) - d[i];
        }

        return factor.TryFactor();
    }

    /// <summary>A point well inside: each dⱼ the same share of its own largest value, 1/(Q⁻¹)ⱼⱼ. Null when Q leaves no room at all.</summary>
    public double[]? FindInterior()
    {
        var d = new double[Order];
        if (!IsSplit(d))
            return null;
        factor.Invert(hessian);
        Work += StepWork(Order) / 2;
        var hasRoom = false;
        for (var i = 0; i < d.Length; i++)
        {
            d[i] = 1 / hessian.Row(i)[i];
            hasRoom |= d[i] > 1e-5 * Square(i);
        }

        for (var attempt = 0; hasRoom && attempt < 30; attempt++)
        {
            Scale(d, 0.5);
            if (IsSplit(d))
                return Scale(d, 0.7);
        }

        return null;
    }

    /// <summary>
    /// Writes the Newton step for maximising weights'd + t·barrier from the d last evaluated, and returns its squared length in the
    /// barrier's own norm. NaN when the Hessian cannot be factored.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double FindStep(double[] d, double[] weights, double t, double[] step)
    {
        Work += StepWork(Order) * 3 / 4;
        factor.Invert(hessian);
        var gradient = new double[d.Length];
        for (var i = 0; i < d.Length; i++)
        {
            var row = hessian.Row(i);
            step[i] = gradient[i] = weights[i] / t + 1 / d[i] - row[i];
            Vectors.Square(row[i..]);
            row[i] += 1 / (d[i] * d[i]);
        }

        if (!hessian.TryFactor())
            return double.NaN;
        hessian.Solve(step);
        return Vectors.Dot(gradient, step);
    }

    /// <summary>The whole diagonal: d on the coupled columns, and all of Qⱼⱼ on the others.</summary>
    public Diagonal ToDiagonal(double[]? d)
    {
        var values = (double[])curvature.Squares.Clone();
        for (var i = 0; i < Order; i++)
        {
            var square = values[columns[i]];
            values[columns[i]] = d is not null && d[i] > 1e-7 * square ? d[i] - Lift * square : 0;
        }

        return new Diagonal(values);
    }

    public static double[] Scale(double[] d, double factor)
    {
        for (var i = 0; i < d.Length; i++)
            d[i] *= factor;
        return d;
    }
}
