using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("The `facility-location` template: which facilities to open, and how to share each customer among them. "
    + "Its variables are `open[F]` and `share[F,C]`, and its rows `demand[C]`, `capacity[F]`, `maxFacilities` and `budget`.")]
internal sealed record FacilityLocationProblem(
    [property: Description("The facilities that may be opened, by name.")] IReadOnlyDictionary<string, Facility> Facilities,
    [property: Description("The customers, by name. Each is served in full.")] IReadOnlyDictionary<string, Customer> Customers,
    [property: Description("The most facilities that may be open. Default: no limit.")] int? MaxFacilities,
    [property: Description("The most that their fixed costs may sum to; 0 or more. Default: no limit.")] double? Budget,
    [property: Description("Limits on groups of facilities, by name.")] IReadOnlyDictionary<string, FacilityGroup>? Groups) : TemplateProblem;

[Description("Limits on some of the facilities. Its rows are `maxFacilities[G]`, `budget[G]` and `groupCapacity[G]`.")]
internal sealed record FacilityGroup(
    [property: Description("The names of its members.")] IReadOnlyList<string> Facilities,
    [property: Description("The most of them that may be open. Default: no limit.")] int? MaxFacilities,
    [property: Description("The most that their fixed costs may sum to; 0 or more. Default: no limit.")] double? Budget,
    [property: Description("The most demand that they may serve together; 0 or more. Default: no limit.")] double? Capacity);

[Description("A facility that may be opened.")]
internal sealed record Facility(
    [property: Description("The cost of opening it; 0 or more. Default 0.")] double? FixedCost,
    [property: Description("The most demand that it can serve; 0 or more. Default: no limit.")] double? Capacity);

[Description("A customer. A facility that has a cost c or q here may serve a share x of it, from 0 to 1, for c·x + q·x².")]
internal sealed record Customer(
    [property: Description("The capacity that serving it in full takes; 0 or more. It does not scale the costs. Default 1.")] double? Demand,
    [property: Description("The cost c, by facility.")] IReadOnlyDictionary<string, double>? LinearCosts,
    [property: Description("The cost q, by facility; 0 or more.")] IReadOnlyDictionary<string, double>? QuadraticCosts);
