using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>
/// The objective and the rows of a portfolio, over the variables of its <see cref="Position"/>s. Trading costs come out of the return.
/// The weights are the model's first variables, in the order of the assets.
/// </summary>
internal sealed class PortfolioFormulation
{
    public const string ReturnRow = "return";

    private readonly PortfolioInput input;
    private readonly ModelBuilder model;
    private readonly Position[] positions;

    private PortfolioFormulation(PortfolioInput input)
    {
        (this.input, model) = (input, new ModelBuilder(input.Name));
        positions = Position.AddAll(model, input);
    }

    private IEnumerable<int> All => Enumerable.Range(0, positions.Length);

    /// <summary>Its variables and rows are added when it is first asked for.</summary>
    private Function TailLossBound => field ??= input.TailLoss!.AddTo(model);

    public static Model Build(PortfolioInput input)
    {
        var formulation = new PortfolioFormulation(input);
        formulation.SetObjective();
        formulation.AddLimits();
        formulation.AddRules();
        input.Concentration?.AddTo(formulation.model, input, formulation.positions);
        return formulation.model.Build();
    }

    /// <summary>The same with the problem's own variables and constraints; null if they do not fit this variant of it.</summary>
    public static Model? BuildWhole(PortfolioInput input) => input.Own is { } own ? own.AddTo(Build(input)) : Build(input);

    private void SetObjective()
    {
        var (risk, centre) = (input.Universe.Risk, input.RiskMeasure == RiskMeasure.Active ? input.Benchmark : null);
        switch (input.Objective)
        {
            case PortfolioObjective.MaxSharpe when input.HasNoExcessReturn:
                model.SetObjective(Sense.Maximize, new FunctionBuilder().Build());
                break;
            case PortfolioObjective.MaxSharpe:
                var excess = new FunctionBuilder();
                foreach (var asset in All)
                    excess.AddLinear(positions[asset].Weight, input.ExpectedReturns![asset] - (input.RiskFreeRate ?? 0));
                SharpeObjective.Set(model, Costs(excess, -1).Build(), risk.AddTo(new FunctionBuilder(), null, 1));
                break;
            case PortfolioObjective.MaxReturn:
                model.SetObjective(Sense.Maximize, NetReturn().Build());
                break;
            case PortfolioObjective.Utility:
                model.SetObjective(Sense.Maximize, risk.AddTo(NetReturn(), centre, -input.RiskAversion).Build());
                break;
            case PortfolioObjective.MinTailLoss:
                model.SetObjective(Sense.Minimize, TailLossBound);
                break;
            default:
                model.SetObjective(Sense.Minimize, risk.AddTo(new FunctionBuilder(), centre, 1).Build());
                break;
        }
    }

    private void AddLimits()
    {
        Add("budget", new Limits(input.Budget - input.MaxCash, input.Budget), () => Weights(All));
        Add(ReturnRow, Limits.Of(input.MinReturn, null), NetReturn);
        Add("maxAssets", Limits.Of(null, input.Count.Upper), () => Held(All));
        Add("minAssets", Limits.Of(input.Count.Lower, null), () => Held(All));
        Add("gross", Limits.Of(null, input.MaxGross), () => Sum(All, (sum, asset) => positions[asset].AddGross(sum)));
        Add("turnover", Limits.Of(null, input.MaxTurnover), () => Sum(All, (sum, asset) => positions[asset].AddTrade(sum, 1, 0)));
        Add("maxTrades", Limits.Of(null, input.MaxTrades), () => Sum(All, (sum, asset) => positions[asset].AddTrade(sum, 0, 1)));
        Add("tradingCost", Limits.Of(null, input.MaxTradingCost), () => Costs(new FunctionBuilder(), 1));
        var (volatility, trackingError, risk) = (input.MaxVolatility, input.MaxTrackingError, input.Universe.Risk);
        Add("maxVariance", Limits.Of(null, volatility * volatility), () => risk.AddTo(new FunctionBuilder(), null, 1));
        Add("maxTrackingVariance", Limits.Of(null, trackingError * trackingError), () => risk.AddTo(new FunctionBuilder(), input.Benchmark, 1));
        if (input.MaxTailLoss is { } most)
            model.AddConstraint(TailLoss.Row, TailLossBound, double.NegativeInfinity, most);
    }

    private void AddRules()
    {
        foreach (var group in input.Groups)
        {
            Add($"group[{group.Name}]", group.Weight, () => Weights(group.Members), group.Penalty);
            Add($"groupCount[{group.Name}]", group.Count, () => Held(group.Members), group.Penalty);
        }

        foreach (var rule in input.Rules)
            Add($"rule[{rule.Name}]", rule.Sides, () => SumOf(rule), rule.Penalty);
    }

    private FunctionBuilder SumOf(LinearRule rule)
    {
        var sum = new FunctionBuilder();
        foreach (var (asset, coefficient) in rule.Weights)
            sum.AddLinear(positions[asset].Weight, coefficient);
        foreach (var (asset, coefficient) in rule.Held)
            sum.AddLinear(positions[asset].Held, coefficient);
        return sum;
    }

    /// <summary>Adds a row, if it has a side.</summary>
    private void Add(string name, Limits sides, Func<FunctionBuilder> body, double? penalty = null)
    {
        if (!sides.Exist)
            return;
        var row = model.AddConstraint(name, body().Build(), sides.Lower, sides.Upper);
        if (penalty is { } cost)
            model.SetPenalty(row, cost);
    }

    private FunctionBuilder Weights(IEnumerable<int> assets) => Sum(assets, (sum, asset) => sum.AddLinear(positions[asset].Weight, 1));

    private FunctionBuilder Held(IEnumerable<int> assets) => Sum(assets, (sum, asset) => sum.AddLinear(positions[asset].Held, 1));

    private FunctionBuilder NetReturn() => Costs(Sum(All, (sum, asset) => sum.AddLinear(positions[asset].Weight, input.ExpectedReturns![asset])), -1);

    private FunctionBuilder Costs(FunctionBuilder sum, int sign)
    {
        foreach (var (position, terms) in positions.Zip(input.Terms).Where(pair => pair.Second.HasLinearCosts))
            position.AddTrade(sum, sign * terms.ProportionalCost, sign * terms.FixedCost);
        foreach (var asset in All.Where(asset => input.Terms[asset].Impact > 0))
            sum.AddExpression(Impact(asset, sign));
        return sum;
    }

    /// <summary>sign·factor·|weight − holding|^exponent.</summary>
    private Expression Impact(int asset, int sign) => new(
    [
        new(Operation.Number, Number: sign * input.Terms[asset].Impact),
        new(Operation.Variable, positions[asset].Weight), new(Operation.Number, Number: input.Holdings?[asset] ?? 0), new(Operation.Subtract),
        new(Operation.Abs), new(Operation.Number, Number: input.ImpactExponent), new(Operation.Power), new(Operation.Multiply),
    ]);

    private static FunctionBuilder Sum(IEnumerable<int> assets, Action<FunctionBuilder, int> add)
    {
        var sum = new FunctionBuilder();
        foreach (var asset in assets)
            add(sum, asset);
        return sum;
    }
}
