using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("The `sensor-placement` template: the cheapest sensors whose coverages add up to a length. "
    + "Its variables are `coverage[S]` and `placed[S]`, and its rows `length`, `maxSensors` and `budget`.")]
internal sealed record SensorPlacementProblem(
    [property: Description("The sensors that may be placed, by name.")] IReadOnlyDictionary<string, Sensor> Sensors,
    [property: Description("What the coverages sum to; above 0. Default 1.")] double? Length,
    [property: Description("The most sensors that may be placed. Default: no limit.")] int? MaxSensors,
    [property: Description("The most that their fixed costs may sum to; 0 or more. Default: no limit.")] double? Budget,
    [property: Description("Limits on groups of sensors, by name.")] IReadOnlyDictionary<string, SensorGroup>? Groups) : TemplateProblem;

[Description("Limits on some of the sensors. Its rows are `maxSensors[G]`, `budget[G]` and `groupCapacity[G]`.")]
internal sealed record SensorGroup(
    [property: Description("The names of its members.")] IReadOnlyList<string> Sensors,
    [property: Description("The most of them that may be placed. Default: no limit.")] int? MaxSensors,
    [property: Description("The most that their fixed costs may sum to; 0 or more. Default: no limit.")] double? Budget,
    [property: Description("The most that they may cover together; 0 or more. Default: no limit.")] double? Capacity);

[Description("A sensor that costs fixedCost + linearCost·x + quadraticCost·x² if it is placed and covers x.")]
internal sealed record Sensor(
    [property: Description("The cost of placing it; 0 or more. Default 0.")] double? FixedCost,
    [property: Description("The cost of each unit of coverage. Default 0.")] double? LinearCost,
    [property: Description("The factor on the squared coverage; 0 or more. Default 0.")] double? QuadraticCost,
    [property: Description("Its least coverage if it is placed. Default 0.")] double? MinCoverage,
    [property: Description("Its largest coverage. Default: the length.")] double? MaxCoverage);
