using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>min |y − Xβ|² + Σ ridgeⱼ·βⱼ² + Σ penaltyⱼ over the features j with βⱼ ≠ 0, of which there are at most <paramref name="Limit"/>.</summary>
/// <param name="Features">The columns of X.</param>
internal sealed record LeastSquares(double[][] Features, double[] Target, double[] Ridges, double[] Penalties, int Limit)
{
    private readonly Dictionary<int, double[]> gram = [];

    /// <summary>|xⱼ|² for each feature.</summary>
    public double[] Squares { get; } = Array.ConvertAll(Features, feature => Vectors.Dot(feature, feature));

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
    public double[] Correlate(double[] vector) => Array.ConvertAll(Features, feature => Vectors.Dot(feature, vector));

    /// <summary>A column of X'X, which is kept.</summary>
    public double[] GramColumn(int feature) => gram.TryGetValue(feature, out var known) ? known : gram[feature] = Correlate(Features[feature]);

    public LeastSquares Restrict(IReadOnlyList<int> kept) =>
        new([.. kept.Select(j => Features[j])], Target, [.. kept.Select(j => Ridges[j])], [.. kept.Select(j => Penalties[j])], Limit);

    /// <summary>With further features at the end that cost nothing.</summary>
    public LeastSquares Extend(List<double[]> more) =>
        new([.. Features, .. more], Target, [.. Ridges, .. new double[more.Count]], [.. Penalties, .. new double[more.Count]], Limit);

    /// <summary>Roughly the directions that the features have most in common, by a few steps of the power method.</summary>
    public List<double[]> CommonDirections(int count)
    {
        var directions = Orthonormalise(Enumerable.Range(0, count).Select(index => Features[(int)((long)index * Features.Length / count)]));
        for (var step = 0; step < 3; step++)
        {
            var images = directions.ConvertAll(_ => new double[Target.Length]);
            foreach (var (feature, square) in Features.Zip(Squares))
            {
                foreach (var (direction, image) in directions.Zip(images))
                    Vectors.AddScaled(Vectors.Dot(feature, direction) / square, feature, image);
            }

            directions = Orthonormalise(images);
        }

        return directions;
    }
}
