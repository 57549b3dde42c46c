namespace PerspectiveApi.Templates.Portfolio.Clashes;

/// <summary>One limit of a portfolio problem, which a conflict may blame.</summary>
/// <param name="Field">Where the problem states it, such as <c>groups.energy.maxWeight</c>.</param>
/// <param name="IsUpper">Whether it bounds its row or its sizes from above.</param>
/// <param name="Limit">Null for one that differs between the assets.</param>
internal abstract record Rule(string Field, bool IsUpper, double? Limit)
{
    /// <summary>Whether it gives way by rising.</summary>
    public virtual bool Rises => IsUpper;

    /// <summary>Those that may not be passed at a price, in the order in which a manager would sooner give them up.</summary>
    public static List<Rule> AllOf(PortfolioInput input)
    {
        List<Rule> rules = input.Own is { } own ? [.. OwnLimits.AllOf(own)] : [];
        void AddRow(string row, string? lower, string? upper, Limits sides)
        {
            if (double.IsFinite(sides.Lower) && lower is not null)
                rules.Add(new RowRule(lower, IsUpper: false, sides.Lower, row));
            if (double.IsFinite(sides.Upper) && upper is not null)
                rules.Add(new RowRule(upper, IsUpper: true, sides.Upper, row));
        }

        void AddCap(string row, string field, double? limit) => AddRow(row, null, field, Limits.Of(null, limit));
        AddCap("turnover", "maxTurnover", input.MaxTurnover);
        AddCap("maxTrades", "maxTrades", input.MaxTrades);
        AddCap("tradingCost", "maxTradingCost", input.MaxTradingCost);
        AddRow(PortfolioFormulation.ReturnRow, "minReturn", null, Limits.Of(input.MinReturn, null));
        AddCap("maxVariance", "maxVolatility", input.MaxVolatility);
        AddCap("maxTrackingVariance", "maxTrackingError", input.MaxTrackingError);
        AddCap(TailLoss.Row, "maxTailLoss", input.MaxTailLoss);
        AddCap("maxAssets", "maxAssets", input.Count.Upper);
        AddRow("minAssets", "minAssets", null, input.Count);
        AddCap("gross", "maxGross", input.MaxGross);
        foreach (var (name, _, weight, count, _) in input.Groups.Where(group => group.Penalty is null))
        {
            AddRow($"group[{name}]", $"groups.{name}.minWeight", $"groups.{name}.maxWeight", weight);
            AddRow($"groupCount[{name}]", $"groups.{name}.minAssets", $"groups.{name}.maxAssets", count);
        }

        foreach (var rule in input.Rules.Where(rule => rule.Penalty is null))
            AddRow($"rule[{rule.Name}]", $"rules.{rule.Name}.lower", $"rules.{rule.Name}.upper", rule.Sides);
        AddCap(Concentration.Field, "concentration.maxTotal", input.Concentration?.MaxTotal);
        rules.AddRange(SizeRule.AllOf(input));
        rules.Add(new RowRule(RowRule.Cash, IsUpper: false, input.MaxCash, "budget"));
        AddCap("budget", "budget", input.Budget);
        return rules;
    }
}

/// <summary>A side of a row.</summary>
internal sealed record RowRule(string Field, bool IsUpper, double? Limit, string Row) : Rule(Field, IsUpper, Limit)
{
    /// <summary>The lower side of the budget's row: the weights less the budget are at least minus this field.</summary>
    public const string Cash = "maxCash";

    public override bool Rises => IsUpper || Field == Cash;

    /// <summary>The limit as the row has it, before the constant of its body is taken off.</summary>
    public double Side => Field == Cash ? -Limit!.Value : Math.Pow(Limit!.Value, IsVolatility ? 2 : 1);

    private bool IsVolatility => Field is "maxVolatility" or "maxTrackingError";

    /// <summary>The limit that lets the row's body have this value.</summary>
    public double LimitAt(double body) => Field == Cash ? Math.Max(-body, 0) : IsVolatility ? Math.Sqrt(Math.Max(body, 0)) : body;
}

/// <summary>A limit on the size of each position or trade, which shapes the model's variables.</summary>
/// <param name="Strictest">Its strictest value among the assets.</param>
/// <param name="Loosest">A value at which it limits nothing.</param>
/// <param name="Loosen">The problem in which no asset has a stricter limit than the given one.</param>
internal sealed record SizeRule(
    string Field, bool IsUpper, double? Limit, double Strictest, double Loosest, Func<PortfolioInput, double, PortfolioInput> Loosen)
    : Rule(Field, IsUpper, Limit)
{
    /// <summary>A buy-in that is given up keeps this share of its size, since an empty position would meet a least count.</summary>
    private const double TokenShare = 1e-3;

    /// <summary>With short sales no weight is out of reach, so a limit that is given up is this many times all short positions together.</summary>
    private const double Leverage = 100;

    /// <summary>Whether a limit between the two ends is looser than the strictest. A smaller lot need not be.</summary>
    public bool HasDegrees { get; private init; } = true;

    public static new IEnumerable<SizeRule> AllOf(PortfolioInput input)
    {
        var gross = Math.Abs(input.Budget) + input.MaxCash + Leverage * input.Terms.Sum(terms => terms.MaxShort);
        SizeRule OfEach(string field, bool isUpper, double loosest, Func<AssetTerms, double> read, Func<AssetTerms, double, AssetTerms> write)
        {
            double[] limits = [.. input.Terms.Select(read).Distinct().Order()];
            PortfolioInput Loosen(PortfolioInput problem, double limit) => problem with
            {
                Terms = [.. problem.Terms.Select(terms => write(terms, isUpper ? Math.Max(read(terms), limit) : Math.Min(read(terms), limit)))],
            };
            return new SizeRule(field, isUpper, limits is [var only] ? only : null, isUpper ? limits[0] : limits[^1], loosest, Loosen);
        }

        var token = input.Count.Lower > 0 || input.Groups.Exists(group => group.Count.Lower > 0) || input.Rules.Exists(rule => rule.Held.Length > 0)
            || OwnLimits.CountsHoldings(input.Own) ? TokenShare : 0;
        List<SizeRule> rules =
        [
            OfEach("minTrade", false, 0, terms => terms.MinTrade, (terms, limit) => terms with { MinTrade = limit }),
            OfEach("lotSize", false, 0, terms => terms.LotSize, (terms, limit) => terms with { LotSize = limit }) with { HasDegrees = false },
            OfEach("buyIn", false, token * input.Terms.Max(terms => terms.BuyIn), terms => terms.BuyIn,
                (terms, limit) => terms with { BuyIn = limit }),
            OfEach("shortBuyIn", false, token * input.Terms.Max(terms => terms.ShortBuyIn), terms => terms.ShortBuyIn,
                (terms, limit) => terms with { ShortBuyIn = limit }),
            OfEach("maxWeight", true, gross, terms => terms.MaxWeight, (terms, limit) => terms with { MaxWeight = limit }),
        ];
        if (input.HasShorts)
            rules.Add(OfEach("maxShort", true, gross, terms => terms.MaxShort, (terms, limit) => terms with { MaxShort = limit }));
        if (input.Concentration is { MaxWeight: var most })
        {
            rules.Add(new SizeRule("concentration.maxWeight", IsUpper: true, most, most, gross,
                (problem, limit) => problem with { Concentration = problem.Concentration! with { MaxWeight = limit } }));
        }

        return rules.Where(rule => rule.IsUpper ? rule.Strictest < rule.Loosest : rule.Strictest > rule.Loosest);
    }
}
