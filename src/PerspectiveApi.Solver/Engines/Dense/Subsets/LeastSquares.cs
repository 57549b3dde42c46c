using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>min |y − Xβ|² + Σ ridgeⱼ·βⱼ² + Σ penaltyⱼ over the features j with βⱼ ≠ 0, of which there are at most <paramref name="limit"/>.</summary>
/// <param name="features">The columns of X.</param>
internal sealed class LeastSquares(double[][] features, double[] target, double[] ridges, double[] penalties, int limit)
{
    private readonly Dictionary<int, double[]> gram = [];

    public double[][] Features => features;

    public double[] Target => target;

    public double[] Ridges => ridges;

    public double[] Penalties => penalties;

    public int Limit => limit;

    /// <summary>|xⱼ|² for each feature.</summary>
    public double[] Squares { get; } = Array.ConvertAll(features, feature => Vectors.Dot(feature, feature));

    /// <summary>Orthonormal vectors whose span holds the given ones. What rounding leaves of a dependent vector counts as a new direction.</summary>
    public static List<double[]> Orthonormalise(IEnumerable<double[]> vectors)
    {
        var basis = new List<double[]>();
        foreach (var vector in vectors)
        {
            double[] rest = [.. vector];
            for (var pass = 0; pass < 3; pass++)
            {
                ProjectOff(basis, rest);
                var length = Math.Sqrt(Vectors.Dot(rest, rest));
                rest = Array.ConvertAll(rest, entry => length > 0 ? entry / length : 0);
            }

            basis.Add(rest);
        }

        return basis;
    }

    public static void ProjectOff(List<double[]> basis, double[] vector) =>
        basis.ForEach(unit => Vectors.AddScaled(-Vectors.Dot(unit, vector), unit, vector));

    /// <summary>X'·vector.</summary>
    public double[] Correlate(double[] vector) => Array.ConvertAll(features, feature => Vectors.Dot(feature, vector));

    /// <summary>A column of X'X, which is kept.</summary>
    public double[] GramColumn(int feature) => gram.TryGetValue(feature, out var known) ? known : gram[feature] = Correlate(features[feature]);

    public LeastSquares Restrict(IReadOnlyList<int> kept) =>
        new([.. kept.Select(j => features[j])], target, [.. kept.Select(j => ridges[j])], [.. kept.Select(j => penalties[j])], limit);

    /// <summary>With further features at the end that cost nothing.</summary>
    public LeastSquares Extend(List<double[]> more) =>
        new([.. features, .. more], target, [.. ridges, .. new double[more.Count]], [.. penalties, .. new double[more.Count]], limit);

    /// <summary>Roughly the directions that the features have most in common, by a few steps of the power method.</summary>
    public List<double[]> CommonDirections(int count)
    {
        var directions = Orthonormalise(Enumerable.Range(0, count).Select(index => features[(int)((long)index * features.Length / count)]));
        for (var step = 0; step < 3; step++)
        {
            var images = directions.ConvertAll(_ => new double[target.Length]);
            foreach (var (feature, square) in features.Zip(Squares))
            {
                foreach (var (direction, image) in directions.Zip(images))
                    Vectors.AddScaled(Vectors.Dot(feature, direction) / square, feature, image);
            }

            directions = Orthonormalise(images);
        }

        return directions;
    }
}
