using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("The `network-design` template: which arcs to open, and how to route the supplies to the demands. "
    + "Its variables are `flow[A]` and `open[A]`, and its rows `balance[N]`, `maxArcs` and `budget`.")]
internal sealed record NetworkDesignProblem(
    [property: Description("The nodes, by name. Their supplies sum to 0.")] IReadOnlyDictionary<string, NetworkNode> Nodes,
    [property: Description("The directed arcs that may be opened, by name.")] IReadOnlyDictionary<string, NetworkArc> Arcs,
    [property: Description("The most arcs that may be open. Default: no limit.")] int? MaxArcs,
    [property: Description("The most that their fixed costs may sum to; 0 or more. Default: no limit.")] double? Budget,
    [property: Description("Limits on groups of arcs, by name.")] IReadOnlyDictionary<string, ArcGroup>? Groups) : TemplateProblem;

[Description("Limits on some of the arcs. Its rows are `maxArcs[G]`, `budget[G]` and `groupCapacity[G]`.")]
internal sealed record ArcGroup(
    [property: Description("The names of its members.")] IReadOnlyList<string> Arcs,
    [property: Description("The most of them that may be open. Default: no limit.")] int? MaxArcs,
    [property: Description("The most that their fixed costs may sum to; 0 or more. Default: no limit.")] double? Budget,
    [property: Description("The most that they may carry together; 0 or more. Default: no limit.")] double? Capacity);

[Description("A node of a network.")]
internal sealed record NetworkNode(
    [property: Description("Its outflow less its inflow, so a demand is negative. Default 0.")] double? Supply);

[Description("An arc that costs fixedCost + linearCost·x + quadraticCost·x² if it is open and carries x.")]
internal sealed record NetworkArc(
    [property: Description("The node that it leaves.")] string From,
    [property: Description("The node that it enters, which is another.")] string To,
    [property: Description("Its largest flow; 0 or more. Default: no limit.")] double? Capacity,
    [property: Description("Its least flow if it is open. Default 0.")] double? MinFlow,
    [property: Description("The cost of opening it; 0 or more. Default 0.")] double? FixedCost,
    [property: Description("The cost of each unit of flow. Default 0.")] double? LinearCost,
    [property: Description("The factor on the squared flow; 0 or more. Default 0.")] double? QuadraticCost,
    [property: Description("True for an arc that cannot be closed, and so has no variable `open[A]`. Default false.")] bool? AlwaysOpen);
