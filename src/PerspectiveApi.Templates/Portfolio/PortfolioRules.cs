using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>The sides of a row. An absent one is infinite.</summary>
internal readonly record struct Limits(double Lower, double Upper)
{
    public bool Exist => double.IsFinite(Lower) || double.IsFinite(Upper);

    public static Limits Of(double? lower, double? upper) => new(lower ?? double.NegativeInfinity, upper ?? double.PositiveInfinity);

    public static Limits Read(JsonFields fields, string lower, string upper, Func<JsonInput, double> read)
    {
        var limits = Of(fields.Optional(lower) is { } least ? read(least) : null, fields.Optional(upper) is { } most ? read(most) : null);
        return limits.Lower <= limits.Upper ? limits : throw fields.Required(lower).Error($"This is above '{upper}', which is {limits.Upper}.");
    }

    /// <summary>Reads <c>minAssets</c> and <c>maxAssets</c>. An empty position would meet a least count, so there must be none.</summary>
    public static Limits ReadCount(JsonFields fields, IEnumerable<int> members, AssetIndex assets, AssetTerms[] terms)
    {
        var count = Read(fields, "minAssets", "maxAssets", number => number.WholeNumber(0, int.MaxValue));
        foreach (var asset in members.Where(asset => count.Lower > 0 && !terms[asset].IsNeverEmpty))
        {
            throw fields.Required("minAssets").Error(
                $"A least count needs buy-ins or lots, or any tiny weight would count. {Wording.Quote(assets.Names[asset])} has neither.");
        }

        return count;
    }
}

/// <summary>Limits on the summed weight of some assets, and on how many of them are held.</summary>
/// <param name="Penalty">The cost of each unit by which a limit is passed; null when none may be.</param>
internal sealed record Group(string Name, int[] Members, Limits Weight, Limits Count, double? Penalty)
{
    private static readonly string[] Fields = ["assets", "minWeight", "maxWeight", "minAssets", "maxAssets", "penalty"];

    public static List<Group> Read(JsonInput? groups, AssetIndex assets, AssetTerms[] terms) =>
        new NameIndex("group").ReadAny(groups, Fields, (name, fields) =>
    {
        var members = assets.ReadSet(fields.Required("assets"));
        var group = new Group(
            name,
            members,
            Limits.Read(fields, "minWeight", "maxWeight", Amounts.Amount),
            Limits.ReadCount(fields, members, assets, terms),
            fields.Optional("penalty")?.Positive("A penalty"));
        return group is { Penalty: not null, Weight.Exist: false, Count.Exist: false }
            ? throw fields.Required("penalty").Error("The group has no limit that the penalty could apply to.") : group;
    });
}

/// <summary>Lower ≤ Σ Weights·weight + Σ Held·held ≤ Upper.</summary>
/// <param name="Penalty">The cost of each unit by which a side is passed; null when none may be.</param>
internal sealed record LinearRule(string Name, double[]? Weights, double[]? Held, Limits Sides, double? Penalty)
{
    private static readonly string[] Fields = ["weights", "held", "lower", "upper", "penalty"];

    public static List<LinearRule> Read(JsonInput? rules, AssetIndex assets, AssetTerms[] terms) =>
        new NameIndex("rule").ReadAny(rules, Fields, (name, fields) =>
    {
        var rule = new LinearRule(
            name,
            assets.ReadWeights(fields.Optional("weights")),
            assets.ReadWeights(fields.Optional("held")),
            Limits.Read(fields, "lower", "upper", Amounts.Amount),
            fields.Optional("penalty")?.Positive("A penalty"));
        if (rule is { Weights: null, Held: null })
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
    });

    /// <summary>An asset whose empty position would help to meet sign·sum ≥ sign·limit; null if there is none, or that always holds.</summary>
    private int? FindEmptyHelp(int sign, double limit, AssetTerms[] terms)
    {
        double Least(AssetTerms own, int asset)
        {
            var slope = sign * (Weights?[asset] ?? 0);
            return Math.Min(0, Math.Min(slope * own.MaxWeight, -slope * own.MaxShort)) + Math.Min(0, sign * (Held?[asset] ?? 0));
        }

        var helper = Enumerable.Range(0, terms.Length).FirstOrDefault(asset => sign * Held?[asset] > 0 && !terms[asset].IsNeverEmpty, -1);
        return helper >= 0 && terms.Select(Least).Sum() < sign * limit ? helper : null;
    }
}
