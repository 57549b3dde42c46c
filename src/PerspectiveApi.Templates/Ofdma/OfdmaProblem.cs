using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Ofdma;

/// <summary>The <c>ofdma</c> template: a base station gives subcarriers and power to users, for the most bits for each joule.</summary>
internal sealed record OfdmaProblem(OfdmaInput Input) : Problem(TypeName, OfdmaFormulation.Build(Input), [])
{
    public const string TypeName = "ofdma";

    public static Problem Read(JsonInput problem) => new OfdmaProblem(OfdmaInput.Read(problem));

    private protected override JsonObject? ReportOf(Result result)
    {
        if (result.Relaxed || result.Values is not { } values)
            return null;
        var used = (
            from pair in Enumerable.Range(0, Input.Noise.Length * Input.Demands.Length)
            let place = Math.DivRem(pair, Input.Demands.Length)
            let power = values[Model.Variables.Names[pair]]
            where power > 0
            select (Subcarrier: place.Quotient, User: place.Remainder, Power: power,
                Rate: Input.Rate(place.Quotient, place.Remainder, power))).ToList();
        var (byUser, pool) = (used.ToLookup(one => one.User), WaterFilling.Of(Input));
        var (totalRate, totalPower) = (used.Sum(one => one.Rate), Input.SystemPower + used.Sum(one => one.Power));
        var report = new JsonObject
        {
            ["users"] = new JsonArray([.. Input.Demands.Select((demand, user) => new JsonObject
            {
                ["user"] = user + 1,
                ["subcarriers"] = byUser[user].Count(),
                ["power"] = byUser[user].Sum(one => one.Power),
                ["rate"] = byUser[user].Sum(one => one.Rate),
                ["demand"] = demand,
            })]),
            ["subcarriers"] = new JsonArray([.. used.Select(one =>
                new JsonObject { ["subcarrier"] = one.Subcarrier + 1, ["user"] = one.User + 1, ["power"] = one.Power, ["rate"] = one.Rate })]),
            ["count"] = used.Count,
            ["totalRate"] = totalRate,
            ["totalPower"] = totalPower,
        };
        var bound = Input.Objective == OfdmaObjective.MaxRate ? pool.GreatestRate : pool.GreatestEfficiency(Input.SystemPower, Input.Demands.Sum());
        foreach (var (field, number) in new[] { ("efficiency", totalRate / totalPower), ("upperBound", bound) }
            .Where(one => double.IsFinite(one.Item2)))
            report[field] = number;
        return report;
    }

    private protected override Warning? ExplainInfeasibility(Func<Model, Result?> solve)
    {
        var (demand, greatest, needy) = (Input.Demands.Sum(), WaterFilling.Of(Input).GreatestRate, Input.Demands.Count(one => one > 0));
        var cause = demand > greatest ? ""
            : needy > Input.Noise.Length ? $" But a subcarrier serves one user, and there are {Input.Noise.Length} for {needy} users with a demand."
            : " But a subcarrier serves one user, and no way to share them out meets every demand.";
        return new Warning(MinimumCut.WarningCode, $"The demands add up to {demand:g9}, and the greatest total rate is {greatest:g9}.{cause}");
    }
}
