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
    public static string[] Fields { get; } = ["assets", "minWeight", "maxWeight", "minAssets", "maxAssets", "penalty"];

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
