using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The least of |y − Xβ|² + Σ ridgeⱼ·βⱼ² over some of the features, by one step of Cholesky's elimination for each.</summary>
/// <param name="Value">That least value, without the penalties.</param>
/// <param name="Correlations">xⱼ'r for each feature outside the fit, where r is the residual.</param>
/// <param name="Pivots">For each feature outside the fit, its square and ridge less what the fit explains of it.</param>
/// <param name="Factors">The columns of the Cholesky factor.</param>
internal sealed record Fit(LeastSquares Problem, double Value, double[] Correlations, double[] Pivots, int[] Chosen, double[][] Factors)
{
    /// <summary>A feature of which less than this share is its own cannot be fitted accurately.</summary>
    private const double LeastPivot = 1e-6;

    public double Cost => Value + Chosen.Sum(feature => Problem.Penalties[feature]);

    public static Fit Empty(LeastSquares problem) => new(
        problem, Vectors.Dot(problem.Target, problem.Target), problem.Correlate(problem.Target),
        [.. problem.Squares.Zip(problem.Ridges, (square, ridge) => square + ridge)], [], []);

    public bool Takes(int feature) => Pivots[feature] > LeastPivot * Problem.Squares[feature];

    public double Gain(int feature) => Correlations[feature] * Correlations[feature] / Pivots[feature];

    /// <summary>Null when the feature depends on those of the fit.</summary>
    public Fit? Add(int feature)
    {
        if (!Takes(feature))
            return null;
        var (factor, correlations, pivots) = (Problem.GramColumn(feature).ToArray(), Correlations.ToArray(), Pivots.ToArray());
        foreach (var earlier in Factors)
            Vectors.AddScaled(-earlier[feature], earlier, factor);
        var scale = 1 / Math.Sqrt(Pivots[feature]);
        for (var other = 0; other < factor.Length; other++)
        {
            factor[other] *= scale;
            pivots[other] -= factor[other] * factor[other];
        }

        Vectors.AddScaled(-Correlations[feature] * scale, factor, correlations);
        pivots[feature] = 0;
        return new Fit(Problem, Value - Gain(feature), correlations, pivots, [.. Chosen, feature], [.. Factors, factor]);
    }
}
