using PerspectiveApi.Numerics;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>The weights of a solution, and the figures that follow from them.</summary>
internal sealed class Allocation
{
    /// <summary>A difference from the holding this small, as a share of it, is rounding.</summary>
    private const double Rounding = 1e-12;

    private readonly PortfolioInput input;

    public Allocation(PortfolioInput input, IReadOnlyDictionary<string, double> values)
    {
        this.input = input;
        Before = input.Holdings ?? new double[input.Assets.Length];
        Held = [.. input.Assets.Select(asset => values[$"held[{asset}]"])];
        Weights = [.. input.Assets.Select((name, asset) => values[$"weight[{name}]"] switch
        {
            var weight when Held[asset] == 0 || Math.Abs(weight) <= Rounding * Math.Abs(Before[asset]) => 0,
            var weight => Math.Abs(weight - Before[asset]) <= Rounding * Math.Abs(Before[asset]) ? Before[asset] : weight,
        })];
    }

    public double[] Before { get; }

    public double[] Weights { get; }

    /// <summary>The binaries, which may be 1 at a weight of 0.</summary>
    public double[] Held { get; }

    /// <summary>Largest first.</summary>
    public List<Holding> Holdings =>
        [.. input.Assets.Zip(Weights, (asset, weight) => new Holding(asset, weight))
            .Where(held => held.Weight != 0).OrderByDescending(held => held.Weight)];

    public IEnumerable<int> Traded => Enumerable.Range(0, Weights.Length).Where(asset => Weights[asset] != Before[asset]);

    public double Variance => input.Universe.Risk.Variance(Weights);

    public double? TrackingError =>
        input.Benchmark is { } benchmark ? Math.Sqrt(input.Universe.Risk.Variance([.. Weights.Zip(benchmark, (own, other) => own - other)])) : null;

    public double? ExpectedReturn => input.ExpectedReturns is { } means ? Vectors.Dot(means, Weights) : null;

    public double TradingCost => Traded.Sum(CostOf);

    public double? NetReturn => ExpectedReturn - TradingCost;

    public (double ValueAtRisk, double Mean)? TailLoss => input.TailLoss?.Of(Weights);

    public double CostOf(int asset) => input.Terms[asset].FixedCost + input.Terms[asset].ProportionalCost * SizeOfTrade(asset) + ImpactOf(asset);

    public double ImpactOf(int asset) => input.Terms[asset].Impact * Math.Pow(SizeOfTrade(asset), input.ImpactExponent);

    private double SizeOfTrade(int asset) => Math.Abs(Weights[asset] - Before[asset]);
}
