using System.Text.Json;
using PerspectiveApi.Solving.Tests.Oracle;
using PerspectiveApi.Solving.Tests.Verdicts;

namespace PerspectiveApi.Solving.Tests.Ratios;

/// <summary>
/// A seeded ratio of the convex class over a few on/off blocks. Its optimum is found with every number near 1. The model that is solved
/// has a unit from 1e-6 to 1e6 for each variable, each row, the numerator and the denominator.
/// </summary>
internal sealed class Quotient
{
    private const int Count = 4;

    private readonly Dice dice;
    private readonly double[] least;
    private readonly double[] most;
    private readonly double[] units;
    private readonly int maxOn;
    private readonly double demand;
    private readonly bool isMaximum;
    private readonly bool isCurved;
    private readonly Modeling.Expressions.Expression numerator;
    private readonly Modeling.Expressions.Expression denominator;

    public Quotient(int seed)
    {
        dice = new Dice(seed);
        double Unit() => seed % 4 == 0 ? 1 : dice.PowerOfTen(-6, 6);
        least = [.. Blocks.Select(_ => dice.Chance(0.3) ? 0 : dice.Number(0.1, 0.8))];
        most = [.. Blocks.Select(_ => dice.Number(1, 4))];
        units = [.. Blocks.Select(_ => Unit())];
        maxOn = dice.Whole(1, 3);
        demand = dice.Number(0.3, 2.2);
        var (top, bottom) = DrawTerms(seed / 4 % 6);
        isMaximum = seed / 4 % 6 < 4;
        isCurved = seed / 4 % 6 is 1 or 2 or 3;
        (numerator, denominator) = (Parse(top), Parse(bottom));

        string InUnits(string text) =>
            Blocks.Aggregate(text, (written, i) => written.Replace($"x{i}", $"({units[i]:r}*p{i})", StringComparison.Ordinal));
        var sign = isCurved || dice.Chance(0.7) ? 1 : -1;
        var row = Unit();
        var above = sign * Unit();
        var below = sign * Unit();
        Factor = above / below;
        var byRows = dice.Chance(0.5);
        Text = JsonSerializer.Serialize(new
        {
            variables = Blocks.Select(object (i) => byRows ? new { name = $"p{i}", lower = 0 }
                    : new { name = $"p{i}", lower = least[i] / units[i], upper = most[i] / units[i], indicator = $"y{i}" })
                .Concat(Blocks.Select(i => new { name = $"y{i}", type = "binary" })),
            objective = new { sense = isMaximum ? "maximize" : "minimize", expression = InUnits($"({above:r}*({top}))/({below:r}*({bottom}))") },
            constraints = new[] { $"{row:r}*({Sum(i => $"x{i}")}) >= {row * demand:r}", $"{Sum(i => $"y{i}")} <= {maxOn}" }
                .Concat(Blocks.Where(_ => byRows).SelectMany(i => new[] { $"x{i} <= {most[i]:r}*y{i}", $"x{i} >= {least[i]:r}*y{i}" }))
                .Select(text => new { expression = InUnits(text) }),
        });
    }

    public string Text { get; }

    private static IEnumerable<int> Blocks => Enumerable.Range(0, Count);

    /// <summary>The model's objective for a plain ratio of 1.</summary>
    private double Factor { get; }

    /// <summary>The best objective and its values; null when there is no solution.</summary>
    public (double Objective, double[] Values)? Optimum()
    {
        var (cost, point) = Enumerable.Range(1, (1 << Count) - 1).Where(on => int.PopCount(on) <= maxOn).Select(Minimise).MinBy(best => best.Cost);
        return !double.IsFinite(cost) ? null : (Factor * numerator.Evaluate(point) / denominator.Evaluate(point),
            [.. point.Select((value, index) => index < Count ? value / units[index] : value)]);
    }

    private static string Sum(Func<int, string> term) => string.Join(" + ", Blocks.Select(term));

    private static Modeling.Expressions.Expression Parse(string text) => Problems.Json(JsonSerializer.Serialize(new
    {
        variables = Blocks.Select(i => new { name = $"x{i}" }).Concat(Blocks.Select(i => new { name = $"y{i}" })),
        objective = new { expression = $"({text})/exp(x0 - x0)" },
    })).Objective.Expressions.Single();

    /// <summary>Each # becomes a random factor. A maximised numerator is positive wherever the demand is met.</summary>
    private (string Top, string Bottom) DrawTerms(int kind)
    {
        string Fill(string pattern) => string.Concat(pattern.Select(letter => letter == '#' ? $"{dice.Number(0.2, 2)}" : $"{letter}"));
        string Terms(params string[] patterns) => Sum(i => Fill(dice.Pick(patterns).Replace("@", $"{i}", StringComparison.Ordinal)));
        var constant = dice.Chance(0.3) ? "0" : dice.Chance(0.25) ? "1e-7" : Fill("#");
        var concave = Terms("#*log(1 + #*x@)", "#*sqrt(x@)", "#*x@", "#*x@ + 0.1*#*y@");
        var convex = Terms("#*x@^2 + #*y@", "#*exp(x@/2)", "#*x@ + #*y@");
        var linear = Terms("#*x@", "#*x@ + #*y@");
        return kind switch
        {
            0 => (concave, $"{constant} + {linear}"),
            1 => (concave, $"{constant} + {convex}"),
            2 => (linear, $"sqrt({constant} + {Terms("#*x@^2", "#*(x@ - 0.1*#)^2", "#*x@^2 + #*y@")} + {Fill("#*(x0 - #*x1)^2")})"),
            3 => (linear, $"{constant} + {Terms("#*x@^2", "#*x@^2 + #*y@")} + {Fill("#*(x2 - #*x3)^2")}"),
            4 => ($"{convex} - {Fill("5*#")}", $"{constant} + {linear}"),
            _ => ($"{convex} + {Fill("#")}", $"{constant} + {concave}"),
        };
    }

    /// <summary>With the blocks chosen the cost is quasiconvex, which is all that the ellipsoid method needs.</summary>
    private (double Cost, double[] Point) Minimise(int choice)
    {
        var on = Blocks.Where(i => (choice >> i & 1) == 1).ToList();
        var origin = new double[2 * Count];
        on.ForEach(i => origin[Count + i] = 1);
        const double Inside = 2e-8; // Differences must not step out of a root's domain.
        List<Func<double[], double>> limits =
        [
            .. on.SelectMany(i => new Func<double[], double>[] { x => Math.Max(least[i], Inside) - x[i], x => x[i] - most[i] }),
            x => demand - on.Sum(i => x[i]),
        ];
        return Ellipsoid.Minimise(x => (isMaximum ? -1 : 1) * numerator.Evaluate(x) / denominator.Evaluate(x), limits, origin,
            on.ConvertAll(i => origin.Select((_, k) => k == i ? 1.0 : 0).ToArray()));
    }
}
