using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;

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
        if (fields.Optional(Switch)?.Boolean() == false || Math.Abs(input.Budget) > LargestBudget || IsNeutralInMoney(input))
            return;
        var limits = new PercentLimits(input, fields, warnings);
        var shorts = input.Terms.Sum(terms => terms.MaxShort);
        limits.CheckWeights(longs: input.Terms.Sum(terms => terms.MaxWeight), shorts);
        limits.CheckTotals(gross: Math.Min(Math.Abs(input.Budget) + 2 * shorts, LargestGross * limits.capital));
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
