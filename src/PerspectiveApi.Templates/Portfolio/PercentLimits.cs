using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Portfolio.Risk;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>Refuses a limit that was typed as a percentage: one that no portfolio can reach, though one could reach a hundredth of it.</summary>
internal sealed class PercentLimits
{
    /// <summary>The field that turns this check off.</summary>
    public const string Switch = "checkPercentages";

    /// <summary>A larger budget is in percent or in money, and so are its limits.</summary>
    private const double LargestBudget = 2;

    /// <summary>No fund's positions add up to more than this many times its capital.</summary>
    private const double LargestGross = 10;

    /// <summary>Short sales may reach a weight of this many times the capital, but few mean to allow it.</summary>
    private const double DoubtfulWeight = 5;

    /// <summary>A return or a cost that is nearer than this factor to what can be reached may be meant, to see whether it can.</summary>
    private const double FarBeyond = 3;

    private readonly PortfolioInput input;
    private readonly JsonFields fields;
    private readonly WarningList warnings;
    private readonly double capital;
    private readonly HashSet<string> doubted = [];

    private PercentLimits(PortfolioInput input, JsonFields fields, WarningList warnings)
    {
        (this.input, this.fields, this.warnings) = (input, fields, warnings);
        capital = Math.Max(1, Math.Abs(input.Budget));
    }

    public static void Check(PortfolioInput input, JsonFields fields, WarningList warnings)
    {
        if (fields.Optional(Switch)?.Boolean() == false)
            return;
        if (fields.Optional(Scenarios.Field) is { } rows)
            Scenarios.CheckUnits(rows, input.TailLoss!.Returns, warnings);
        if (Math.Abs(input.Budget) > LargestBudget || IsNeutralInMoney(input))
            return;
        var limits = new PercentLimits(input, fields, warnings);
        var shorts = input.Terms.Sum(terms => terms.MaxShort);
        limits.CheckWeights(longs: input.Terms.Sum(terms => terms.MaxWeight), shorts);
        var gross = Math.Min(Math.Abs(input.Budget) + 2 * shorts, LargestGross * limits.capital);
        limits.CheckTotals(gross);
        limits.CheckSteps(gross);
        limits.CheckRules(gross);
        limits.CheckReturns(gross);
    }

    /// <summary>A budget of 0 says nothing of the unit. Large limits on both sides show it to be percent or money.</summary>
    private static bool IsNeutralInMoney(PortfolioInput input) =>
        input.Budget == 0 && input.Terms.Any(terms => terms.MaxShort > LargestBudget) && input.Terms.Any(terms => terms.MaxWeight > LargestBudget);

    /// <param name="longs">The most that the long weights can sum to.</param>
    /// <param name="shorts">The most that the sizes of the short weights can sum to.</param>
    private void CheckWeights(double longs, double shorts)
    {
        var largest = Math.Max(input.Budget, 0) + shorts;
        var given = AssetTerms.Spread(fields, input.Universe.Assets);
        foreach (var limit in given["maxWeight"])
            CheckWeight(limit, largest);
        foreach (var limit in given["maxShort"])
            CheckWeight(limit, longs - Math.Min(input.Budget, 0));
        CheckWeight(fields.Optional("maxCash"), largest);
        var concentration = fields.Optional(Concentration.Field)?.Fields(Concentration.Fields);
        foreach (var limit in new[] { "threshold", "maxWeight", "maxTotal" })
            CheckWeight(concentration?.Optional(limit), largest);
        foreach (var (_, group) in fields.Optional("groups")?.Members() ?? [])
        {
            var own = group.Fields(Group.Fields);
            CheckWeight(own.Optional("maxWeight"), largest);
            CheckWeight(own.Optional("minWeight"), own.Optional("minWeight")?.Number() < 0 ? shorts : largest);
        }
    }

    /// <param name="gross">The most that the sizes of all weights can sum to.</param>
    private void CheckTotals(double gross)
    {
        if (input.MaxGross is >= 100 and < 1000)
            Refuse(fields.Required("maxGross"), gross);
        gross = input.MaxGross ?? gross;
        if (input.MaxTurnover > 2 * capital && input.MaxTurnover <= 200)
            Refuse(fields.Required("maxTurnover"), gross + (input.Holdings?.Sum(Math.Abs) ?? 0));
        if (input.MaxVolatility is > 1 and <= 100)
            Refuse(fields.Required("maxVolatility"), gross * input.Universe.Risk.LargestVolatility());
        if (input.MaxTrackingError is >= 1 and <= 100)
            Refuse(fields.Required("maxTrackingError"), (gross + input.Benchmark!.Sum(Math.Abs)) * input.Universe.Risk.LargestVolatility());
        if (input.MaxTailLoss is >= 1 and <= 100)
            Refuse(fields.Required("maxTailLoss"), gross * input.TailLoss!.Returns.Max(returns => returns.Max(Math.Abs)));
    }

    /// <summary>The least sizes of positions and trades. One dear asset may well have a lot that is larger than the budget.</summary>
    private void CheckSteps(double gross)
    {
        var given = AssetTerms.Spread(fields, input.Universe.Assets);
        var largestTrade = gross + (input.Holdings?.Max(Math.Abs) ?? 0);
        foreach (var limit in given["buyIn"].Concat(given["shortBuyIn"]))
            RefuseSize(limit, gross);
        foreach (var limit in given["minTrade"])
            RefuseSize(limit, largestTrade);
        if (Array.TrueForAll(input.Terms, terms => terms.LotSize > largestTrade))
            RefuseSize(given["lotSize"][0], largestTrade);
    }

    /// <summary>Only a rule that adds and subtracts weights is in the units of the budget.</summary>
    private void CheckRules(double gross)
    {
        foreach (var (rule, (_, given)) in input.Rules.Zip(fields.Optional("rules")?.Members() ?? []))
        {
            if (rule.Held.Length > 0 || Array.Exists(rule.Weights, term => term.Coefficient is not (0 or 1 or -1)))
                continue;
            var sides = given.Fields(LinearRule.Fields);
            RefuseSize(sides.Optional("lower"), gross);
            RefuseSize(sides.Optional("upper"), gross);
        }
    }

    /// <summary>Where the expected returns are percentages themselves, so are the limits on them.</summary>
    private void CheckReturns(double gross)
    {
        var best = input.ExpectedReturns?.Max(Math.Abs) ?? 0;
        if (best >= 1 && fields.Optional("expectedReturns") is not null)
            return;
        var turnover = gross + (input.Holdings?.Sum(Math.Abs) ?? 0);
        var costs = input.Terms.Sum(terms => terms.FixedCost) + turnover * input.Terms.Max(terms => terms.ProportionalCost)
            + Math.Pow(turnover, input.ImpactExponent) * input.Terms.Max(terms => terms.Impact);
        var hasEnds = input.Frontier is { From: not null } or { To: not null };
        var ends = (hasEnds ? fields.Optional("frontier") : null)?.Fields(FrontierRequest.Fields);
        foreach (var limit in new[] { fields.Optional("minReturn"), ends?.Optional("from"), ends?.Optional("to") })
            RefuseRate(limit, gross * best + costs);
        RefuseRate(fields.Optional("riskFreeRate"), best);
        RefuseRate(fields.Optional("maxTradingCost"), costs);
    }

    private void RefuseSize(JsonInput? field, double reach)
    {
        if (field is { } limit && Math.Abs(limit.Number()) is < 100 and var size && size > capital)
            Refuse(limit, reach);
    }

    private static void RefuseRate(JsonInput? field, double reach)
    {
        if (field is { } limit && Math.Abs(limit.Number()) is >= 1 and < 100 and var size && size > FarBeyond * reach)
            Refuse(limit, reach);
    }

    /// <summary>A limit of 100 means the whole budget however it is read.</summary>
    private void CheckWeight(JsonInput? field, double reach)
    {
        if (field is not { } limit || Math.Abs(limit.Number()) is var size && (size <= capital || size >= 100))
            return;
        Refuse(limit, reach);
        if (size >= DoubtfulWeight * capital && doubted.Add(limit.Path))
            warnings.Add("percent-weights", $"This limit is {size} times a budget of 1. If it is a percentage, divide it by 100.", limit.Path);
    }

    private static void Refuse(JsonInput limit, double reach)
    {
        var number = limit.Number();
        if (Math.Abs(number) > reach)
        {
            throw limit.Error($"{number} looks like a percentage, since no portfolio passes {reach:G3} here. Write {number}% as {number / 100:G6}. "
                + $"For no limit, leave the field out; to keep this one, set '{Switch}' to false.");
        }
    }
}
