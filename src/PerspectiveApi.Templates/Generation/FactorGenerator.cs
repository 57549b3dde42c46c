using PerspectiveApi.Templates.Portfolio;
using static PerspectiveApi.Templates.Generation.ProblemText;

namespace PerspectiveApi.Templates.Generation;

/// <summary>Shares with a market factor and many weaker ones, in yearly figures, of which at most 50 are held.</summary>
internal static class FactorGenerator
{
    public static void Write(GeneratorOptions options, ProblemText text)
    {
        var count = GeneratorOptions.Within("--size", options.Size ?? 200, 50, 50_000);
        var rank = GeneratorOptions.Within("--factors", options.Factors ?? 50, 1, 200);
        var draws = new Draws(options.Seed);
        double[] volatilities = [0.16, .. Enumerable.Range(1, rank - 1).Select(_ => draws.Real(0.01, 0.04))];
        double[][] exposures = [.. Enumerable.Range(0, count).Select(
            _ => Enumerable.Range(0, rank).Select(factor => Math.Round(factor == 0 ? draws.Real(0.5, 1.5) : draws.Normal(), 4)).ToArray())];
        var returns = Array.ConvertAll(exposures, row => Math.Round(0.02 + 0.05 * row[0] + 0.02 * draws.Normal(), 6));

        text.Begin(PortfolioProblem.TypeName, $"factor-model {count} by {rank}", options.Seed);
        text.Field("expectedReturns", List(returns));
        text.Field("minReturn", Number(Math.Round(returns.Average(), 6)));
        text.Field("buyIn", Number(0.005));
        text.Field("maxWeight", Number(0.1));
        text.Field("maxAssets", Number(50));
        var variances = volatilities.Select((volatility, factor) =>
            List(Enumerable.Range(0, rank).Select(other => other == factor ? Math.Round(volatility * volatility, 8) : 0)));
        text.Field("factorModel", Object(
            Member("specificVariance", List(returns.Select(_ => draws.Real(0.0225, 0.2025)))),
            Member("covariance", $"[\n    {string.Join(",\n    ", variances)}]"),
            Member("exposures", $"[\n    {string.Join(",\n    ", exposures.Select(List))}]")));
    }
}
