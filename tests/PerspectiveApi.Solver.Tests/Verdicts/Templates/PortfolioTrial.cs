namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A portfolio with any objective, in shares or in a fund of up to 1e10. The twin's weights are shares of the fund.</summary>
internal sealed class PortfolioTrial
{
    private const string MinRisk = "min-risk";
    private const string MaxReturn = "max-return";
    private const string Utility = "utility";
    private const string MaxSharpe = "max-sharpe";
    private const string MinTailLoss = "min-tail-loss";

    private const double OrdinaryReturn = 0.02;
    private const int ManyRules = 45;

    private readonly Dice dice;
    private readonly string objective;
    private readonly Market market;
    private readonly double fund;
    private readonly bool isNeutral;
    private readonly TwinBuilder builder = new();
    private readonly Dictionary<string, object> problem = new() { ["type"] = "portfolio" };
    private readonly int[] weights;

    private PortfolioTrial(Dice dice)
    {
        this.dice = dice;
        objective = dice.Pick(MinRisk, MinRisk, MaxReturn, MaxReturn, Utility, Utility, MaxSharpe, MaxSharpe, MaxSharpe, MinTailLoss);
        var isLarge = dice.Chance(0.2);
        market = Market.Draw(dice, isLarge ? dice.Whole(8, 14) : dice.Whole(2, 6), hasCash: dice.Chance(0.2));
        fund = dice.Chance(0.45) ? 1 : dice.Chance(0.5) ? dice.PowerOfTen(2, 10) : dice.Magnitude(1e2, 1e10);
        isNeutral = dice.Chance(0.15);
        problem["objective"] = objective;
        problem["expectedReturns"] = market.Returns;
        if (dice.Chance(0.75))
            problem["covariance"] = market.Covariance;
        else
            problem["factorModel"] = new { exposures = market.Exposures, specificVariance = market.SpecificVariances };
        var mostAssets = isLarge ? (market.Count <= 10 ? 3 : 2) : Math.Min(market.Count, 4);
        weights = AddWeights(isLarge || dice.Chance(0.75) ? dice.Whole(isNeutral ? 2 : 1, mostAssets) : null);
        AddLimits();
        if (objective != MaxSharpe && market.Count is 3 or 4 && dice.Chance(0.4))
            AddConcentration();
        if (objective != MaxSharpe && dice.Chance(0.3))
            AddTurnover();
        if (!isLarge && dice.Chance(0.2))
            AddExposureLimits();
    }

    private string Kind => $"portfolio, {objective}";

    /// <summary>They are part of the problem from when they are first asked for.</summary>
    private double[] Holdings => field ??= DrawHoldings();

    public static Trial? Draw(Dice dice) => new PortfolioTrial(dice).Solve();

    private int[] AddWeights(int? maxAssets)
    {
        var maxShort = isNeutral || dice.Chance(0.12) ? dice.Pick(0.3, 0.5, 1) : 0;
        var buyIn = maxShort == 0 && dice.Chance(0.4) ? dice.Number(0.02, 0.25) : 0;
        var maxWeight = dice.Chance(maxAssets == 1 ? 0.97 : 0.6) ? 1 : dice.Number(0.51, 0.9);
        var assets = Enumerable.Range(1, market.Count).ToList();
        var held = maxAssets is null && buyIn == 0 ? null : assets.ConvertAll(asset => builder.Add(Variable.Binary($"held[{asset}]")));
        var lower = maxShort > 0 ? -maxShort : buyIn;
        int[] added = [.. assets.Select(asset => builder.Add(new Variable($"weight[{asset}]", lower, maxWeight) { Switch = held?[asset - 1] }))];
        if (maxAssets is { } most)
        {
            problem["maxAssets"] = most;
            builder.Rows.Add(Row.AtMost(Affine.Total(held!), most));
        }

        builder.Rows.Add(Row.Exactly(Affine.Total(added), isNeutral ? 0 : 1));
        problem["budget"] = isNeutral ? 0 : fund;
        problem["maxWeight"] = maxWeight * fund;
        problem["maxShort"] = maxShort * fund;
        problem["buyIn"] = buyIn * fund;
        return added;
    }

    private void AddLimits()
    {
        // With cash, or with nothing to invest, the least risk would be none at all.
        if (dice.Chance(objective != MinRisk ? 0.1 : market.HasCash || isNeutral ? 1 : 0.5))
        {
            var (low, high) = (market.Returns.Min(), market.Returns.Max());
            var minReturn = Dice.ToDigits(isNeutral ? (high - low) * dice.Uniform(0.02, 0.3) : low + (high - low) * dice.Uniform(0.1, 0.9), 5);
            problem["minReturn"] = minReturn * fund;
            builder.Rows.Add(Row.AtLeast(market.ReturnAbove(0, weights).Times(1 / OrdinaryReturn), minReturn / OrdinaryReturn));
        }

        if (dice.Chance(objective == MaxReturn ? 0.9 : 0.15))
        {
            var maxVolatility = Dice.ToDigits(dice.Pick(market.Volatilities) * dice.Uniform(0.7, 1.5), 4);
            problem["maxVolatility"] = maxVolatility * fund;
            builder.Rows.Add(new Row(new Sum(Affine.Zero, new Term(1 / maxVolatility, Shape.Norm, market.Risks(weights))), Upper: 1));
        }
    }

    /// <summary>Draws a few scenarios or enough to be cut on, and gives the mean loss in the worst quarter of them.</summary>
    private Term DrawTailLoss()
    {
        double[] volatilities = [.. market.Covariance.Select((row, asset) => Math.Sqrt(row[asset]))];
        double[] Scenario(double shared) =>
            [.. market.Returns.Zip(volatilities, (mean, volatility) => Math.Round(mean + volatility * (shared + dice.Uniform(-1.2, 1.2)), 5))];
        var count = market.Count <= 6 && dice.Chance(0.6) ? dice.Whole(51, 58) : dice.Whole(3, 10);
        double[][] scenarios = [.. Enumerable.Range(0, count).Select(_ => Scenario(dice.Uniform(-1.2, 1.2)))];
        (problem["scenarios"], problem["tailProbability"]) = (scenarios, 0.25);
        problem["checkPercentages"] = false; // A volatile asset may lose more than everything in a drawn scenario.
        return new Term(1, Shape.Tail, [.. scenarios.Select(returns => new Affine([.. weights.Zip(returns, (weight, gain) => (weight, -gain))]))]);
    }

    /// <summary>The 5/10/40 rule, with limits that suit three or four assets.</summary>
    private void AddConcentration()
    {
        var (threshold, most, total) = (dice.Number(0.2, 0.35), dice.Number(0.4, 0.5), dice.Number(0.45, 0.95));
        problem["concentration"] = new { threshold = threshold * fund, maxWeight = most * fund, maxTotal = total * fund };
        var sum = Affine.Zero;
        foreach (var (asset, weight) in weights.Index())
        {
            var large = builder.Add(Variable.Binary($"large[{asset + 1}]"));
            var excess = builder.Add(new Variable($"excessWeight[{asset + 1}]", 0, most - threshold) { Switch = large });
            builder.Rows.Add(Row.AtMost(Affine.Of(weight).Plus(Affine.Of(excess, -1)), threshold));
            sum = sum.Plus(Affine.Of(excess)).Plus(Affine.Of(large, threshold));
        }

        builder.Rows.Add(Row.AtMost(sum, total));
    }

    private double[] DrawHoldings()
    {
        double[] holdings = [.. weights.Select(_ => dice.Chance(0.5) ? 0 : dice.Number(0.05, 0.5))];
        problem["holdings"] = holdings.Select(holding => holding * fund);
        return holdings;
    }

    private void AddTurnover()
    {
        var most = dice.Number(0.5, 1.5);
        problem["maxTurnover"] = most * fund;
        var trades = weights.Zip(Holdings, (weight, holding) => new Term(1, Shape.Abs, Affine.Of(weight, 1, -holding)));
        builder.Rows.Add(new Row(new Sum(Affine.Zero, [.. trades]), Upper: most));
    }

    /// <summary>Many more limits on exposures than can bind.</summary>
    private void AddExposureLimits()
    {
        var rules = new Dictionary<string, object>();
        for (var rule = 0; rule < ManyRules; rule++)
        {
            double[] exposures = [.. weights.Select(_ => dice.Signed(0.1, 1))];
            var most = dice.Number(dice.Chance(0.05) ? 0.1 : 0.8, 2);
            rules[$"r{rule}"] = new { weights = exposures, upper = most * fund };
            builder.Rows.Add(Row.AtMost(new Affine([.. weights.Zip(exposures)]), most));
        }

        problem["rules"] = rules;
    }

    /// <summary>A least return would have to bear the cost too, so it goes only with a problem that has none.</summary>
    private void AddImpact()
    {
        double[] factors = [.. weights.Select(_ => dice.Magnitude(0.002, 0.2))];
        problem["marketImpact"] = factors.Select(factor => factor / Math.Sqrt(fund));
        foreach (var (weight, holding, factor) in weights.Zip(Holdings, factors))
            builder.AddCost(new Term(factor, Shape.Impact, new Affine([(weight, 1)], -holding)));
    }

    private Trial? Solve()
    {
        if (objective == MinTailLoss)
        {
            builder.AddCost(DrawTailLoss());
            return TemplateTwin.Solve(Kind, problem, builder.Build() with { Floor = OrdinaryReturn }, fund, fund);
        }

        if (dice.Chance(0.2))
        {
            var most = Dice.ToDigits(dice.Pick(market.Volatilities) * dice.Uniform(0.3, 1.2), 4);
            problem["maxTailLoss"] = most * fund;
            builder.Rows.Add(new Row(new Sum(Affine.Zero, DrawTailLoss() with { Weight = 1 / most }), Upper: 1));
        }

        if (objective == MaxSharpe)
            return SolveSharpe();
        if (objective != MinRisk && !problem.ContainsKey("minReturn") && dice.Chance(0.35))
            AddImpact();
        var aversion = objective switch { MinRisk => 1, Utility => dice.Magnitude(0.5, 50), _ => 0 };
        if (objective == Utility)
            problem["riskAversion"] = aversion / fund;
        foreach (var risk in aversion > 0 ? market.Risks(weights) : [])
            builder.AddCost(new Term(aversion, Shape.Square, risk));
        if (objective == MinRisk)
            return TemplateTwin.Solve(Kind, problem, builder.Build() with { Floor = Math.Pow(market.Volatilities.Min(), 2) }, fund, fund * fund);
        builder.AddCost(market.ReturnAbove(0, weights).Times(-1));
        return TemplateTwin.Solve(Kind, problem, builder.Build() with { Floor = OrdinaryReturn }, fund, -fund);
    }

    /// <summary>The best ratio is that of the least volatile multiple of a portfolio with a given excess return. It must be positive.</summary>
    private Trial? SolveSharpe()
    {
        problem["riskFreeRate"] = market.RiskFreeRate;
        var rules = builder.Build();
        var excess = market.ReturnAbove(market.RiskFreeRate, weights);
        var volatility = new Sum(Affine.Zero, new Term(1, Shape.Norm, market.Risks(weights)));
        var (variables, rows) = Multiples(rules);
        var twin = new Twin(variables, volatility, [.. rows, Row.Exactly(excess.Times(1 / OrdinaryReturn), 1)]) { Floor = 0 };
        if (TwinOracle.Solve(twin) is not { Cost: < double.PositiveInfinity } least)
            return null;
        Reading Read(IReadOnlyDictionary<string, double> values)
        {
            var point = TemplateTwin.PointOf(rules, values, fund);
            return rules.Read(point) with { Cost = -excess.At(point) / volatility.At(point) };
        }

        var ratio = OrdinaryReturn / least.Cost;
        var answer = new Answer(-ratio) { Scale = -1, Floor = ratio, Doubt = ratio * least.Doubt / least.Cost, Read = Read };
        return new Trial(Kind, Trial.ToJson(problem), answer);
    }

    /// <summary>The rules on t·w, for any t ≥ 0 and any weights w that keep these rules.</summary>
    private (List<Variable> Variables, List<Row> Rows) Multiples(Twin rules)
    {
        var multiple = rules.Variables.Count;
        List<Variable> variables = [.. rules.Variables, new Variable("multiple", 0)];
        var countRows = rules.Rows.Where(row => row.Body.Linear.Entries.Any(entry => variables[entry.Variable].IsInteger)).ToList();
        var weightRows = rules.Rows.Except(countRows).ToList();
        foreach (var weight in weights)
        {
            var variable = variables[weight];
            var limits = new Row(new Sum(Affine.Of(weight)), variable.Lower, variable.Upper);
            weightRows.Add(variable.Switch is { } held ? limits with { When = (held, 1) } : limits);
            variables[weight] = new Variable(variable.Name, variable.Lower < 0 ? double.NegativeInfinity : 0) { Switch = variable.Switch };
        }

        var rows = countRows;
        foreach (var row in weightRows)
        {
            if (double.IsFinite(row.Lower))
                rows.Add(new Row(row.Body.Plus(Affine.Of(multiple, -row.Lower)), Lower: 0) { When = row.When });
            if (double.IsFinite(row.Upper))
                rows.Add(new Row(row.Body.Plus(Affine.Of(multiple, -row.Upper)), Upper: 0) { When = row.When });
        }

        return (variables, rows);
    }
}
