using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>How one asset may be held and traded. Limits on a short weight are sizes, so none is negative.</summary>
/// <param name="LotSize">0 when any amount can be traded.</param>
/// <param name="Impact">The factor on a power of the size of the trade.</param>
internal sealed record AssetTerms(
    double BuyIn, double MaxWeight, double ShortBuyIn, double MaxShort, double MinTrade, double LotSize, double FixedCost, double ProportionalCost,
    double Impact)
{
    /// <summary>An integer beyond this is not worth telling from its neighbours.</summary>
    private const double MostLots = 1e9;

    /// <summary>Fields of the problem, each of which <c>perAsset</c> can override.</summary>
    public static string[] Fields { get; } =
        ["buyIn", "maxWeight", "shortBuyIn", "maxShort", "minTrade", "lotSize", "fixedTradeCost", "proportionalTradeCost", "marketImpact"];

    public bool HasLinearCosts => FixedCost > 0 || ProportionalCost > 0;

    public bool HasCosts => HasLinearCosts || Impact > 0;

    /// <summary>Whether an asset that counts as held has a weight that is not 0.</summary>
    public bool IsNeverEmpty => LotSize > 0 || ((BuyIn > 0 || MaxWeight == 0) && (ShortBuyIn > 0 || MaxShort == 0));

    /// <summary>For each of the <see cref="Fields"/>, where each asset's value stands.</summary>
    public static Dictionary<string, JsonInput?[]> Spread(JsonFields problem, AssetIndex assets)
    {
        var given = Fields.ToDictionary(field => field, field => assets.Spread(problem.Optional(field)));
        foreach (var (asset, value) in assets.Members(problem.Optional("perAsset")))
        {
            var own = value.Fields(Fields);
            foreach (var field in Fields)
                given[field][asset] = own.Optional(field) ?? given[field][asset];
        }

        return given;
    }

    public static AssetTerms[] Read(JsonFields problem, AssetIndex assets, WarningList warnings)
    {
        var given = Spread(problem, assets);
        if (given["shortBuyIn"].FirstOrDefault(value => value is not null) is { } unused && given["maxShort"].All(value => value is null))
            throw unused.Error("A short buy-in needs 'maxShort', without which no weight is negative.");
        return [.. assets.Names.Select((name, asset) => Read(name, field => given[field][asset], warnings))];
    }

    private static AssetTerms Read(string name, Func<string, JsonInput?> find, WarningList warnings)
    {
        var terms = new AssetTerms(
            find("buyIn")?.NotNegative("A limit on a long weight") ?? 0,
            find("maxWeight")?.NotNegative("A limit on a long weight") ?? 1,
            find("shortBuyIn")?.NotNegative("A limit on the size of a short weight") ?? 0,
            find("maxShort")?.NotNegative("A limit on the size of a short weight") ?? 0,
            find("minTrade")?.NotNegative("The least trade") ?? 0,
            find("lotSize")?.NotNegative("The size of a lot") ?? 0,
            find("fixedTradeCost")?.NotNegative("A trading cost") ?? 0,
            find("proportionalTradeCost")?.NotNegative("A trading cost") ?? 0,
            find("marketImpact")?.NotNegative("A trading cost") ?? 0);
        if (terms.BuyIn > terms.MaxWeight)
            warnings.AddForcedOff(name, terms.BuyIn, terms.MaxWeight, find("buyIn")!.Value.Path);
        if (terms.MaxShort > 0 && terms.ShortBuyIn > terms.MaxShort)
            warnings.AddForcedOff($"short {name}", terms.ShortBuyIn, terms.MaxShort, find("shortBuyIn")!.Value.Path);
        if (terms.LotSize > 0 && Math.Max(terms.MaxWeight, terms.MaxShort) > MostLots * terms.LotSize)
            throw find("lotSize")!.Value.Error(
                $"A position in {Wording.Quote(name)} could be more than 1e9 lots. Leave the lot size out, or make it 0.");
        return terms;
    }
}
