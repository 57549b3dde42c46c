using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>A solution of the portfolio template. A table or a figure is there only if the problem gives it a meaning.</summary>
internal static class PortfolioReport
{
    public static JsonObject Of(PortfolioInput input, Allocation allocation)
    {
        var (holdings, weights, variance) = (allocation.Holdings, allocation.Weights, allocation.Variance);
        var report = new JsonObject
        {
            ["holdings"] = Table(holdings.Select(holding => new JsonObject { ["asset"] = holding.Asset, ["weight"] = holding.Weight })),
            ["count"] = holdings.Count,
        };
        var hasSharpeRatio = input.Objective == PortfolioObjective.MaxSharpe || input.RiskFreeRate is not null;
        var tail = allocation.TailLoss;
        report.With("variance", variance)
            .With("volatility", Math.Sqrt(variance))
            .With("expectedReturn", allocation.ExpectedReturn)
            .With("sharpeRatio", hasSharpeRatio ? (allocation.NetReturn - (input.RiskFreeRate ?? 0) * weights.Sum()) / Math.Sqrt(variance) : null)
            .With("trackingError", allocation.TrackingError)
            .With("tailLoss", tail?.Mean)
            .With("valueAtRisk", tail?.ValueAtRisk)
            .With("gross", input.HasShorts ? weights.Sum(Math.Abs) : null)
            .With("cash", input.MaxCash > 0 ? Math.Max(0, input.Budget - weights.Sum()) : null);
        AddTrades(report, input, allocation);
        AddRules(report, input, allocation);
        if (input.Universe.Estimate is { } estimate)
            (report["contents"], report["observations"], report["shrinkage"], report["period"]) =
                (PublicNames.Of(estimate.Contents), estimate.Observations, estimate.Shrinkage, estimate.Period);
        return report;
    }

    public static JsonArray Table(IEnumerable<JsonObject> rows) => new([.. rows]);

    /// <summary>Adds a figure, unless it is unknown or not finite.</summary>
    public static JsonObject With(this JsonObject row, string field, double? figure)
    {
        if (figure is { } known && double.IsFinite(known))
            row[field] = known + 0.0;
        return row;
    }

    private static void AddTrades(JsonObject report, PortfolioInput input, Allocation allocation)
    {
        var (hasCosts, hasLots) = (input.HasCosts, Array.Exists(input.Terms, terms => terms.LotSize > 0));
        if (input.Holdings is null && !hasCosts && !hasLots)
            return;
        double Trade(int asset) => allocation.Weights[asset] - allocation.Before[asset];
        double? Lots(int asset) => input.Terms[asset].LotSize is > 0 and var lot ? Math.Round(Trade(asset) / lot, 6) : null;
        report["trades"] = Table(allocation.Traded.OrderByDescending(Trade).Select(asset => new JsonObject { ["asset"] = input.Assets[asset] }
            .With("before", allocation.Before[asset])
            .With("after", allocation.Weights[asset])
            .With("trade", Trade(asset))
            .With("lots", Lots(asset))
            .With("cost", hasCosts ? allocation.CostOf(asset) : null)));
        report.With("turnover", allocation.Traded.Sum(asset => Math.Abs(Trade(asset))))
            .With("tradingCost", hasCosts ? allocation.TradingCost : null)
            .With("marketImpact", input.HasImpact ? allocation.Traded.Sum(allocation.ImpactOf) : null)
            .With("netReturn", hasCosts ? allocation.NetReturn : null);
    }

    private static void AddRules(JsonObject report, PortfolioInput input, Allocation allocation)
    {
        var weights = allocation.Weights;
        if (input.Concentration?.LargeOf(weights) is { } large)
        {
            report["largeIssuers"] = Table(large.Select(issuer => new JsonObject { ["issuer"] = issuer.Issuer, ["weight"] = issuer.Weight }));
            report.With("concentration", large.Sum(issuer => issuer.Weight));
        }

        if (input.Groups.Count > 0)
        {
            report["groups"] = Table(input.Groups.Select(group => new JsonObject
            {
                ["group"] = group.Name,
                ["weight"] = group.Members.Sum(asset => weights[asset]),
                ["count"] = group.Members.Count(asset => weights[asset] != 0),
            }));
        }

        if (input.Rules.Count > 0)
        {
            report["rules"] = Table(input.Rules.Select(rule => new JsonObject
            {
                ["rule"] = rule.Name,
                ["value"] = rule.Value(weights, allocation.Held),
            }));
        }
    }
}

/// <summary>An asset in a portfolio.</summary>
/// <param name="Asset">Its name.</param>
/// <param name="Weight">Its weight, in the units of the budget.</param>
public sealed record Holding(string Asset, double Weight);
