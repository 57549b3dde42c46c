using System.ComponentModel;
using PerspectiveApi.Templates.Portfolio;

namespace PerspectiveApi.Service.Documentation;

// These types only describe what the templates write. A report has no field for a discriminator, so one schema holds them all.

[Description("A solution in the vocabulary of its template. Each field names the templates that have it.")]
internal sealed record Report(
    [property: Description("The number of holdings, features, placed sensors, open arcs or facilities, used subcarriers or thermal units that run.")]
    int Count,
    [property: Description("Any template with `variables`: the value of each.")] OwnVariable[]? OwnVariables,
    [property: Description("Any template with `constraints`: the activity and duals of each.")] OwnConstraint[]? OwnConstraints,
    [property: Description("`portfolio`: the assets whose weight is not 0, largest first.")] Holding[]? Holdings,
    [property: Description("`portfolio`: x'Qx in the units of the covariance, never halved or annualised.")] double? Variance,
    [property: Description("`portfolio`: the square root of the variance.")] double? Volatility,
    [property: Description("`portfolio`: the weights times the expected returns, if the problem has those.")] double? ExpectedReturn,
    [property: Description("`portfolio` with `max-sharpe` or a `riskFreeRate`: the excess return over the volatility.")] double? SharpeRatio,
    [property: Description("`portfolio` with a `benchmark`: the volatility of the weights less the benchmark.")] double? TrackingError,
    [property: Description("`portfolio` with scenarios: the mean loss in the worst of them.")] double? TailLoss,
    [property: Description("`portfolio` with scenarios: the least loss among the worst.")] double? ValueAtRisk,
    [property: Description("`portfolio` with `concentration`: the issuers above its threshold, largest first.")] IssuerWeight[]? LargeIssuers,
    [property: Description("`portfolio` with `concentration`: the sum of their weights.")] double? Concentration,
    [property: Description("`portfolio` with `maxShort`: the sum of the sizes of the weights.")] double? Gross,
    [property: Description("`portfolio` with lots or `maxCash`: what is left of the budget.")] double? Cash,
    [property: Description("`portfolio` with holdings, costs or lots: the trades, largest purchase first.")] AssetTrade[]? Trades,
    [property: Description("`portfolio` with `trades`: the sum of their sizes.")] double? Turnover,
    [property: Description("`portfolio` with trading costs: their sum.")] double? TradingCost,
    [property: Description("`portfolio` with `marketImpact`: its part of the trading costs.")] double? MarketImpact,
    [property: Description("`portfolio` with trading costs: the expected return less those.")] double? NetReturn,
    [property: Description("`portfolio` with groups: the weight and count of each.")] GroupTotal[]? Groups,
    [property: Description("`portfolio` with rules: the value of each.")] RuleValue[]? Rules,
    [property: Description("`portfolio` from a table: what its values were read as, in the words of `data.contents`.")] string? Contents,
    [property: Description("`portfolio` from a table: the number of periods whose returns were used.")] int? Observations,
    [property: Description("`portfolio` from a table: the time that its risk and return are for, such as `day`, `month` or `year`.")] string? Period,
    [property: Description("`portfolio` from a table: the weight of Ledoit and Wolf's target, from 0 to 1.")] double? Shrinkage,
    [property: Description("`portfolio` with a `frontier`: its points, by rising return.")] FrontierPoint[]? Frontier,
    [property: Description("`portfolio` with a `frontier`: the holdings at each point.")] FrontierWeight[]? FrontierWeights,
    [property: Description("`sparse-regression`: the coefficients that are not 0, in the order of the features.")] ChosenFeature[]? Coefficients,
    [property: Description("`sparse-regression`: the intercept, if one is fitted.")] double? Intercept,
    [property: Description("`sparse-regression`: the objective less the ridge and the penalty.")] double? ResidualSumOfSquares,
    [property: Description("`sparse-regression`: the share of the target's squares that the features explain.")] double? RSquared,
    [property: Description("`sparse-regression` with a `path`: the best fit of each size.")] PathPoint[]? Path,
    [property: Description("`sparse-regression` with a `path`: the coefficients that are not 0, at each size.")] PathCoefficient[]? PathCoefficients,
    [property: Description("`sensor-placement`, `network-design` and `facility-location`: the sum of the fixed costs.")] double? FixedCost,
    [property: Description("`sensor-placement`: the sensors that are placed.")] PlacedSensor[]? Sensors,
    [property: Description("`sensor-placement`: the objective less the fixed costs.")] double? CoverageCost,
    [property: Description("`network-design`: the open arcs, but for those with no flow and no fixed cost.")] OpenArc[]? Arcs,
    [property: Description("`network-design`: the nodes at the ends of those arcs.")] ReachedNode[]? Nodes,
    [property: Description("`network-design`: the objective less the fixed costs.")] double? FlowCost,
    [property: Description("`facility-location`: the open facilities.")] OpenFacility[]? Facilities,
    [property: Description("`facility-location`: the shares that are not 0, customer by customer.")] Assignment[]? Assignments,
    [property: Description("`facility-location`: the objective less the fixed costs.")] double? ServingCost,
    [property: Description("`ofdma`: every user.")] ServedUser[]? Users,
    [property: Description("`ofdma`: the subcarriers whose power is not 0.")] UsedSubcarrier[]? Subcarriers,
    [property: Description("`ofdma`: the sum of the rates.")] double? TotalRate,
    [property: Description("`ofdma`: the sum of the powers, with the system power.")] double? TotalPower,
    [property: Description("`ofdma`: the total rate over the total power.")] double? Efficiency,
    [property: Description("`ofdma`: the objective if users could share subcarriers, each at its least noise.")] double? UpperBound,
    [property: Description("`unit-commitment` with scenarios: the cost of each. `units` and the totals are then expected values.")]
    ScenarioCost[]? Scenarios,
    [property: Description("`unit-commitment`: the whole system in each period.")] SystemPeriod[]? Periods,
    [property: Description("`unit-commitment`: each unit over the horizon: thermal, hydro, renewable and then storage.")] UnitAccount[]? Units,
    [property: Description("`unit-commitment`: each unit in each period.")] UnitPeriod[]? Schedule,
    [property: Description("`unit-commitment` with several buses: each bus in each period.")] BusPeriod[]? Buses,
    [property: Description("`unit-commitment` with several buses: each line in each period.")] LinePeriod[]? Lines,
    [property: Description("`unit-commitment`: the no-load costs of the hours in which units are on.")] double? NoLoadCost,
    [property: Description("`unit-commitment`: the linear, quadratic and curve costs of the output, and those of storage.")] double? ProductionCost,
    [property: Description("`unit-commitment`: the cost of the starts.")] double? StartUpCost,
    [property: Description("`unit-commitment`: the cost of the stops.")] double? ShutDownCost,
    [property: Description("`unit-commitment`: the cost of the demand that is shed.")] double? SheddingCost,
    [property: Description("`unit-commitment`: the cost of the output beyond the demand.")] double? SurplusCost,
    [property: Description("`unit-commitment`: the cost of the reserve that is missing.")] double? ReserveShortfallCost,
    [property: Description("`unit-commitment`: the units' make-whole payments at the fixed prices. Absent without those.")] double? MakeWhole,
    [property: Description("`unit-commitment`: the same at the relaxation's prices. Absent without those.")] double? RelaxationMakeWhole);

[Description("A sensor in a solution.")]
internal sealed record PlacedSensor(
    [property: Description("Its name.")] string Sensor,
    [property: Description("What it covers, in the units of the length.")] double Coverage,
    [property: Description("Its whole cost, with the fixed part.")] double Cost);

[Description("An arc in a solution.")]
internal sealed record OpenArc(
    [property: Description("Its name.")] string Arc,
    [property: Description("The node that it leaves.")] string From,
    [property: Description("The node that it enters.")] string To,
    [property: Description("What it carries.")] double Flow,
    [property: Description("Its whole cost, with the fixed part.")] double Cost);

[Description("A node that an open arc touches.")]
internal sealed record ReachedNode(
    [property: Description("Its name.")] string Node,
    [property: Description("Its supply, as in the problem.")] double Supply,
    [property: Description("The price of a unit there, over the open arcs and above the cheapest node. Absent without fixed duals.")]
    double? Potential);

[Description("A facility in a solution.")]
internal sealed record OpenFacility(
    [property: Description("Its name.")] string Facility,
    [property: Description("The number of customers that it serves, in whole or in part.")] int Customers,
    [property: Description("The demand that it serves.")] double Load);

[Description("The part of one customer that one facility serves.")]
internal sealed record Assignment(
    [property: Description("The customer's name.")] string Customer,
    [property: Description("The facility's name.")] string Facility,
    [property: Description("The part, above 0 and up to 1.")] double Share,
    [property: Description("The cost of serving it.")] double Cost);
