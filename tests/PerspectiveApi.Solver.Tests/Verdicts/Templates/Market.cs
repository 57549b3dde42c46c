namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Assets with volatilities from 0.1% to 60%, driven by a few factors. The first may be cash, which has no risk.</summary>
/// <param name="Exposures">By asset and factor.</param>
internal sealed record Market(double[][] Exposures, double[] SpecificVariances, double[] Returns, double RiskFreeRate)
{
    private const double LeastVolatility = 0.001;
    private const double LargestVolatility = 0.6;

    public int Count => Returns.Length;

    public bool HasCash => SpecificVariances[0] == 0;

    public double[][] Covariance => [.. Exposures.Select((first, row) => Exposures
        .Select((second, column) => first.Zip(second, (a, b) => a * b).Sum() + (row == column ? SpecificVariances[row] : 0))
        .ToArray())];

    /// <summary>Of the assets that have one.</summary>
    public double[] Volatilities => [.. Covariance.Select((row, asset) => Math.Sqrt(row[asset])).Where(volatility => volatility > 0)];

    /// <summary>Cash earns the risk-free rate or less, since more would make the Sharpe ratio infinite.</summary>
    public static Market Draw(Dice dice, int count, bool hasCash)
    {
        var factors = dice.Whole(1, 3);
        var largestCommonShare = dice.Pick(0, 0.1, 0.1, 0.6, 0.98);
        var leastVolatility = dice.Pick(LeastVolatility, LeastVolatility, 0.02, 0.1);
        var riskFreeRate = dice.Chance(0.4) ? 0 : Math.Round(dice.Uniform(0.005, 0.04), 3);
        var market = new Market(new double[count][], new double[count], new double[count], riskFreeRate);
        for (var asset = 0; asset < count; asset++)
        {
            var isCash = hasCash && asset == 0;
            var volatility = isCash ? 0 : dice.Magnitude(leastVolatility, LargestVolatility);
            var commonShare = dice.Uniform(largestCommonShare / 2, largestCommonShare);
            double[] direction = [.. Enumerable.Range(0, factors).Select(factor => factor == 0 && dice.Chance(0.85) ? 2 : dice.Signed(0.1, 1))];
            var length = Math.Sqrt(direction.Sum(entry => entry * entry));
            market.Exposures[asset] = [.. direction.Select(entry => Dice.ToDigits(volatility * Math.Sqrt(commonShare) * entry / length, 3))];
            market.SpecificVariances[asset] = Dice.ToDigits(volatility * volatility * (1 - commonShare), 3);
            var premium = dice.Chance(0.5) ? dice.Uniform(-0.01, 0.12) : 0.002 + volatility * dice.Uniform(-0.1, 0.8);
            market.Returns[asset] = Math.Round(riskFreeRate + (isCash ? dice.Pick(0, 0, -0.002) : premium), 4);
        }

        return market;
    }

    /// <summary>Linear functions of the weights whose squares sum to the variance.</summary>
    public Affine[] Risks(int[] weights) =>
    [
        .. Exposures[0].Select((_, factor) => new Affine([.. weights.Select((weight, asset) => (weight, Exposures[asset][factor]))])),
        .. weights.Select((weight, asset) => Affine.Of(weight, Math.Sqrt(SpecificVariances[asset]))),
    ];

    public Affine ReturnAbove(double rate, int[] weights) => new([.. weights.Select((weight, asset) => (weight, Returns[asset] - rate))]);
}
