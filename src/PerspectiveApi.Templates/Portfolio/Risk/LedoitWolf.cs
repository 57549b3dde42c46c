using PerspectiveApi.Numerics;

namespace PerspectiveApi.Templates.Portfolio.Risk;

/// <summary>
/// Estimates a covariance from T centred returns r of n assets. With S = Σ rr'/T and m = trace(S)/n, Ledoit and Wolf's estimate (2004) is
/// <code>
///   (1 − δ)·S + δ·m·I,     δ = min(1, b/d),     d = |S − m·I|²,     b = Σ |rr' − S|² / T² = (Σ |r|⁴ / T − |S|²) / T
/// </code>
/// in the Frobenius norm. With few periods it is kept as a factor model, whose factors are the periods.
/// </summary>
internal static class LedoitWolf
{
    public static bool KeepsFactors(int periods, int assets) => 2 * periods < assets;

    /// <param name="returns">Centred, one row for each period.</param>
    /// <param name="shrinks">False gives the sample covariance, Σ rr'/(T − 1).</param>
    /// <param name="scale">Multiplies the estimate.</param>
    public static (RiskModel Risk, double Shrinkage) Estimate(double[][] returns, bool shrinks, double scale)
    {
        var (periods, assets) = (returns.Length, returns[0].Length);
        var isFactored = KeepsFactors(periods, assets);

        // R'R and RR' have the same norm, so the smaller will do.
        var products =
            Products(isFactored ? returns : [.. Enumerable.Range(0, assets).Select(asset => Array.ConvertAll(returns, row => row[asset]))]);
        var lengths = Array.ConvertAll(returns, row => Vectors.Dot(row, row));
        var (mean, norm) = (lengths.Sum() / periods / assets, Vectors.Dot(products, products) / periods / periods);
        var (distance, noise) = (norm - assets * mean * mean, (Vectors.Dot(lengths, lengths) / periods - norm) / periods);
        var shrinkage = shrinks && assets > 1 && distance > 0 ? Math.Clamp(noise / distance, 0, 1) : 0;
        var (weight, own) = (scale * (1 - shrinkage) / (shrinks ? periods : periods - 1), scale * shrinkage * mean);
        if (isFactored)
        {
            var factors = Array.ConvertAll(returns, row => Array.ConvertAll(row, entry => entry * Math.Sqrt(weight)));
            return (new FactorRisk(factors, [.. Enumerable.Repeat(own, assets)]), shrinkage);
        }

        for (var entry = 0; entry < products.Length; entry++)
            products[entry] = weight * products[entry] + (entry % (assets + 1) == 0 ? own : 0);
        return (new FullRisk(products, assets), shrinkage);
    }

    private static double[] Products(double[][] vectors)
    {
        var order = vectors.Length;
        var products = new double[order * order];
        for (var i = 0; i < order; i++)
        {
            for (var j = 0; j <= i; j++)
                products[i * order + j] = products[j * order + i] = Vectors.Dot(vectors[i], vectors[j]);
        }

        return products;
    }
}
