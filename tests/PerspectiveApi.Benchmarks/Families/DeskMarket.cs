using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>A seeded equity market in annual figures, with a market factor, sectors and styles, and an active manager's problems on it.</summary>
internal sealed class DeskMarket
{
    private const double RiskAversion = 10;

    private readonly Random random;
    private readonly double[][] exposures;
    private readonly double[] factorRisks;
    private readonly double[] ownRisks;
    private readonly double[] benchmark;
    private readonly double[] oldAlphas;
    private readonly double[] alphas;
    private readonly int sectors;

    public DeskMarket(int count, int seed, int sectors = 11, int styles = 8)
    {
        (random, this.sectors) = (new Random(seed), sectors);
        double[] Each(Func<int, double> entry) => [.. Enumerable.Range(0, count).Select(entry)];
        double[] Exposures(int sector) =>
        [
            1 + 0.25 * Normal(), .. Enumerable.Range(0, sectors).Select(own => own == sector ? 1.0 : 0),
            .. Enumerable.Range(0, styles).Select(_ => Normal()),
        ];
        exposures = [.. Enumerable.Range(0, count).Select(_ => Exposures(random.Next(sectors)))];
        factorRisks = [0.16, .. Enumerable.Range(0, sectors + styles).Select(factor => (factor < sectors ? 0.05 : 0.02) * (1 + random.NextDouble()))];
        var sizes = Each(_ => Math.Exp(1.3 * Normal()));
        benchmark = Shares(sizes);
        ownRisks = Each(asset => Math.Clamp(0.28 - 0.04 * Math.Log(sizes[asset]) + 0.05 * Normal(), 0.12, 0.6));
        oldAlphas = Each(asset => 0.03 * ownRisks[asset] * Normal());
        alphas = Each(asset => 0.8 * oldAlphas[asset] + 0.018 * ownRisks[asset] * Normal());
    }

    public int Count => alphas.Length;

    public static Model Read(Dictionary<string, object> problem) => ProblemReader.Read(JsonSerializer.SerializeToUtf8Bytes(problem)).Model;

    /// <summary>The best utility against the benchmark, with at most so many holdings.</summary>
    /// <param name="isWhole">Sends the covariance as a whole matrix, and not as its factors.</param>
    public Dictionary<string, object> Active(int holdings, bool isWhole = false)
    {
        double[][] scaled = [.. exposures.Select(own => own.Zip(factorRisks, (exposure, risk) => exposure * risk).ToArray())];
        double[] specific = [.. ownRisks.Select(risk => risk * risk)];
        double Covariance(int row, int column) => scaled[row].Zip(scaled[column], (a, b) => a * b).Sum() + (row == column ? specific[row] : 0);
        return new()
        {
            ["type"] = "portfolio",
            [isWhole ? "covariance" : "factorModel"] = isWhole
                ? scaled.Select((_, row) => scaled.Select((_, column) => Covariance(row, column)).ToArray()).ToArray()
                : new { exposures = scaled, specificVariance = specific },
            ["objective"] = "utility",
            ["riskAversion"] = RiskAversion,
            ["benchmark"] = benchmark,
            ["expectedReturns"] = alphas,
            ["maxAssets"] = holdings,
            ["buyIn"] = 0.15 / holdings,
            ["maxWeight"] = LargestWeight(holdings),
        };
    }

    /// <summary>The same from last month's portfolio, with costs, a cap on turnover, and a band around each exposure.</summary>
    public Dictionary<string, object> Rebalance(int holdings, double sectorBand = 0.005, bool isWhole = false)
    {
        double[] wishes = [.. benchmark.Select((weight, asset) => weight + oldAlphas[asset] / (2 * RiskAversion * Math.Pow(ownRisks[asset], 2)))];
        var chosen = wishes.Index().OrderByDescending(wish => wish.Item).Take(holdings).Select(wish => wish.Index).ToHashSet();
        var wished = Shares([.. wishes.Select((wish, asset) => chosen.Contains(asset) ? Math.Max(wish, 1e-3) : 0)]);
        var target = Shares(Array.ConvertAll(wished, weight => Math.Min(weight, 0.7 * LargestWeight(holdings))));
        object Band(int factor)
        {
            double[] weights = [.. exposures.Select(own => own[factor])];
            var (centre, width) = (weights.Zip(target, (a, b) => a * b).Sum(), factor > 0 && factor <= sectors ? sectorBand : 4 * sectorBand);
            return new { weights, lower = centre - width, upper = centre + width };
        }

        return new(Active(holdings, isWhole))
        {
            ["holdings"] = Shares(Array.ConvertAll(target, weight => weight * Math.Exp(0.08 * Normal()))),
            ["rules"] = Enumerable.Range(0, factorRisks.Length).ToDictionary(factor => $"F{factor}", Band),
            ["maxTurnover"] = 0.2,
            ["proportionalTradeCost"] = 0.001,
            ["minTrade"] = 0.15 / holdings,
        };
    }

    /// <summary>So many groups that share out the assets. Each may pass its weight in the benchmark by a margin, so that a few bind.</summary>
    public Dictionary<string, object> Groups(int count, double margin) => Enumerable.Range(0, Count).GroupBy(asset => asset % count).ToDictionary(
        members => $"G{members.Key}",
        object (members) => new { assets = members.Select(asset => $"{asset + 1}"), maxWeight = members.Sum(asset => benchmark[asset]) + margin });

    private static double LargestWeight(int holdings) => Math.Max(0.05, 3.0 / holdings);

    private static double[] Shares(double[] amounts) => amounts.Sum() is var total ? Array.ConvertAll(amounts, amount => amount / total) : [];

    private double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
}
