using System.Text.Json;
using PerspectiveApi.Solving.Tests.Oracle;

namespace PerspectiveApi.Templates.Tests.Portfolio;

/// <summary>
/// A small random portfolio problem, and its optimum by enumeration. It reads the rules as the manual states them, on the weights themselves:
/// each asset lies in one of a few ranges, within which every rule is linear.
/// </summary>
internal sealed class Mandate
{
    private const int Count = 4;
    private const double None = 1e6;

    private readonly Random random;
    private readonly double[][] exposures;
    private readonly double[] specific, means, holdings, coefficients;
    private readonly double[]? benchmark;
    private readonly double buyIn, maxWeight, maxShort, shortBuyIn, minTrade, lot, fixedCost, rate, budget, cash;
    private readonly double gross, turnover, trades, assets, groupWeight, groupCount, ruleUpper;
    private readonly double? penalty;
    private readonly bool isFactored;

    public Mandate(int seed)
    {
        random = new Random(seed);
        exposures = [.. Enumerable.Range(0, Count).Select(_ => new[] { Draw(-0.1, 0.3), Draw(-0.2, 0.2) })];
        (specific, means, coefficients) = (Each(0.002, Maybe(0.004) + 0.03), Each(-0.05, 0.15), Each(-1, 2));
        (isFactored, buyIn, maxWeight, maxShort) = (random.Next(2) == 0, Maybe(0.15), Draw(0.45, 0.9), Maybe(0.4));
        (shortBuyIn, minTrade, fixedCost, rate) = (maxShort > 0 ? Maybe(0.1) : 0, Maybe(0.12), Maybe(0.003), Maybe(0.02));
        (lot, budget) = (random.Next(5) == 0 ? 0.2 : 0, maxShort > 0 && random.Next(4) == 0 ? 0 : 1);
        holdings = random.Next(4) == 0 ? new double[Count] : [Maybe(Draw(0.05, 0.6)), Maybe(Draw(0.05, 0.5)), Maybe(Draw(-0.3, 0.3)), 0];
        benchmark = random.Next(4) == 0 ? Each(0, 0.5) : null;
        (gross, turnover, trades, assets) = (Limit(Draw(1.1, 1.8)), Limit(Draw(0.5, 1.5)), Limit(3), Limit(random.Next(2, 4)));
        (groupWeight, groupCount, ruleUpper) = (Limit(Draw(0.2, 0.6)), Limit(1), Limit(Draw(0.3, 1)));
        (cash, penalty) = (lot, ruleUpper < None && random.Next(2) == 0 ? 0.01 : null);
        MinReturn = Limit(Draw(0.02, 0.07)) is < None and var least ? least : null;
    }

    public double? MinReturn { get; }

    public bool HasPenalty => penalty is not null;

    /// <param name="more">Further fields, or others in place of its own.</param>
    public string Json(object more)
    {
        static double? Given(double limit) => limit < None ? limit : null;
        string[] names = [.. Enumerable.Range(1, Count).Select(number => $"{number}")];
        var fields = JsonSerializer.SerializeToNode(new
        {
            type = "portfolio",
            covariance = isFactored ? null : names.Select((_, i) => names.Select((_, j) => Covariance(i, j))),
            factorModel = isFactored ? new { exposures, specificVariance = specific } : null,
            expectedReturns = means,
            minReturn = MinReturn,
            holdings = names.Zip(holdings).ToDictionary(),
            benchmark,
            budget,
            buyIn,
            maxWeight,
            maxShort,
            shortBuyIn,
            minTrade,
            lotSize = lot,
            fixedTradeCost = fixedCost,
            proportionalTradeCost = rate,
            maxGross = Given(gross),
            maxTurnover = Given(turnover),
            maxTrades = Given(trades),
            maxAssets = Given(assets),
            groups = new { pair = new { assets = names[..2], maxWeight = Given(groupWeight), maxAssets = Given(groupCount) } },
            rules = ruleUpper < None ? new { tilt = new { weights = coefficients, upper = ruleUpper, penalty } } : null,
        })!;
        foreach (var (field, value) in JsonSerializer.SerializeToNode(more)!.AsObject())
            fields[field] = value?.DeepClone();
        return fields.ToJsonString();
    }

    public object Cap(double risk) => benchmark is null
        ? new { objective = "max-return", maxVolatility = Math.Sqrt(risk) } : new { objective = "max-return", maxTrackingError = Math.Sqrt(risk) };

    /// <summary>The least of aversion·risk − appetite·return + penalties; infinite when the rules leave no portfolio.</summary>
    public double Least(double aversion, double appetite, double? minReturn)
    {
        IEnumerable<(double Lower, double Upper)[]> choices = [[]];
        foreach (var ranges in Enumerable.Range(0, Count).Select(asset => RangesOf(holdings[asset])))
            choices = choices.SelectMany(chosen => ranges.Select(range => chosen.Append(range).ToArray()));
        return choices.Min(box => LeastWithin(box, aversion, appetite, minReturn));
    }

    private double LeastWithin((double Lower, double Upper)[] box, double aversion, double appetite, double? minReturn)
    {
        // The unknowns are each weight less its lower end, and the excess of the soft rule.
        var corner = Array.ConvertAll(box, range => range.Lower);
        var sides = Array.ConvertAll(box, range => (double)Math.Sign(range.Lower + range.Upper));
        double[] directions = [.. box.Zip(holdings, (range, holding) => (double)Math.Sign((range.Lower + range.Upper) / 2 - holding))];
        var traded = directions.Count(direction => direction != 0);
        if (traded > trades || sides.Count(side => side != 0) > assets || sides[..2].Count(side => side != 0) > groupCount)
            return double.PositiveInfinity;

        double[] net = [.. means.Zip(directions, (mean, direction) => mean - rate * direction)];
        var netConstant = rate * Dot(directions, holdings) - fixedCost * traded;
        List<(double[], double)> rows = [];
        void AtMost(double[] row, double side, double excess = 0)
        {
            if (side < None / 2)
                rows.Add(([.. row.Select(entry => -entry), excess], Dot(row, corner) - side - 1e-11));
        }

        foreach (var (asset, range) in box.Index())
            AtMost([.. box.Select((_, other) => other == asset ? 1.0 : 0)], range.Upper);
        AtMost([1, 1, 1, 1], budget);
        AtMost([-1, -1, -1, -1], cash - budget);
        AtMost(sides, gross);
        AtMost(directions, turnover + Dot(directions, holdings));
        AtMost([1, 1, 0, 0], groupWeight);
        AtMost(coefficients, ruleUpper, HasPenalty ? 1 : 0);
        AtMost([.. net.Select(entry => -entry)], netConstant - minReturn ?? None);

        double[] Active(IEnumerable<double> x) => [.. x.Select((weight, asset) => weight - (benchmark?[asset] ?? 0))];
        double Pull(int asset, double[] x) => Enumerable.Range(0, Count).Sum(other => Covariance(asset, other) * x[other]);
        double[] slopes = [.. net.Select((gain, asset) => 2 * aversion * Pull(asset, Active(corner)) - appetite * gain), penalty ?? 1];
        if (Lemke.Minimise((i, j) => i < Count && j < Count ? 2 * aversion * Covariance(i, j) : 0, slopes, rows) is not { } z)
            return double.PositiveInfinity;
        double[] weights = [.. corner.Zip(z, (lower, rise) => lower + rise)];
        var active = Active(weights);
        return aversion * active.Select((entry, asset) => entry * Pull(asset, active)).Sum() - appetite * (Dot(net, weights) + netConstant)
            + (penalty ?? 0) * z[Count];
    }

    /// <summary>Nothing, the holding itself, and each allowed range of weights cut at the holding or into lots.</summary>
    private List<(double Lower, double Upper)> RangesOf(double holding)
    {
        List<(double Lower, double Upper)> allowed = maxShort > 0 ? [(buyIn, maxWeight), (-maxShort, -shortBuyIn)] : [(buyIn, maxWeight)];
        List<(double Lower, double Upper)> trades = lot > 0
            ? [.. Enumerable.Range(-8, 17).Select(lots => (holding + lots * lot, holding + lots * lot))]
            : [(holding, holding), (holding + minTrade, None), (-None, holding - minTrade)];
        return [.. allowed.SelectMany(range => trades.Select(trade => (Math.Max(range.Lower, trade.Lower), Math.Min(range.Upper, trade.Upper))))
            .Where(range => range.Item1 <= range.Item2 + 1e-12).Append((0, 0)).Distinct()];
    }

    private static double Dot(double[] first, double[] second) => first.Zip(second, (a, b) => a * b).Sum();

    private double Covariance(int i, int j) => Dot(exposures[i], exposures[j]) + (i == j ? specific[i] : 0);

    private double Draw(double least, double most) => Math.Round(least + (most - least) * random.NextDouble(), 4);

    private double[] Each(double least, double most) => [.. Enumerable.Range(0, Count).Select(_ => Draw(least, most))];

    private double Maybe(double value) => random.Next(2) == 0 ? 0 : value;

    private double Limit(double value) => random.Next(3) == 0 ? value : None;
}
