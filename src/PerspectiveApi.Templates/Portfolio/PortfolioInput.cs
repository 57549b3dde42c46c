using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Own;
using PerspectiveApi.Templates.Parts;
using PerspectiveApi.Templates.Portfolio.Risk;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>A portfolio problem as the user stated it, checked, and with one entry for each asset in every list.</summary>
internal sealed record PortfolioInput(string? Name, Universe Universe, AssetTerms[] Terms)
{
    /// <summary>The share of the budget above which the default of <c>maxCash</c> gets a warning.</summary>
    private const double MuchCash = 0.05;

    /// <summary>The square-root law of market impact, and a power past any that is in use.</summary>
    private const double UsualExponent = 1.5;
    private const double LargestExponent = 3;

    private static readonly string[] Fields =
    [
        "type", "name", "assets", "covariance", "factorModel", "data", "expectedReturns", "objective", "riskAversion", "riskFreeRate", "minReturn",
        "maxVolatility", "benchmark", "riskMeasure", "maxTrackingError", "budget", "maxCash", "maxGross", "minAssets", "maxAssets",
        .. AssetTerms.Fields, "perAsset", "holdings", "maxTurnover", "maxTrades", "maxTradingCost", "groups", "rules", "frontier",
        "impactExponent", Concentration.Field, Scenarios.Field, "tailProbability", "maxTailLoss", PercentLimits.Switch,
    ];

    public string[] Assets => Universe.Assets.Names;

    public double[]? ExpectedReturns { get; private init; }

    public PortfolioObjective Objective { get; init; }

    public double RiskAversion { get; private init; }

    public double? RiskFreeRate { get; private init; }

    /// <summary>After trading costs.</summary>
    public double? MinReturn { get; init; }

    public double? MaxVolatility { get; init; }

    public double[]? Benchmark { get; private init; }

    public RiskMeasure RiskMeasure { get; private init; }

    public double? MaxTrackingError { get; init; }

    public TailLoss? TailLoss { get; private init; }

    public double? MaxTailLoss { get; init; }

    public Concentration? Concentration { get; init; }

    /// <summary>The power of the size of a trade in its market impact.</summary>
    public double ImpactExponent { get; private init; }

    public double Budget { get; private init; }

    /// <summary>How much of the budget may be left over.</summary>
    public double MaxCash { get; private init; }

    public double? MaxGross { get; private init; }

    /// <summary>On the number of assets held.</summary>
    public Limits Count { get; private init; }

    /// <summary>The weights before trading.</summary>
    public double[]? Holdings { get; private init; }

    public double? MaxTurnover { get; private init; }

    public long? MaxTrades { get; private init; }

    public double? MaxTradingCost { get; private init; }

    public List<Group> Groups { get; private init; } = [];

    public List<LinearRule> Rules { get; private init; } = [];

    /// <summary>The variables and constraints that the problem adds to the template.</summary>
    public OwnRules? Own { get; init; }

    public FrontierRequest? Frontier { get; private init; }

    public bool HasCosts => Array.Exists(Terms, terms => terms.HasCosts);

    public bool HasImpact => Array.Exists(Terms, terms => terms.Impact > 0);

    public bool HasShorts => Array.Exists(Terms, terms => terms.MaxShort > 0);

    /// <param name="file">The table of prices or returns, when it is a file of its own.</param>
    public static PortfolioInput Read(JsonInput problem, TableSource? file, WarningList warnings)
    {
        var fields = OwnRules.FieldsOf(problem, Fields);
        var universe = Universe.Read(fields, file, warnings);
        var (assets, means) = (universe.Assets, universe.Means);
        var terms = AssetTerms.Read(fields, assets, warnings);
        var objective = fields.Optional("objective")?.Choice<PortfolioObjective>("objective") ?? PortfolioObjective.MinRisk;
        var isActive = fields.Optional("benchmark") is not null && objective != PortfolioObjective.MaxSharpe;
        var budget = fields.Optional("budget")?.Number() ?? 1;
        var input = new PortfolioInput(fields.Title(), universe, terms)
        {
            ExpectedReturns = fields.Optional("expectedReturns") is { } returns ? assets.ReadNumbers(returns, means, value => value.Number()) : means,
            Objective = objective,
            RiskAversion = fields.Optional("riskAversion")?.Positive("The risk aversion") ?? 1,
            RiskFreeRate = fields.Optional("riskFreeRate")?.Number(),
            MinReturn = fields.Optional("minReturn")?.Number(),
            MaxVolatility = fields.Optional("maxVolatility")?.Positive("A limit on the volatility"),
            Benchmark = assets.ReadWeights(fields.Optional("benchmark")),
            RiskMeasure =
                fields.Optional("riskMeasure")?.Choice<RiskMeasure>("measure of risk") ?? (isActive ? RiskMeasure.Active : RiskMeasure.Total),
            MaxTrackingError = fields.Optional("maxTrackingError")?.Positive("A limit on the tracking error"),
            TailLoss = TailLoss.Read(fields, universe, objective),
            MaxTailLoss = fields.Optional("maxTailLoss")?.Amount(),
            Concentration = fields.Optional(Concentration.Field) is { } rule ? Concentration.Read(rule, assets, budget) : null,
            ImpactExponent = fields.Optional("impactExponent")?.Number() ?? UsualExponent,
            Budget = budget,
            MaxCash = fields.Optional("maxCash")?.NotNegative("The cash") ?? terms.Max(asset => asset.LotSize),
            MaxGross = fields.Optional("maxGross")?.NotNegative("The gross weight"),
            Count = Limits.ReadCount(fields, Enumerable.Range(0, assets.Count), assets, terms),
            Holdings = assets.ReadWeights(fields.Optional("holdings")),
            MaxTurnover = fields.Optional("maxTurnover")?.NotNegative("The turnover"),
            MaxTrades = fields.Optional("maxTrades")?.WholeNumber(0, int.MaxValue),
            MaxTradingCost = fields.Optional("maxTradingCost")?.NotNegative("A trading cost"),
            Groups = Group.Read(fields.Optional("groups"), assets, terms),
            Rules = LinearRule.Read(fields.Optional("rules"), assets, terms),
            Frontier = fields.Optional("frontier") is { } frontier ? FrontierRequest.Read(frontier) : null,
        };
        input.CheckNeeds(fields);
        input.CheckSizes(fields);
        PercentLimits.Check(input, fields, warnings);
        PeriodLimits.Check(input, fields, warnings);
        input.Warn(fields, warnings);
        return input;
    }

    /// <summary>Refuses a field that would have no meaning, or no effect.</summary>
    private void CheckNeeds(JsonFields fields)
    {
        void Need(string field, bool isMet, string cause)
        {
            if (!isMet && fields.Optional(field) is { } given)
                throw given.Error(cause);
        }

        var (hasReturns, isSharpe) = (ExpectedReturns is not null, Objective == PortfolioObjective.MaxSharpe);
        Need("minReturn", hasReturns, "A least return needs 'expectedReturns'.");
        Need("objective", hasReturns || IsOfRiskAlone, $"{(isSharpe ? "The Sharpe ratio" : "This objective")} needs 'expectedReturns'.");
        Need("riskFreeRate", hasReturns, "A risk-free rate needs 'expectedReturns'.");
        Need("frontier", hasReturns, "A frontier needs 'expectedReturns'.");
        Need("riskAversion", Objective == PortfolioObjective.Utility, "Only the objective 'utility' has a risk aversion.");
        Need("maxTrackingError", Benchmark is not null, "A tracking error needs a 'benchmark'.");
        Need("riskMeasure", Benchmark is not null || RiskMeasure == RiskMeasure.Total, "Active risk needs a 'benchmark'.");
        Need("riskMeasure", !isSharpe || RiskMeasure == RiskMeasure.Total, "The Sharpe ratio is always over the total risk.");
        const string HardOnly = "A penalty cannot be taken off a Sharpe ratio. Leave 'penalty' out, or use the objective 'utility'.";
        Need("groups", !isSharpe || Groups.All(group => group.Penalty is null), HardOnly);
        Need("rules", !isSharpe || Rules.All(rule => rule.Penalty is null), HardOnly);
        Need("maxTradingCost", HasCosts, "There are no trading costs: give 'fixedTradeCost', 'proportionalTradeCost' or 'marketImpact'.");
        Need("impactExponent", HasImpact, "An exponent needs 'marketImpact'.");
        Need("impactExponent", ImpactExponent is > 1 and <= LargestExponent, $"The exponent is above 1 and at most 3, but is {ImpactExponent}.");
        Need("objective", !isSharpe || !HasImpact, "Market impact cannot be taken off a Sharpe ratio. Use the objective 'utility'.");
        Need("budget", Budget > 0 || HasShorts, $"With no 'maxShort', the budget must be above 0, but is {Budget}.");
    }

    /// <summary>Whether every portfolio has the Sharpe ratio 0, where that is the objective.</summary>
    public bool HasNoExcessReturn =>
        Objective == PortfolioObjective.MaxSharpe && !HasCosts && Array.TrueForAll(ExpectedReturns!, mean => mean == (RiskFreeRate ?? 0));

    private bool IsOfRiskAlone => Objective is PortfolioObjective.MinRisk or PortfolioObjective.MinTailLoss;

    private void CheckSizes(JsonFields fields)
    {
        if (RiskFreeRate is { } rate && !Array.TrueForAll(ExpectedReturns!, mean => double.IsFinite(mean - rate)))
            throw fields.Required("riskFreeRate").Error("The rate is too large to compute with. Use smaller units.");
        if ((Benchmark is not null || Objective == PortfolioObjective.Utility) && Universe.Risk is FullRisk { Matrix: var matrix }
            && Array.Exists(matrix, entry => entry > 1e200))
        {
            throw fields.Required("covariance").Error("The entries are too large to compute with. Use smaller units.");
        }
    }

    private void Warn(JsonFields fields, WarningList warnings)
    {
        if (Budget > 1 && fields.Optional("maxWeight") is null)
        {
            var message = $"The budget is {Budget}, but no weight may exceed 1, the default of 'maxWeight', which is in the budget's units.";
            warnings.Add("default-max-weight", message, fields.Required("budget").Path);
        }

        foreach (var (field, sum) in new[] { ("holdings", Holdings?.Sum()), ("benchmark", Benchmark?.Sum()) })
        {
            if (sum / Budget is >= 80 and <= 120)
            {
                var message = $"The weights of '{field}' sum to {sum:G6}, but the budget is {Budget}. If they are percentages, divide them by 100.";
                warnings.Add("percent-weights", message, fields.Required(field).Path);
            }
        }

        if (Budget > 0 && MaxCash > MuchCash * Budget && fields.Optional("maxCash") is null)
        {
            var asset = Assets[Array.FindIndex(Terms, terms => terms.LotSize == MaxCash)];
            var message = $"Up to {MaxCash} of the budget of {Budget} may be left as cash, which has no risk: the default of 'maxCash' is the "
                + $"largest lot, that of {Wording.Quote(asset)}. Set 'maxCash' to invest more.";
            warnings.Add("default-max-cash", message, fields.Owner.Path);
        }

        if (HasCosts && this is { IsOfRiskAlone: true, MinReturn: null, MaxTradingCost: null, Frontier: null })
        {
            const string Message = "Trading costs come out of the return, which nothing here depends on. They are reported, but do not "
                + "affect the choice without 'minReturn', 'maxTradingCost' or another objective.";
            warnings.Add("costs-not-counted", Message, fields.Owner.Path);
        }
    }
}
