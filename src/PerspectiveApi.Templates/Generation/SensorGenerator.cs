using PerspectiveApi.Templates.Sensors;
using static PerspectiveApi.Templates.Generation.ProblemText;

namespace PerspectiveApi.Templates.Generation;

/// <summary>The sensor classes of Frangioni, Gentile, Grande and Pacifici, "Projected perspective reformulations".</summary>
internal static class SensorGenerator
{
    private static readonly (int Least, int Most)[] ItemRanges = [(100, 1000), (500, 1000), (1, 100_000)];

    public static void Write(GeneratorOptions options, ProblemText text)
    {
        var count = GeneratorOptions.Within("--size", options.Size ?? 2000, 1, 3_000_000);
        var kind = GeneratorOptions.OneOf("--class", options.Class, "h", "l", "partition");
        var (draws, turn) = (new Draws(options.Seed), options.Turn(3));
        var costs = kind == "partition" ? Partition(count, ItemRanges[turn], draws) : Uniform(count, 10L * (turn + 1) * count, kind == "h", draws);
        text.Begin(SensorProblem.TypeName, $"sensor {count}-{kind}", options.Seed);
        text.ObjectField("sensors", costs.Select(
            (cost, sensor) => Member($"s{sensor + 1}", Object(Member("fixedCost", cost.Fixed), Member("quadraticCost", cost.Quadratic)))));
    }

    private static IEnumerable<(double Fixed, double Quadratic)> Uniform(int count, long largest, bool isQuadraticHigh, Draws draws)
    {
        for (var sensor = 0; sensor < count; sensor++)
        {
            var (low, high) = (draws.Whole(1, count), draws.Whole(count, largest));
            yield return isQuadraticHigh ? (low, high) : (high, low);
        }
    }

    /// <summary>
    /// An item of weight w costs w + H²/w·x², where H is half the total weight. A set of weight W then costs W + H²/W at best,
    /// which reaches its least value 2H exactly when the set is one half of a partition. The paper cites its reduction from the partition
    /// problem without stating it, so this one is our own, with the paper's ranges.
    /// </summary>
    private static IEnumerable<(double Fixed, double Quadratic)> Partition(int count, (int Least, int Most) range, Draws draws)
    {
        double[] weights = [.. Enumerable.Range(0, count).Select(_ => (double)draws.Whole(range.Least, range.Most))];
        var half = weights.Sum() / 2;
        return weights.Select(weight => (weight, half * half / weight));
    }
}
