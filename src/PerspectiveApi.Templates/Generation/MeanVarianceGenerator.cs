using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Portfolio;
using static PerspectiveApi.Templates.Generation.ProblemText;

namespace PerspectiveApi.Templates.Generation;

/// <summary>
/// Portfolios with buy-ins in the shape of Frangioni and Gentile's, in three classes of falling diagonal dominance. Their matrices come from the
/// generator of Pardalos and Rodgers. Here each entry is drawn by itself, within the ranges that their instances have.
/// </summary>
internal static class MeanVarianceGenerator
{
    public static void Write(GeneratorOptions options, ProblemText text)
    {
        var count = GeneratorOptions.Within("--size", options.Size ?? 200, 20, InputLimits.Assets);
        var kind = GeneratorOptions.OneOf("--class", options.Class, "+", "0", "-");
        var (least, most) = kind switch { "+" => (10 * count, 20 * count), "0" => (7 * count / 2, 7 * count), _ => (5 * count / 2, 24 * count / 5) };
        var draws = new Draws(options.Seed);
        var triangle = new int[count][];
        for (var row = 0; row < count; row++)
            triangle[row] = [.. Enumerable.Range(0, row).Select(_ => (int)draws.Whole(1, 10)), (int)draws.Whole(least, most)];

        var returns = Numbers(0.002, 0.01);
        text.Begin(PortfolioProblem.TypeName, $"mean-variance {count}{(kind == "0" ? "-0" : kind)}", options.Seed);
        text.Field("expectedReturns", List(returns));

        // Any three assets can hold the budget, so a return that three of them reach is feasible.
        text.Field("minReturn", Number(Math.Min(draws.Real(0.002, 0.01), returns.OrderDescending().ElementAt(2))));
        text.Field("buyIn", List(Numbers(0.075, 0.125)));
        text.Field("maxWeight", List(Numbers(0.375, 0.425)));
        text.ListField("covariance", triangle.Select(
            (_, row) => List(Enumerable.Range(0, count).Select(column => (double)triangle[Math.Max(row, column)][Math.Min(row, column)]))));

        double[] Numbers(double from, double to) => [.. Enumerable.Range(0, count).Select(_ => draws.Real(from, to))];
    }
}
