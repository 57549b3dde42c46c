namespace PerspectiveApi.Templates.Ofdma;

/// <summary>
/// The subcarriers as one pool that serves the total demand, each at its least noise. For any total rate, the least power is
/// p = max(0, level·bandwidth − noise) at one level for all, so every question about the pool is an equation in that level.
/// </summary>
internal sealed class WaterFilling(double[] bandwidths, double[] noises, double transmitPower)
{
    public static WaterFilling Of(OfdmaInput input) => new(input.Bandwidths, [.. input.Noise.Select(row => row.Min())], input.TransmitPower);

    /// <summary>The total rate with all the power in use.</summary>
    public double GreatestRate => Rate(FullLevel);

    private double FullLevel => LevelAt(level => Power(level) >= transmitPower);

    /// <summary>The bound U of Letchford, Ni and Zhong: the greatest efficiency at a total rate of at least the demand.</summary>
    public double GreatestEfficiency(double systemPower, double demand)
    {
        // Efficiency rises until it equals the rate that one more unit of power would add.
        var best = LevelAt(level => Rate(level) >= demand && Rate(level) * level * Math.Log(2) >= systemPower + Power(level));
        best = Math.Min(best, FullLevel);
        return Rate(best) / (systemPower + Power(best));
    }

    private double Power(double level) => bandwidths.Zip(noises, (bandwidth, noise) => Math.Max(level * bandwidth - noise, 0)).Sum();

    private double Rate(double level) =>
        bandwidths.Zip(noises, (bandwidth, noise) => bandwidth * Math.Log2(Math.Max(level * bandwidth / noise, 1))).Sum();

    /// <summary>The least level at which a condition holds, or else one beyond the power that there is.</summary>
    private double LevelAt(Func<double, bool> holds)
    {
        var low = bandwidths.Zip(noises, (bandwidth, noise) => noise / bandwidth).Min();
        var high = bandwidths.Zip(noises, (bandwidth, noise) => (noise + transmitPower) / bandwidth).Min();
        for (var step = 0; step < 64; step++)
        {
            var middle = Math.Sqrt(low) * Math.Sqrt(high);
            (low, high) = holds(middle) ? (low, middle) : (middle, high);
        }

        return high;
    }
}
