using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("The `portfolio` template: weights x that sum to the budget, by default with the least variance x'Qx. The risk comes from one of "
    + "`covariance`, `factorModel` and `data`, or else from `scenarios`. For a list with a number for each asset, one number or an object by name "
    + "is taken too.")]
internal sealed record PortfolioProblem(
    [property: Description(
        "The whole matrix Q, as rows: symmetric and positive semidefinite. Rounding errors are repaired, with a warning.")]
    double[][]? Covariance,
    [property: Description("Q as exposures to factors and specific variances.")] FactorModel? FactorModel,
    [property: Description("A table of prices or returns to estimate Q and the expected returns from.")] PriceData? Data,
    [property: Description("A unique name for each asset. Default \"1\", \"2\" and so on. With `data`, the columns to use; default all.")]
    string[]? Assets,
    [property: Description("The expected return of each asset. With `data`, the default is its mean return.")] double[]? ExpectedReturns,
    [property: Description("`min-risk`, the default; `min-tail-loss`; or `max-return`, `utility` or `max-sharpe`, which need expected returns.")]
    [property: AllowedValues("min-risk", "max-return", "utility", "max-sharpe", "min-tail-loss")] string? Objective,
    [property: Description("For `utility`, which is the return less this times the variance. Default 1.")] double? RiskAversion,
    [property: Description("The return that the Sharpe ratio is measured above, in the units of `expectedReturns`. Default 0.")]
    double? RiskFreeRate,
    [property: Description("The least expected return of the portfolio, after trading costs.")] double? MinReturn,
    [property: Description("The largest square root of x'Qx.")] double? MaxVolatility,
    [property: Description("The benchmark's weights, by asset. The others have 0.")] IReadOnlyDictionary<string, double>? Benchmark,
    [property: Description("The risk in the objective: `total`, or `active`, against the benchmark, which is the default if there is one.")]
    [property: AllowedValues("total", "active")] string? RiskMeasure,
    [property: Description("The largest volatility of the weights less the benchmark.")] double? MaxTrackingError,
    [property: Description("Equally likely outcomes, each a row of the assets' returns. With `data`, the default is the table's periods.")]
    double[][]? Scenarios,
    [property: Description("The share of the scenarios that count as the worst. Default 0.05.")] double? TailProbability,
    [property: Description("The largest mean loss in the worst scenarios (CVaR).")] double? MaxTailLoss,
    [property: Description("The 5/10/40 rule. `{}` gives those three limits.")] ConcentrationRule? Concentration,
    [property: Description("What the weights sum to. Default 1.")] double? Budget,
    [property: Description("How much of the budget may be left over. Default: the largest `lotSize`.")] double? MaxCash,
    [property: Description("The largest sum of the sizes of the weights.")] double? MaxGross,
    [property: Description("The fewest assets that may be held. It needs buy-ins or lots.")] int? MinAssets,
    [property: Description("The most assets that may be held. Default: no limit.")] int? MaxAssets,
    [property: Description("The least long weight of each asset if it is held. Default 0.")] double[]? BuyIn,
    [property: Description("The largest weight of each asset. Default 1.")] double[]? MaxWeight,
    [property: Description("The least size of each asset's short weight, if it has one. Default 0.")] double[]? ShortBuyIn,
    [property: Description("The largest size of each asset's short weight. Default 0: long only.")] double[]? MaxShort,
    [property: Description("The least size of a trade in each asset, other than one that closes a position. Default 0.")] double[]? MinTrade,
    [property: Description("The weight of one lot of each asset. Trades are whole lots, or close a position. Default 0: any amount.")]
    double[]? LotSize,
    [property: Description("The cost of trading each asset at all, in the units of the return. Default 0.")] double[]? FixedTradeCost,
    [property: Description("The cost of each unit of weight traded in each asset. Default 0.")] double[]? ProportionalTradeCost,
    [property: Description("Trading each asset costs this times the size of the trade to the power `impactExponent`. Default 0.")]
    double[]? MarketImpact,
    [property: Description("Exceptions to the nine fields above, by asset.")] IReadOnlyDictionary<string, AssetLimits>? PerAsset,
    [property: Description("The power in the market impact: above 1, and at most 3. Default 1.5.")] double? ImpactExponent,
    [property: Description("The weights before trading, by asset. The others have 0.")] IReadOnlyDictionary<string, double>? Holdings,
    [property: Description("The largest sum of the sizes of the trades: purchases and sales both count.")] double? MaxTurnover,
    [property: Description("The most assets that may be traded.")] int? MaxTrades,
    [property: Description("The largest sum of the trading costs.")] double? MaxTradingCost,
    [property: Description("Limits on groups of assets, by name.")] IReadOnlyDictionary<string, AssetGroup>? Groups,
    [property: Description("Any other linear rules, by name.")] IReadOnlyDictionary<string, PortfolioRule>? Rules,
    [property: Description("Also trace the efficient frontier.")] FrontierRange? Frontier,
    [property: Description("`false` takes a limit as it is even if it looks like a percentage. Default `true`.")] bool? CheckPercentages)
    : TemplateProblem;

[Description("The covariance B·F·B' + Diag(specific variances).")]
internal sealed record FactorModel(
    [property: Description("B: a row for each asset, with its exposure to each factor.")] double[][] Exposures,
    [property: Description("F: the covariance of the factors, as rows. Default: the identity.")] double[][]? Covariance,
    [property: Description("The variance of each asset that the factors do not explain.")] double[] SpecificVariance);

[Description("A table of prices or returns, and how to read it.")]
internal sealed record PriceData(
    [property: Description("The text of a CSV file, with the assets' names in its header, and usually a column of dates.")] string? Csv,
    [property: Description("In place of `csv`: the bytes of an .xlsx workbook, in base64.")] string? Workbook,
    [property: Description("The workbook's sheet. Default: the one visible sheet that has a table.")] string? Sheet,
    [property: Description("`auto`, the default, also reads long and transposed tables, and quotes. `wide` takes each column for an asset.")]
    [property: AllowedValues("auto", "wide")] string? Layout,
    [property: Description("`prices`, `returns`, `percent-returns` or `gross-returns`. Default: told from the values.")]
    [property: AllowedValues("prices", "returns", "percent-returns", "gross-returns")] string? Contents,
    [property: Description("What to do about missing values: `drop-periods`, the default, `drop-assets` or `refuse`.")]
    [property: AllowedValues("drop-periods", "drop-assets", "refuse")] string? Gaps,
    [property: Description("The numbers that stand for a missing value. Default -99.99 and -999.")] double[]? GapMarks,
    [property: Description("`skip`, the default, takes no return across a hole in the dates. `span` counts a hole as one period.")]
    [property: AllowedValues("skip", "span")] string? Holes,
    [property: Description("The largest factor by which a price may rise or fall in one period. Default 3.5.")] double? MaxPriceJump,
    [property: Description("`diagonal`, the default, which keeps each asset's variance; `ledoit-wolf` or `none`.")]
    [property: AllowedValues("diagonal", "ledoit-wolf", "none")] string? Shrinkage,
    [property: Description("Multiplies the means and the covariance, such as 252 for daily prices. Default 1.")] double? PeriodsPerYear,
    [property: Description("`day-first`, `month-first` or `year-first`, where the dates leave a doubt.")]
    [property: AllowedValues("day-first", "month-first", "year-first")] string? DateOrder,
    [property: Description("`point` or `comma`, where the numbers leave a doubt.")]
    [property: AllowedValues("point", "comma")] string? DecimalMark);

[Description("One asset's own limits and costs. Each takes the place of the problem's field of that name.")]
internal sealed record AssetLimits(
    [property: Description("The least long weight if it is held.")] double? BuyIn,
    [property: Description("The largest weight.")] double? MaxWeight,
    [property: Description("The least size of a short weight.")] double? ShortBuyIn,
    [property: Description("The largest size of a short weight.")] double? MaxShort,
    [property: Description("The least size of a trade.")] double? MinTrade,
    [property: Description("The weight of one lot.")] double? LotSize,
    [property: Description("The cost of trading it at all.")] double? FixedTradeCost,
    [property: Description("The cost of each unit of weight traded.")] double? ProportionalTradeCost,
    [property: Description("The factor of its market impact.")] double? MarketImpact);

[Description("Limits on each issuer, and on the large ones together.")]
internal sealed record ConcentrationRule(
    [property: Description("An issuer with a greater weight is large. Default: 5% of the budget.")] double? Threshold,
    [property: Description("The largest weight of any issuer. Default: 10% of the budget.")] double? MaxWeight,
    [property: Description("The largest sum of the large issuers' weights. Default: 40% of the budget.")] double? MaxTotal,
    [property: Description("Issuers of several assets, by name. Any other asset is its own.")] IReadOnlyDictionary<string, AssetIssuer>? Issuers);

[Description("Assets whose weights count as one.")]
internal sealed record AssetIssuer([property: Description("Their names.")] string[] Assets);

[Description("Limits on the summed weight of some assets, and on how many of them are held.")]
internal sealed record AssetGroup(
    [property: Description("The names of its assets.")] string[] Assets,
    [property: Description("The least sum of their weights.")] double? MinWeight,
    [property: Description("The largest sum of their weights.")] double? MaxWeight,
    [property: Description("The fewest of them that may be held. It needs buy-ins or lots.")] int? MinAssets,
    [property: Description("The most of them that may be held.")] int? MaxAssets,
    [property: Description("Lets the limits be passed, at this cost in the objective for each unit of weight, or each asset.")] double? Penalty);

[Description("A linear rule on the weights and on which assets are held.")]
internal sealed record PortfolioRule(
    [property: Description("The coefficient of each weight, by asset.")] IReadOnlyDictionary<string, double>? Weights,
    [property: Description("What each asset adds if it is held, by asset.")] IReadOnlyDictionary<string, double>? Held,
    [property: Description("The least value of the sum.")] double? Lower,
    [property: Description("The largest value of the sum.")] double? Upper,
    [property: Description("Lets the rule be broken, at this cost in the objective for each unit.")] double? Penalty);

[Description("The evenly spaced returns at which the least risk is wanted.")]
internal sealed record FrontierRange(
    [property: Description("How many, from 2 to 1,000. Default 20.")] int? Points,
    [property: Description("The first. Default: the return of the portfolio of least risk.")] double? From,
    [property: Description("The last. Default: the greatest return that the rules allow.")] double? To);
