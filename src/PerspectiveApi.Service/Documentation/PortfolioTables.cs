using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation;

[Description("A change to a holding.")]
internal sealed record AssetTrade(
    [property: Description("The asset's name.")] string Asset,
    [property: Description("Its weight before.")] double Before,
    [property: Description("Its weight afterwards.")] double After,
    [property: Description("The difference: positive for a purchase.")] double Trade,
    [property: Description("The trade in lots, if the asset has them. Only closing a position can leave a fraction.")] double? Lots,
    [property: Description("Its cost, if the problem has trading costs.")] double? Cost);

[Description("A group of assets in a solution.")]
internal sealed record GroupTotal(
    [property: Description("Its name.")] string Group,
    [property: Description("The sum of its weights.")] double Weight,
    [property: Description("How many of them are not 0.")] int Count);

[Description("An issuer whose weight is above the threshold of `concentration`.")]
internal sealed record IssuerWeight(
    [property: Description("Its name, or that of its one asset.")] string Issuer,
    [property: Description("The sum of its assets' weights.")] double Weight);

[Description("A linear rule in a solution.")]
internal sealed record RuleValue(
    [property: Description("Its name.")] string Rule,
    [property: Description("The sum that it limits.")] double Value);

[Description("The portfolio of least risk at one least return. A point with no portfolio has only the first three fields.")]
internal sealed record FrontierPoint(
    [property: Description("Its number, from 1, by rising return.")] int Point,
    [property: Description("The least return that it was solved for.")] double MinReturn,
    [property: Description("The status of its solve, as in a result.")] string Status,
    [property: Description("The weights times the expected returns.")] double? ExpectedReturn,
    [property: Description("The same less the trading costs, if the problem has those.")] double? NetReturn,
    [property: Description("x'Qx.")] double? Variance,
    [property: Description("The square root of the variance.")] double? Volatility,
    [property: Description("The volatility against the benchmark, if there is one.")] double? TrackingError,
    [property: Description("The mean loss in the worst scenarios, if that is the objective.")] double? TailLoss,
    [property: Description("The relative gap of its solve.")] double? Gap,
    [property: Description("The number of holdings.")] int? Count);

[Description("A weight that is not 0, at a point of the frontier.")]
internal sealed record FrontierWeight(
    [property: Description("The point's number.")] int Point,
    [property: Description("The asset's name.")] string Asset,
    [property: Description("Its weight.")] double Weight);

[Description("A feature that a regression chose.")]
internal sealed record ChosenFeature(
    [property: Description("Its name.")] string Feature,
    [property: Description("Its coefficient, in the units of the data.")] double Coefficient);
