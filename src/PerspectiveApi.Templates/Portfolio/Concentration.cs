using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>
/// The 5/10/40 rule: no issuer has more than <paramref name="MaxWeight"/>, and those with more than <paramref name="Threshold"/> have at most
/// <paramref name="MaxTotal"/> together. Only a large issuer may pass the threshold, and it counts as the threshold plus its excess. So an
/// issuer's row is slack unless its weight reaches the threshold, which few do.
/// </summary>
/// <param name="Issuers">Each asset belongs to one.</param>
internal sealed record Concentration(double Threshold, double MaxWeight, double MaxTotal, List<Issuer> Issuers)
{
    public const string Field = "concentration";

    /// <summary>A weight may pass the threshold by this share, as it may pass any row, and still not be large.</summary>
    private const double Tolerance = 1e-6;

    /// <summary>The share of a lot that rounding may lose.</summary>
    private const double LotRounding = 1e-9;

    public static string[] Fields { get; } = ["threshold", "maxWeight", "maxTotal", "issuers"];

    public static Concentration Read(JsonInput field, AssetIndex assets, double budget)
    {
        var fields = field.Fields(Fields);
        double Limit(string name, double share) => fields.Optional(name)?.NotNegative("A limit on concentration") ?? (budget > 0 ? share * budget
            : throw field.Error($"The default of '{name}' is a share of the budget, which is {budget}. Give it."));
        var rule = new Concentration(Limit("threshold", 0.05), Limit("maxWeight", 0.1), Limit("maxTotal", 0.4), ReadIssuers(fields, assets));
        return rule.Threshold < rule.MaxWeight ? rule
            : throw field.Error($"The threshold, {rule.Threshold}, must be below the largest weight of an issuer, {rule.MaxWeight}.");
    }

    /// <summary>The terms, with the largest weight lowered for each asset that is an issuer by itself.</summary>
    public AssetTerms[] Narrow(AssetTerms[] terms)
    {
        terms = [.. terms];
        foreach (var asset in Issuers.Where(issuer => issuer.Members.Length == 1).Select(issuer => issuer.Members[0]))
            terms[asset] = terms[asset] with { MaxWeight = Math.Min(terms[asset].MaxWeight, MaxWeight) };
        return terms;
    }

    /// <summary>
    /// The weights are the model's first variables. Where the holdings are too few to fill the budget at the threshold, one more row says what
    /// the relaxation cannot see: apart from the excesses, each holding adds the threshold at most.
    /// </summary>
    public void AddTo(ModelBuilder model, PortfolioInput input, Position[] positions)
    {
        var (terms, total, within) = (input.Terms, new FunctionBuilder(), new FunctionBuilder());
        foreach (var (name, members) in Issuers)
        {
            var most = Math.Min(members.Sum(asset => terms[asset].MaxWeight), MaxWeight);
            if (most <= Threshold)
                continue;
            var small = members is [var only] ? LargestSmallWeight(terms[only].LotSize, input.Holdings?[only] ?? 0) : Threshold;
            var excess = model.AddVariable($"excessWeight[{name}]", lower: 0, upper: most - small);
            var large = model.AddVariable($"large[{name}]", VariableType.Binary);
            model.SetIndicator(excess, large);
            var weight = members.Aggregate(new FunctionBuilder(), (sum, asset) => sum.AddLinear(asset, 1));
            model.AddConstraint($"issuer[{name}]", weight.AddLinear(excess, -1).Build(), double.NegativeInfinity, small);
            total.AddLinear(excess, 1).AddLinear(large, small);
            within.AddLinear(excess, -1);
        }

        model.AddConstraint(Field, total.Build(), double.NegativeInfinity, MaxTotal);
        if (!(input.Count.Upper * Threshold < input.Budget))
            return;
        foreach (var position in positions)
            within.AddLinear(position.Weight, 1).AddLinear(position.Held, -Threshold);
        model.AddConstraint("withinThreshold", within.Build(), double.NegativeInfinity, 0);
    }

    /// <summary>The issuers above the threshold, largest first.</summary>
    public List<(string Issuer, double Weight)> LargeOf(double[] weights) =>
    [
        .. Issuers.Select(issuer => (issuer.Name, Weight: issuer.Members.Sum(asset => weights[asset])))
            .Where(issuer => issuer.Weight > Threshold * (1 + Tolerance)).OrderByDescending(issuer => issuer.Weight),
    ];

    /// <summary>The most that whole lots, or closing, can make of a holding without passing the threshold. Any more is large.</summary>
    private double LargestSmallWeight(double lot, double holding) =>
        lot > 0 ? Math.Clamp(holding + lot * Math.Floor((Threshold - holding) / lot + LotRounding), 0, Threshold) : Threshold;

    /// <summary>An asset that no issuer lists is one by itself, under its own name.</summary>
    private static List<Issuer> ReadIssuers(JsonFields fields, AssetIndex assets)
    {
        var owners = new string?[assets.Count];
        var issuers = new NameIndex("issuer").ReadAny(fields.Optional("issuers"), ["assets"], (name, own) =>
        {
            var members = assets.ReadSet(own.Required("assets"));
            if (members.Length == 0)
                throw own.Required("assets").Error("An issuer needs at least one asset.");
            foreach (var asset in members)
            {
                owners[asset] = owners[asset] is not { } other ? name : throw own.Required("assets").Error(
                    $"The asset {Wording.Quote(assets.Names[asset])} belongs to the issuer {Wording.Quote(other)} already.");
            }

            return new Issuer(name, members);
        });
        var names = issuers.Select(issuer => issuer.Name).ToHashSet();
        foreach (var (asset, name) in assets.Names.Index().Where(entry => owners[entry.Index] is null))
        {
            issuers.Add(!names.Contains(name) ? new Issuer(name, [asset]) : throw fields.Required("issuers").Error(
                $"The issuer {Wording.Quote(name)} has the name of an asset that no issuer lists. List that asset, or choose another name."));
        }

        return issuers;
    }
}

internal sealed record Issuer(string Name, int[] Members);
