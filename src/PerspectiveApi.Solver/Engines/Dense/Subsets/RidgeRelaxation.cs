using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The perspective relaxation of the ridge, with the features S on and at most m of the others, by coordinate descent:
/// <code>
///   min  |y − Xβ|² + Σ_S ridgeⱼ·βⱼ² + (Σ_others √ridgeⱼ·|βⱼ|)² / m
/// </code>
/// Any residual r proves the bound (r'y)² / (|r|² + Σ (xⱼ'r)² / ridgeⱼ), where the sum is over S and the m largest of the others.
/// </summary>
/// <param name="excluded">Features that are off unless they are in S.</param>
internal sealed class RidgeRelaxation(LeastSquares problem, int[] excluded)
{
    private const int Rounds = 40;
    private const int Sweeps = 12;
    private const int Entering = 300;

    private readonly double[] coefficients = new double[problem.Features.Length];
    private readonly double[] residual = [.. problem.Target];
    private readonly double[] roots = Array.ConvertAll(problem.Ridges, Math.Sqrt);
    private readonly double[] otherRidges =
        [.. problem.Ridges.Select((ridge, feature) => excluded.Contains(feature) ? double.PositiveInfinity : ridge)];

    /// <summary>One unit for each product.</summary>
    public long Work { get; private set; }

    /// <summary>Starts where the last call ended, and stops once the bound is <paramref name="enough"/>.</summary>
    public double Bound(int[] on, int count, double enough)
    {
        Array.ForEach(excluded, feature => Move(feature, on.Contains(feature) ? coefficients[feature] : 0));
        var others = Enumerable.Range(0, coefficients.Length).Where(feature => double.IsFinite(otherRidges[feature])).ToList();
        var (bound, working) = (0.0, others.FindAll(feature => coefficients[feature] != 0));
        for (var round = 0; round < Rounds; round++)
        {
            var norm = working.Sum(feature => roots[feature] * Math.Abs(coefficients[feature]));
            for (var sweep = 0; sweep < Sweeps; sweep++)
                norm = Sweep(on, working, count, norm);

            Work += (long)residual.Length * (coefficients.Length + Sweeps * (on.Length + working.Count));
            var slopes = problem.Correlate(residual);
            var squares = Vectors.Dot(residual, residual);
            var gain = on.Sum(feature => slopes[feature] * slopes[feature] / problem.Ridges[feature]) + Largest.Gain(slopes, otherRidges, count);
            if (squares > 0)
                bound = Math.Max(bound, Math.Pow(Vectors.Dot(residual, problem.Target), 2) / (squares + gain));
            var value = squares + on.Sum(feature => problem.Ridges[feature] * Math.Pow(coefficients[feature], 2)) + norm * norm / count;
            if (bound >= enough || (value < enough && bound >= 0.99 * value))
                break;
            double Pull(int feature) => Math.Abs(slopes[feature]) / roots[feature];
            var entering = others.Where(feature => coefficients[feature] == 0 && Pull(feature) > norm / count).OrderByDescending(Pull).Take(Entering);
            working = [.. working.Where(feature => coefficients[feature] != 0), .. entering];
        }

        return bound;
    }

    /// <param name="norm">Σ √ridgeⱼ·|βⱼ| over the others. Its new value is returned.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Sweep(int[] on, List<int> working, int count, double norm)
    {
        foreach (var feature in on)
            Move(feature, SlopeWithout(feature) / (problem.Squares[feature] + problem.Ridges[feature]));
        foreach (var feature in working)
        {
            norm -= roots[feature] * Math.Abs(coefficients[feature]);
            var slope = SlopeWithout(feature);
            var size = Math.Max(Math.Abs(slope) - roots[feature] * norm / count, 0) / (problem.Squares[feature] + problem.Ridges[feature] / count);
            Move(feature, Math.CopySign(size, slope));
            norm += roots[feature] * size;
        }

        return norm;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double SlopeWithout(int feature) => Vectors.Dot(problem.Features[feature], residual) + problem.Squares[feature] * coefficients[feature];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Move(int feature, double value)
    {
        if (value != coefficients[feature])
            Vectors.AddScaled(coefficients[feature] - value, problem.Features[feature], residual);
        coefficients[feature] = value;
    }
}
