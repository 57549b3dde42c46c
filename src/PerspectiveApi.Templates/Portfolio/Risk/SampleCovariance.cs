using PerspectiveApi.Numerics;

namespace PerspectiveApi.Templates.Portfolio.Risk;

/// <summary>The field <c>data.shrinkage</c>.</summary>
internal enum Shrinkage
{
    Diagonal,
    LedoitWolf,
    None,
}

/// <summary>
/// Estimates a covariance from T centred returns r of n assets, as (1 − δ)·S + δ·F for the sample covariance S and a diagonal target F.
/// The weight δ is the noise in S over its distance from F, in the Frobenius norm, and at most 1. With few periods the estimate is kept as
/// a factor model, whose factors are the periods.
/// </summary>
internal static class SampleCovariance
{
    public static bool KeepsFactors(int periods, int assets) => 2 * periods < assets;

    public static double[][] Centre(double[][] returns, double[] means) =>
        Array.ConvertAll(returns, row => row.Zip(means, (value, mean) => value - mean).ToArray());

    /// <param name="returns">Centred, one row for each period.</param>
    /// <param name="scale">Multiplies the estimate.</param>
    public static (RiskModel Risk, double Shrinkage) Estimate(double[][] returns, Shrinkage target, double scale)
    {
        var (periods, assets) = (returns.Length, returns[0].Length);
        var isFactored = KeepsFactors(periods, assets);
        double[][] series = [.. Enumerable.Range(0, assets).Select(asset => Array.ConvertAll(returns, row => row[asset]))];
        var squares = Array.ConvertAll(series, own => Vectors.Dot(own, own));
        var products = isFactored ? null : Products(series);
        var shrinkage = target switch
        {
            Shrinkage.Diagonal => TowardsDiagonal(returns, squares, products),
            Shrinkage.LedoitWolf => TowardsIdentity(returns, products ?? Products(returns)),
            _ => 0,
        };

        var unit = scale / (target == Shrinkage.LedoitWolf ? periods : periods - 1);
        var mean = squares.Average();
        var specific = Array.ConvertAll(squares, own => unit * shrinkage * (target == Shrinkage.LedoitWolf ? mean : own));
        var weight = unit * (1 - shrinkage);
        if (products is null)
            return (new FactorRisk(Array.ConvertAll(returns, row => Array.ConvertAll(row, entry => entry * Math.Sqrt(weight))), specific), shrinkage);
        for (var entry = 0; entry < products.Length; entry++)
            products[entry] = weight * products[entry] + (entry % (assets + 1) == 0 ? specific[entry / assets] : 0);
        return (new FullRisk(products, assets), shrinkage);
    }

    /// <summary>
    /// F = Diag(S), so only the correlations shrink, as in Schäfer and Strimmer (2005). With each asset's returns z scaled to length 1, and
    /// sums over the pairs i ≠ j, the distance is d = Σ (zi·zj)², and the noise is Σ Σt zti²·ztj² − d/T.
    /// </summary>
    /// <param name="squares">Σt r² for each asset.</param>
    /// <param name="products">R'R, if it was formed.</param>
    private static double TowardsDiagonal(double[][] returns, double[] squares, double[]? products)
    {
        var factors = Array.ConvertAll(squares, own => own > 0 ? 1 / Math.Sqrt(own) : 0);
        var scaled = Array.ConvertAll(returns, row => row.Zip(factors, (entry, factor) => entry * factor).ToArray());

        // Z'Z and ZZ' have the same norm, so the smaller will do.
        var correlations = products?.Select((product, entry) => product * factors[entry / factors.Length] * factors[entry % factors.Length]);
        var distance = (correlations ?? Products(scaled)).Sum(entry => entry * entry) - factors.Count(factor => factor > 0);
        var fourth = scaled.Sum(row => Math.Pow(Vectors.Dot(row, row), 2) - row.Sum(entry => entry * entry * entry * entry));
        return factors.Count(factor => factor > 0) > 1 ? Weight(fourth - distance / returns.Length, distance) : 0;
    }

    /// <summary>
    /// Ledoit and Wolf (2004): S = Σ rr'/T, and F = m·I with m = trace(S)/n. The distance is |S|² − n·m², and the noise (Σ |r|⁴/T − |S|²)/T.
    /// </summary>
    /// <param name="products">R'R or RR'.</param>
    private static double TowardsIdentity(double[][] returns, double[] products)
    {
        var (periods, assets) = (returns.Length, returns[0].Length);
        var lengths = Array.ConvertAll(returns, row => Vectors.Dot(row, row));
        var mean = lengths.Sum() / periods / assets;
        var norm = Vectors.Dot(products, products) / periods / periods;
        return assets > 1 ? Weight((Vectors.Dot(lengths, lengths) / periods - norm) / periods, norm - assets * mean * mean) : 0;
    }

    private static double Weight(double noise, double distance) => distance > 0 ? Math.Clamp(noise / distance, 0, 1) : 0;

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
