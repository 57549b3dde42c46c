using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("The `portfolio` template: minimise the variance x'Qx of weights x that sum to the budget. "
    + "Its variables are `weight[A]` and `held[A]`, and its rows `budget`, `return` and `maxAssets`.")]
internal sealed record PortfolioProblem(
    [property: Description(
        "The whole matrix Q, as rows: symmetric and positive semidefinite. Rounding errors are repaired, with a warning.")]
    double[][] Covariance,
    [property: Description("A unique name for each asset. Default \"1\", \"2\" and so on.")] string[]? Assets,
    [property: Description("The expected return of each asset.")] double[]? ExpectedReturns,
    [property: Description("The least expected return of the portfolio. It needs `expectedReturns`.")] double? MinReturn,
    [property: Description("The least weight of each asset if it is held. One number stands for all. Default 0.")] double[]? BuyIn,
    [property: Description("The largest weight of each asset. One number stands for all. Default 1.")] double[]? MaxWeight,
    [property: Description("The most assets that may be held. Default: no limit.")] int? MaxAssets,
    [property: Description("What the weights sum to. Default 1.")] double? Budget,
    [property: Description("`min-risk`, the default, or `max-sharpe`, which needs `expectedReturns`.")] string? Objective,
    [property: Description("The return that the Sharpe ratio is measured above, in the units of `expectedReturns`. Default 0.")]
    double? RiskFreeRate);
