using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Diagonals under X'X that hold for few features at a time, however singular it is. With x̃ⱼ the part of feature j outside a subspace, and β
/// on at most m features, Gershgorin's theorem gives |X̃β|² ≥ Σ |x̃ⱼ|²·(1 − the sum of j's m − 1 largest |correlations|)·βⱼ².
/// </summary>
internal sealed class Coherence
{
    private const int Tile = 3;

    /// <summary>The numbers in a panel of features, which stays in the cache while all others pass by.</summary>
    private const int PanelEntries = 48_000;

    private readonly LeastSquares problem;
    private readonly int[] excluded;
    private readonly double[] squares;
    private readonly double[][] correlations;

    /// <summary>The most by which single precision can understate a correlation.</summary>
    private readonly double rounding;

    /// <param name="excluded">Features that are left out. They and the <paramref name="directions"/> span the subspace.</param>
    /// <param name="most">The largest m that will be asked for.</param>
    public Coherence(LeastSquares problem, int[] excluded, List<double[]> directions, int most, Budget budget)
    {
        (this.problem, this.excluded, squares) = (problem, excluded, new double[problem.Features.Length]);
        var basis = LeastSquares.Orthonormalise([.. directions, .. excluded.Select(feature => problem.Features[feature])]);
        var (rest, width) = (new double[problem.Target.Length], Vector<float>.Count);
        var units = new float[(squares.Length + Tile - 1) / Tile * Tile][];
        for (var feature = 0; feature < units.Length; feature++)
        {
            var unit = units[feature] = new float[(rest.Length + width - 1) / width * width];
            if (feature >= squares.Length || excluded.Contains(feature))
                continue;
            problem.Features[feature].CopyTo(rest, 0);
            LeastSquares.ProjectOff(basis, rest);
            var length = Math.Sqrt(squares[feature] = Vectors.Dot(rest, rest));
            for (var row = 0; length > 0 && row < rest.Length; row++)
                unit[row] = (float)(rest[row] / length);
        }

        rounding = (rest.Length + 16) * 1.2e-7;
        correlations = Array.ConvertAll(units, _ => new double[Math.Max(most - 1, 1)]);
        var panel = Math.Max(PanelEntries / units[0].Length / Tile, 1) * Tile;
        for (var start = 0; most > 1 && start < units.Length; start += panel)
        {
            budget.ThrowIfSpent();
            for (var second = start; second < units.Length; second += Tile)
            {
                for (var first = start; first < start + panel && first <= second; first += Tile)
                    Correlate(units, first, second);
            }
        }
    }

    /// <summary>The diagonal for <paramref name="count"/> features, with the ridge. It is infinite on the excluded ones.</summary>
    public double[] Diagonal(int count)
    {
        double[] diagonal = [.. squares.Select((square, feature) =>
            square * (1 - correlations[feature].Take(count - 1).Sum() - count * rounding) + problem.Ridges[feature])];
        Array.ForEach(excluded, feature => diagonal[feature] = double.PositiveInfinity);
        return diagonal;
    }

    /// <summary>Three features against three, so that the nine sums stay in registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Correlate(float[][] units, int first, int second)
    {
        ref var a = ref MemoryMarshal.GetArrayDataReference(units[first]);
        ref var b = ref MemoryMarshal.GetArrayDataReference(units[first + 1]);
        ref var c = ref MemoryMarshal.GetArrayDataReference(units[first + 2]);
        ref var x = ref MemoryMarshal.GetArrayDataReference(units[second]);
        ref var y = ref MemoryMarshal.GetArrayDataReference(units[second + 1]);
        ref var z = ref MemoryMarshal.GetArrayDataReference(units[second + 2]);
        Vector<float> ax = default, ay = default, az = default, bx = default, by = default, bz = default, cx = default, cy = default, cz = default;
        for (nuint row = 0, length = (nuint)units[first].Length; row < length; row += (nuint)Vector<float>.Count)
        {
            Vector<float> ofX = Vector.LoadUnsafe(ref x, row), ofY = Vector.LoadUnsafe(ref y, row), ofZ = Vector.LoadUnsafe(ref z, row);
            var own = Vector.LoadUnsafe(ref a, row);
            (ax, ay, az) = (Add(own, ofX, ax), Add(own, ofY, ay), Add(own, ofZ, az));
            own = Vector.LoadUnsafe(ref b, row);
            (bx, by, bz) = (Add(own, ofX, bx), Add(own, ofY, by), Add(own, ofZ, bz));
            own = Vector.LoadUnsafe(ref c, row);
            (cx, cy, cz) = (Add(own, ofX, cx), Add(own, ofY, cy), Add(own, ofZ, cz));
        }

        ReadOnlySpan<float> sums =
        [
            Vector.Sum(ax), Vector.Sum(ay), Vector.Sum(az), Vector.Sum(bx), Vector.Sum(by), Vector.Sum(bz),
            Vector.Sum(cx), Vector.Sum(cy), Vector.Sum(cz),
        ];
        for (var pair = 0; pair < sums.Length; pair++)
        {
            var (one, other) = (first + pair / Tile, second + pair % Tile);
            if (one >= other)
                continue;
            Largest.Offer(correlations[one], Math.Abs(sums[pair]));
            Largest.Offer(correlations[other], Math.Abs(sums[pair]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Add(Vector<float> left, Vector<float> right, Vector<float> sum) => Vector.MultiplyAddEstimate(left, right, sum);
}
