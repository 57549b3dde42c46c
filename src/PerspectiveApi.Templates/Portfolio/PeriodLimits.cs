using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>
/// Limits on risk and return are usually for a year, while a table's estimates are for one of its periods. Where the problem does not say
/// which it means, a limit beyond every asset's figure is refused, and any other gets a warning.
/// </summary>
internal static class PeriodLimits
{
    public static void Check(PortfolioInput input, JsonFields fields, WarningList warnings)
    {
        if (input.Universe.Estimate is not { IsPerPeriod: true } estimate)
            return;
        var yearly = estimate.PeriodsPerYear is { } count ? $"{count}" : "the number of periods in a year";
        var cure = $"Set 'data.periodsPerYear' to {yearly} if it is for a year, or to 1 if it is for one period.";
        void Compare(string field, double? limit, double largest, string figure)
        {
            if (limit is null or 0)
                return;
            var message = $"The table's {figure} are for one period, and are not annualised";
            if (limit > Math.Max(largest, 0) * input.Budget && !input.HasShorts)
                throw fields.Required(field).Error($"{message}: the largest is {largest:G3}, and this is {limit}. {cure}");
            warnings.Add("not-annualised", $"{message}, so '{field}' is taken to be for one period too. {cure}", fields.Required(field).Path);
        }

        var volatility = input.Universe.Risk.LargestVolatility();
        Compare("maxVolatility", input.MaxVolatility, volatility, "volatilities");
        Compare("maxTrackingError", input.MaxTrackingError, volatility, "volatilities");
        var kept = input.ExpectedReturns!.Zip(input.Universe.Means!).Count(pair => pair.First == pair.Second);
        var meetsRisk = input.Objective is PortfolioObjective.Utility or PortfolioObjective.MaxSharpe || input.RiskFreeRate is not null;
        if (kept < input.Assets.Length && (kept > 0 || meetsRisk))
        {
            var message = $"The table's estimates are for one period, and are not annualised, so 'expectedReturns' is taken to be so too. {cure}";
            warnings.Add("not-annualised", message, fields.Required("expectedReturns").Path);
        }

        if (kept == 0)
            return;
        var best = input.ExpectedReturns!.Max();
        Compare("minReturn", input.MinReturn, best, "mean returns");
        Compare("riskFreeRate", input.RiskFreeRate * input.Budget, best, "mean returns");
        Compare("frontier", input.Frontier?.From ?? input.Frontier?.To, best, "mean returns");
    }
}
