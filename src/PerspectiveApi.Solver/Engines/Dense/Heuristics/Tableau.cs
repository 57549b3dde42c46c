using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The stationary point of x'Qx + 2c'x under Ax = b, over a basis of the columns, with the others at 0. The matrix K = [Q A'; A 0] is swept
/// on the basis and the rows, of which only the basis's lines are kept. A change of basis then costs one pass over those.
/// </summary>
/// <param name="rows">A. Its rows are numbered after the columns.</param>
/// <param name="slopes">c, then −b.</param>
internal sealed class Tableau(Curvature curvature, double[][] rows, double[] slopes)
{
    private readonly int order = curvature.Squares.Length;
    private readonly Stack<double[]> spares = [];

    public List<(int Index, double[] Line)> Basis { get; } = [];

    /// <summary>Outside the basis, the curvature along a column once the basis has adjusted. Inside, minus the diagonal of K's inverse.</summary>
    public double[] Pivots { get; } = [.. curvature.Squares, .. new double[rows.Length]];

    /// <summary>Outside the basis, half the slope along a column. Inside, minus its value.</summary>
    public double[] Slopes => slopes;

    public double Value { get; private set; }

    public long Work { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Enter(int index)
    {
        var line = spares.Count > 0 ? spares.Pop() : new double[slopes.Length];
        (index < order ? curvature.Column(index) : rows[index - order].AsSpan(0, order)).CopyTo(line);
        for (var row = 0; row < rows.Length; row++)
            line[order + row] = index < order ? rows[row][index] : 0;
        Span<double> factors = new double[Basis.Count];
        for (var position = 0; position < factors.Length; position++)
            factors[position] = line[Basis[position].Index];
        for (var position = 0; position < factors.Length; position++)
            Vectors.AddScaled(-factors[position], Basis[position].Line, line);
        foreach (var (other, known) in Basis)
            line[other] = known[index];
        Sweep(index, line, 1);
        Basis.Add((index, line));
    }

    public void Leave(int position)
    {
        var (index, line) = Basis[position];
        Basis.RemoveAt(position);
        Sweep(index, line, -1);
        spares.Push(line);
    }

    /// <param name="line">That of the index, which is swept too.</param>
    /// <param name="sign">1 sweeps it in, and −1 out.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep(int index, double[] line, int sign)
    {
        var (inverse, slope, pivots) = (1 / Pivots[index], slopes[index], Pivots);
        foreach (var (_, other) in Basis)
        {
            var factor = other[index] * inverse;
            Vectors.AddScaled(-factor, line, other);
            other[index] = sign * factor;
        }

        Vectors.AddScaled(-slope * inverse, line, slopes);
        for (var other = 0; other < line.Length; other++)
        {
            pivots[other] -= line[other] * line[other] * inverse;
            line[other] *= sign * inverse;
        }

        Value -= slope * slope * inverse;
        slopes[index] = sign * slope * inverse;
        pivots[index] = line[index] = -inverse;
        Work += (Basis.Count + 8L) * line.Length;
    }
}
