namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>
/// A linear twin with too many binaries to enumerate: choose items to cover a few demands, and perhaps buy the rest by the unit after a fixed
/// charge. The weights are small whole numbers, so a dynamic programme over what is left to cover solves it exactly.
/// </summary>
internal sealed class CoveringTwin
{
    /// <summary>Of the weight of all items, the share that is demanded.</summary>
    private const double LargestDemand = 0.25;

    private readonly TwinBuilder builder = new();
    private readonly int[][] weights;
    private readonly double[] costs;
    private readonly int[] demands;
    private readonly TopUp?[] topUps;

    private CoveringTwin(Dice dice, int items, bool hasTopUps)
    {
        var rows = dice.Whole(1, 3);
        var heaviest = rows switch { 1 => 99, 2 => 30, _ => 8 };
        var isCorrelated = dice.Chance(0.5);
        weights = [.. Enumerable.Range(0, items).Select(_ => Enumerable.Range(0, rows).Select(_ => dice.Whole(1, heaviest)).ToArray())];
        costs = [.. weights.Select(item => isCorrelated ? Math.Round(item.Average() / heaviest + dice.Uniform(0.1, 0.3), 3) : dice.Number(0.1, 1))];
        demands = [.. Enumerable.Range(0, rows).Select(row => 1 + (int)(dice.Uniform(0.1, LargestDemand) * weights.Sum(item => item[row])))];
        foreach (var (item, cost) in costs.Index())
            builder.Add(Variable.Binary($"y{item}"), cost);
        topUps = new TopUp?[rows];
        for (var row = 0; row < rows; row++)
        {
            var cover = new Affine([.. weights.Select((item, index) => (index, (double)item[row]))]);
            topUps[row] = hasTopUps ? AddTopUp(dice, row, heaviest) : null;
            builder.Rows.Add(Row.AtLeast(topUps[row] is { } topUp ? cover.Plus(Affine.Of(topUp.Amount, topUp.Yield)) : cover, demands[row]));
        }
    }

    public static (Twin Twin, Optimum Optimum) Draw(Dice dice, int items, bool hasTopUps)
    {
        var covering = new CoveringTwin(dice, items, hasTopUps);
        return (covering.builder.Build(), covering.Solve());
    }

    private TopUp AddTopUp(Dice dice, int row, int heaviest)
    {
        var charge = dice.Chance(0.7) ? dice.Number(0.02, 0.4) : 0;
        int? binary = charge > 0 ? builder.Add(Variable.Binary($"open{row}"), charge) : null;
        var price = dice.Number(0.2, 1.5);

        // The odd last digit keeps the most that can be bought away from a whole number.
        var upper = dice.Chance(0.5) ? double.PositiveInfinity : dice.Number(0.5, 2) + 0.0013;
        var amount = builder.Add(new Variable($"x{row}", 0, upper) { Switch = binary }, price);
        return new TopUp(amount, binary, charge, price, Yield: heaviest, upper);
    }

    private Optimum Solve()
    {
        // A state is what is left of each demand, as the digits of one number. Its entry holds the cheapest items that leave that.
        var states = demands.Aggregate(1, (product, demand) => product * (demand + 1));
        var least = new double[states];
        var chosen = new long[states];
        Array.Fill(least, double.PositiveInfinity);
        least[^1] = 0;
        for (var item = 0; item < costs.Length; item++)
        {
            // An item leads to a lower state, which this pass has left behind, so it is taken at most once.
            for (var state = 1; state < states; state++)
            {
                if (double.IsInfinity(least[state]))
                    continue;
                var next = After(state, weights[item]);
                if (least[state] + costs[item] < least[next])
                {
                    least[next] = least[state] + costs[item];
                    chosen[next] = chosen[state] | (1L << item);
                }
            }
        }

        double Total(int state) => least[state] + Shortfalls(state).Select(CostOfShortfall).Sum();
        var best = Enumerable.Range(0, states).Where(state => double.IsFinite(least[state])).MinBy(Total);
        return new Optimum(Total(best), PointOf(chosen[best], Shortfalls(best)));
    }

    private int After(int state, int[] item)
    {
        var next = 0;
        var place = 1;
        for (var row = 0; row < demands.Length; row++)
        {
            (state, var left) = Math.DivRem(state, demands[row] + 1);
            next += place * Math.Max(left - item[row], 0);
            place *= demands[row] + 1;
        }

        return next;
    }

    private int[] Shortfalls(int state)
    {
        var shortfalls = new int[demands.Length];
        for (var row = 0; row < demands.Length; row++)
            (state, shortfalls[row]) = Math.DivRem(state, demands[row] + 1);
        return shortfalls;
    }

    private double CostOfShortfall(int shortfall, int row)
    {
        if (shortfall == 0)
            return 0;
        return topUps[row] is { } topUp && shortfall <= topUp.Yield * topUp.Upper
            ? topUp.Charge + topUp.Price * shortfall / topUp.Yield : double.PositiveInfinity;
    }

    private double[] PointOf(long items, int[] shortfalls)
    {
        var point = new double[builder.Variables.Count];
        for (var item = 0; item < costs.Length; item++)
            point[item] = (items >> item) & 1;
        foreach (var (topUp, shortfall) in topUps.Zip(shortfalls).Where(pair => pair.Second > 0))
        {
            point[topUp!.Amount] = shortfall / topUp.Yield;
            if (topUp.Switch is { } binary)
                point[binary] = 1;
        }

        return point;
    }

    /// <param name="Yield">What one unit of the amount covers.</param>
    private sealed record TopUp(int Amount, int? Switch, double Charge, double Price, double Yield, double Upper);
}
