using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Solving.Tests.Verdicts;

namespace PerspectiveApi.Solving.Tests.Ratios;

/// <summary>A seeded portfolio of the greatest Sharpe ratio, as the template and as a general model.</summary>
/// <param name="Excess">The returns above <see cref="RiskFreeRate"/>.</param>
/// <param name="Size">What the weights are measured against. It is the budget, unless that is 0.</param>
internal sealed record Fund(double[][] Covariance, double[] Excess, double[] BuyIn, double[] MaxWeight, double Size, int MaxAssets)
{
    private const double RiskFreeRate = 0.03125;

    public required double Budget { get; init; }

    public required double MaxCash { get; init; }

    public required double MaxShort { get; init; }

    public required double ShortBuyIn { get; init; }

    /// <summary>Each variable's unit in the general model.</summary>
    private double[] Units { get; init; } = [];

    /// <summary>How the general model says that an asset is held: by an indicator, by rows, or with a semicontinuous weight too.</summary>
    private int Style { get; init; }

    private IEnumerable<int> Assets => Enumerable.Range(0, Excess.Length);

    /// <param name="kind">One of plain, shorts, neutral, cash and losing.</param>
    public static Fund Draw(string kind, int seed)
    {
        var dice = new Dice(seed);
        double OneOf(params double[] choices) => dice.Pick(choices);
        var hasShorts = kind is "shorts" or "neutral" || (kind is "cash" or "losing" && dice.Chance(0.25));
        var count = hasShorts || kind == "losing" ? dice.Whole(3, 10) : dice.Whole(10, 20);
        var maxAssets = count <= 5 && dice.Chance(0.5) ? count : dice.Whole(kind == "neutral" ? 2 : 1, 3);
        var size = OneOf(1, 1, 100, 1e6, 1e10);
        var calmest = OneOf(0.001, 0.01, 0.1);
        double[] volatilities = [.. Enumerable.Range(0, count).Select(_ => dice.Magnitude(calmest, 0.6))];
        var market = OneOf(0, 0.3, 0.3, 0.8);
        var loadings = Array.ConvertAll(volatilities, _ => dice.Uniform(-0.3, 1) * market);
        var isEven = dice.Chance(0.5);
        var excess = Array.ConvertAll(volatilities, volatility => kind == "losing" ? -dice.Uniform(0.002, 0.05)
            : isEven ? volatility * dice.Uniform(-0.1, 0.6) : dice.Uniform(-0.02, 0.12));
        if (kind == "cash" || (kind is "neutral" or "losing" && dice.Chance(0.25)))
        {
            volatilities[0] = 0;
            excess[0] = OneOf(0, 0, 0, -1e-4, -0.01, kind == "losing" ? -0.01 : 0.005);
        }

        var buyIn = OneOf(0, 0, 0.02, 0.15);
        var maxWeight = Math.Max(OneOf(1, 1, 0.7, 0.45), 1.0 / maxAssets + 0.01);
        return new Fund(
            [.. volatilities.Select((one, i) => volatilities.Select((other, j) => one * other * (i == j ? 1 : loadings[i] * loadings[j])).ToArray())],
            Array.ConvertAll(excess, mean => mean + RiskFreeRate - RiskFreeRate),
            Array.ConvertAll(volatilities, _ => size * buyIn * OneOf(1, 1, 1, 2, 0)),
            Array.ConvertAll(volatilities, volatility => size * (volatility == 0 ? OneOf(1, 1, 1, 0.8) : maxWeight)),
            size, maxAssets)
        {
            Budget = kind == "neutral" ? 0 : size,
            MaxCash = kind == "cash" ? size * OneOf(0, 0, 0, 0.5, 1) : 0,
            MaxShort = hasShorts ? size * OneOf(0.2, 1) : 0,
            ShortBuyIn = hasShorts ? size * buyIn : 0,
            Units = Array.ConvertAll(volatilities, _ => seed % 4 < 2 ? 1 : dice.PowerOfTen(-3, 3)),
            Style = dice.Whole(0, 2),
        };
    }

    public string Template() => JsonSerializer.Serialize(new
    {
        type = "portfolio",
        objective = "max-sharpe",
        covariance = Covariance,
        expectedReturns = Excess.Select(mean => mean + RiskFreeRate),
        riskFreeRate = RiskFreeRate,
        budget = Budget,
        maxCash = MaxCash,
        buyIn = BuyIn,
        maxWeight = MaxWeight,
        maxShort = MaxShort,
        shortBuyIn = ShortBuyIn,
        maxAssets = MaxAssets,
    });

    /// <summary>The same fund with its weights in units of their own, and the variance written under the root.</summary>
    public string General()
    {
        var variables = new List<object>();
        var rows = new List<object>();
        void AddSide(string name, double least, double most)
        {
            variables.Add(new { name = $"on_{name}", type = "binary" });
            variables.Add(Style == 0 ? new { name, lower = least, upper = most, indicator = $"on_{name}" }
                : Style == 1 ? new { name, lower = 0 } : new { name, type = "semicontinuous", lower = least, upper = most });
            if (Style > 0)
                rows.Add(new { expression = $"{name} <= {most:r}*on_{name}" });
            if (Style == 1)
                rows.Add(new { expression = $"{name} >= {least:r}*on_{name}" });
        }

        foreach (var i in Assets)
        {
            AddSide($"long{i}", BuyIn[i] / Units[i], MaxWeight[i] / Units[i]);
            if (MaxShort == 0)
                continue;
            AddSide($"short{i}", ShortBuyIn / Units[i], MaxShort / Units[i]);
            variables.Add(new { name = $"net{i}" });
            rows.Add(new { expression = $"net{i} == long{i} - short{i}" });
            rows.Add(new { expression = $"on_long{i} + on_short{i} <= 1" });
        }

        string Weight(int i) => $"{Units[i]:r}*{(MaxShort > 0 ? "net" : "long")}{i}";
        string Sum(Func<int, string> term) => string.Join(" + ", Assets.Select(term));
        rows.Add(new { expression = Sum(Weight), lower = Budget - MaxCash, upper = Budget });
        rows.Add(new { expression = Sum(i => MaxShort > 0 ? $"on_long{i} + on_short{i}" : $"on_long{i}"), upper = MaxAssets });
        var variance = Sum(i => Sum(j => $"{Covariance[i][j]:r}*{Weight(i)}*{Weight(j)}"));
        var objective = new { sense = "maximize", expression = $"({Sum(i => $"{Excess[i]:r}*{Weight(i)}")})/sqrt({variance})" };
        return JsonSerializer.Serialize(new { variables, objective, constraints = rows });
    }

    /// <summary>The variables of either model at some weights.</summary>
    public double[] ValuesAt(Model model, double[] weights)
    {
        var values = new Dictionary<string, double> { ["variance"] = Variance(weights) };
        foreach (var (i, weight) in weights.Index())
        {
            values[$"weight[{i + 1}]"] = weight;
            values[$"held[{i + 1}]"] = weight != 0 ? 1 : 0;
            values[$"net{i}"] = weight / Units[i];
            foreach (var (move, side, size) in new[] { ("buy", "long", Math.Max(weight, 0)), ("short", "short", Math.Max(-weight, 0)) })
            {
                values[$"{move}[{i + 1}]"] = size;
                values[$"{side}{i}"] = size / Units[i];
                values[$"{move}ing[{i + 1}]"] = values[$"on_{side}{i}"] = size > 0 ? 1 : 0;
            }
        }

        return [.. model.Variables.Names.Select(name => values[name])];
    }

    public double Variance(double[] weights) => Assets.Sum(i => weights[i] * Oracle.Ellipsoid.Dot(Covariance[i], weights));
}
