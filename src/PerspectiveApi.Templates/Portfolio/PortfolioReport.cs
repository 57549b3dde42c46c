using System.Text.Json.Nodes;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>A solution of the portfolio template.</summary>
/// <param name="Holdings">The assets whose weight is not 0, largest first.</param>
/// <param name="Count">The number of holdings.</param>
/// <param name="Variance">x'Qx, in the units of the covariance (after any repair of it): never halved or annualised.</param>
/// <param name="Volatility">The square root of the variance.</param>
/// <param name="ExpectedReturn">The weights times the expected returns. Absent when the problem has none.</param>
/// <param name="SharpeRatio">The return above the risk-free rate, over the volatility. Given where it is the objective or there is a rate.</param>
internal sealed record PortfolioReport(
    IReadOnlyList<Holding> Holdings, int Count, double Variance, double Volatility, double? ExpectedReturn = null, double? SharpeRatio = null)
{
    public JsonObject ToJson()
    {
        var report = new JsonObject
        {
            ["holdings"] =
                new JsonArray([.. Holdings.Select(holding => new JsonObject { ["asset"] = holding.Asset, ["weight"] = holding.Weight })]),
            ["count"] = Count,
            ["variance"] = Variance,
            ["volatility"] = Volatility,
        };
        if (ExpectedReturn is { } expectedReturn && double.IsFinite(expectedReturn))
            report["expectedReturn"] = expectedReturn;
        if (SharpeRatio is { } sharpeRatio && double.IsFinite(sharpeRatio))
            report["sharpeRatio"] = sharpeRatio;
        return report;
    }
}

/// <summary>An asset in a portfolio.</summary>
/// <param name="Asset">Its name.</param>
/// <param name="Weight">Its weight, in the units of the budget.</param>
public sealed record Holding(string Asset, double Weight);
