using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Numerics;
using PerspectiveApi.Templates.Regression;
using static PerspectiveApi.Templates.Generation.ProblemText;

namespace PerspectiveApi.Templates.Generation;

/// <summary>
/// Normal features with the same correlation between every two, of which ten, evenly spaced, have equal coefficients and the others none.
/// The columns and the target are centred and have length 1.
/// </summary>
internal static class RegressionGenerator
{
    private const int TrueFeatures = 10;
    private const double Correlation = 0.1;
    private const double SignalToNoise = 10;

    public static void Write(GeneratorOptions options, ProblemText text)
    {
        var count = GeneratorOptions.Within("--size", options.Size ?? 200, 2 * TrueFeatures, 20_000);
        var rows = GeneratorOptions.Within("--rows", options.Rows ?? 1000, 2 * TrueFeatures, InputLimits.TableCells / 2 / count);
        var kind = GeneratorOptions.OneOf("--class", options.Class, "limit", "penalty");
        var draws = new Draws(options.Seed);
        double[] Noise() => [.. Enumerable.Range(0, rows).Select(_ => draws.Normal())];
        var common = Noise();
        double[][] columns = [.. Enumerable.Range(0, count).Select(
            _ => Array.ConvertAll(common, shared => Math.Sqrt(Correlation) * shared + Math.Sqrt(1 - Correlation) * draws.Normal()))];
        var signal = TrueFeatures * (1 + (TrueFeatures - 1) * Correlation);
        var target = Array.ConvertAll(Noise(), noise => noise * Math.Sqrt(signal / SignalToNoise));
        for (var chosen = 0; chosen < TrueFeatures; chosen++)
            Vectors.AddScaled(1, columns[chosen * (count / TrueFeatures)], target);
        Array.ForEach([target, .. columns], Normalise);

        text.Begin(RegressionProblem.TypeName, $"regression {rows} by {count}, {kind}", options.Seed);
        text.Field("ridge", Number(0.01));

        // Half of what a true feature explains that the other nine do not.
        var penalty = Math.Round((1 - Correlation) / (signal + signal / SignalToNoise) / 2, 3);
        text.Field(kind == "limit" ? "maxFeatures" : "penalty", Number(kind == "limit" ? TrueFeatures : penalty));
        text.Field("y", List(target));
        text.ListField("x", Enumerable.Range(0, rows).Select(row => List(columns.Select(column => column[row]))));
    }

    private static void Normalise(double[] column)
    {
        var mean = column.Average();
        var length = Math.Sqrt(column.Sum(entry => (entry - mean) * (entry - mean)));
        for (var row = 0; row < column.Length; row++)
            column[row] = Math.Round((column[row] - mean) / length, 5) + 0.0;
    }
}
