using System.Globalization;
using PerspectiveApi.Templates.Ofdma;
using static PerspectiveApi.Templates.Generation.ProblemText;

namespace PerspectiveApi.Templates.Generation;

/// <summary>
/// The base stations of Letchford, Ni and Zhong, "Bi-perspective functions for mixed-integer fractional programs". The demands are lognormal, and
/// add up to the class times the greatest total rate. The paper states neither its system power nor its lognormal: we use 10 W, μ = 0 and σ = 1.
/// </summary>
internal static class OfdmaGenerator
{
    private const double Bandwidth = 1.25e6;
    private const double MaxPower = 36;
    private const double SystemPower = 10;

    public static void Write(GeneratorOptions options, ProblemText text)
    {
        var subcarriers = GeneratorOptions.Within("--size", options.Size ?? 72, 1, 10_000);
        var users = GeneratorOptions.Within("--users", options.Users ?? 4, 1, OfdmaInput.MostPairs / subcarriers);
        var demandRatio = GeneratorOptions.OneOf("--class", options.Class, "0.75", "0.8", "0.85", "0.9", "0.95");
        var draws = new Draws(options.Seed);
        double[] noises = [.. Enumerable.Range(0, subcarriers).Select(_ => draws.Whole(1_000_000, 10_000_000) / 1e12)];
        double[] weights = [.. Enumerable.Range(0, users).Select(_ => Math.Exp(Normal(draws)))];
        var greatest = new WaterFilling([.. noises.Select(_ => Bandwidth)], noises, MaxPower - SystemPower).GreatestRate;
        var unit = double.Parse(demandRatio, CultureInfo.InvariantCulture) * greatest / weights.Sum();
        text.Begin(OfdmaProblem.TypeName, $"ofdma {subcarriers}x{users}-{demandRatio}", options.Seed);
        text.Field("bandwidth", Number(Bandwidth));
        text.Field("maxPower", Number(MaxPower));
        text.Field("systemPower", Number(SystemPower));
        text.Field("demands", List(weights.Select(weight => Math.Round(weight * unit)))); // Whole bits hide how a platform rounds its logarithms.
        text.ListField("noise", noises.Select(Number));
    }

    /// <summary>By the method of Box and Muller.</summary>
    private static double Normal(Draws draws) => Math.Sqrt(-2 * Math.Log(draws.Real(1e-6, 1))) * Math.Cos(2 * Math.PI * draws.Real(0, 1));
}
