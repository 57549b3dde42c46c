using System.Text.Json;
using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Parts;
using Terms = (int Asset, double Coefficient)[];

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>Lower ≤ Σ Weights·weight + Σ Held·held ≤ Upper.</summary>
/// <param name="Penalty">The cost of each unit by which a side is passed; null when none may be.</param>
internal sealed record LinearRule(string Name, Terms Weights, Terms Held, Limits Sides, double? Penalty)
{
    public static readonly string[] Fields = ["weights", "held", "lower", "upper", "penalty"];

    public static List<LinearRule> Read(JsonInput? rules, AssetIndex assets, AssetTerms[] terms)
    {
        if (rules is { } given)
            RequireFewCoefficients(given, assets.Count);
        return new NameIndex("rule").ReadAny(rules, Fields, (name, fields) => Read(name, fields, assets, terms));
    }

    public double Value(double[] weights, double[] held) =>
        Weights.Sum(term => term.Coefficient * weights[term.Asset]) + Held.Sum(term => term.Coefficient * held[term.Asset]);

    /// <summary>One number stands for a coefficient of every asset. Lists and objects are as long as what they make.</summary>
    private static void RequireFewCoefficients(JsonInput rules, int assets)
    {
        var numbers = rules.Members().Select(rule => rule.Value.Fields(Fields))
            .SelectMany(fields => new[] { fields.Optional("weights"), fields.Optional("held") })
            .LongCount(field => field?.Kind == JsonValueKind.Number);
        if (numbers * assets > InputLimits.SpreadCoefficients)
        {
            throw LimitErrors.At(rules.Path, $"The rules give one number for all {assets:N0} assets {numbers:N0} times, which makes more than the "
                + $"limit of {InputLimits.SpreadCoefficients:N0} coefficients. Name only the assets that each rule is about.");
        }
    }

    private static LinearRule Read(string name, JsonFields fields, AssetIndex assets, AssetTerms[] terms)
    {
        var rule = new LinearRule(
            name,
            assets.ReadTerms(fields.Optional("weights")),
            assets.ReadTerms(fields.Optional("held")),
            Limits.Read(fields, "lower", "upper", Amounts.Amount),
            fields.Optional("penalty")?.Positive("A penalty"));
        if ((fields.Optional("weights") ?? fields.Optional("held")) is null)
            throw fields.Owner.Error("A rule needs 'weights', 'held' or both.");
        if (!rule.Sides.Exist)
            throw fields.Owner.Error("A rule needs 'lower', 'upper' or both.");
        foreach (var (side, sign, limit) in new[] { ("lower", 1, rule.Sides.Lower), ("upper", -1, rule.Sides.Upper) })
        {
            if (rule.FindEmptyHelp(sign, limit, terms) is { } asset)
            {
                throw fields.Required(side).Error("A limit that holding an asset helps to meet needs buy-ins or lots, or any tiny weight would "
                    + $"count. {Wording.Quote(assets.Names[asset])} has neither: give it 'buyIn' (and 'shortBuyIn' if it may be short).");
            }
        }

        return rule;
    }

    /// <summary>An asset whose empty position would help to meet sign·sum ≥ sign·limit; null if there is none, or that always holds.</summary>
    private int? FindEmptyHelp(int sign, double limit, AssetTerms[] terms)
    {
        static double Least(double slope, AssetTerms own) => Math.Min(slope * own.MaxWeight, -slope * own.MaxShort);
        var helper = Array.FindIndex(Held, term => sign * term.Coefficient > 0 && !terms[term.Asset].IsNeverEmpty);
        if (helper < 0)
            return null;
        var least = Weights.Sum(term => Least(sign * term.Coefficient, terms[term.Asset])) + Held.Sum(term => Math.Min(0, sign * term.Coefficient));
        return least < sign * limit ? Held[helper].Asset : null;
    }
}
