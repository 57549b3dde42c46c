using System.Numerics;
using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The pass over all columns and blocks that gives their worth at some slopes.</summary>
internal static class Parabolae
{
    /// <summary>Solves min weight·d·p² + slope·p within each column's bounds. Returns whether some minimiser is far.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Minimise(Iterate iterate, double weight, double[] slopes, double[] ratios, double[] minima)
    {
        var (diagonal, factors) = (iterate.Problem.Diagonal.Values, iterate.Problem.Diagonal.VertexFactors);
        var (lower, upper, inverse) = (iterate.Lower, iterate.Upper, 1 / weight);
        var furthest = Vector<double>.Zero;
        var column = 0;
        for (; column + Vector<double>.Count <= diagonal.Length; column += Vector<double>.Count)
        {
            var slope = new Vector<double>(slopes, column);
            var vertex = slope * new Vector<double>(factors, column) * inverse;
            var ratio = Vector.MinNative(Vector.MaxNative(vertex, new Vector<double>(lower, column)), new Vector<double>(upper, column));
            ratio.CopyTo(ratios, column);
            (ratio * Vector.MultiplyAddEstimate(new Vector<double>(diagonal, column) * weight, ratio, slope)).CopyTo(minima, column);
            furthest = Vector.MaxNative(furthest, Vector.Abs(ratio));
        }

        var isFar = Vector.GreaterThanAny(furthest, new Vector<double>(DenseProblem.Far));
        for (; column < diagonal.Length; column++)
        {
            var ratio = ratios[column] = double.ClampNative(slopes[column] * factors[column] * inverse, lower[column], upper[column]);
            minima[column] = ratio * (diagonal[column] * weight * ratio + slopes[column]);
            isFar |= Math.Abs(ratio) > DenseProblem.Far;
        }

        return isFar;
    }

    /// <summary>Turns the columns' minima into the blocks' worth, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SumByBlock(DenseProblem problem, double[] slopes, double[] minima)
    {
        for (var column = problem.BlockCount; column < problem.ColumnCount; column++)
            minima[problem.BlockOf[column]] += minima[column];
        Vectors.AddScaled(1, slopes.AsSpan(problem.ColumnCount, problem.BlockCount), minima);
    }
}
