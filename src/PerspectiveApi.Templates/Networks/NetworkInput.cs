using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Templates.Own;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Networks;

/// <summary>A network design problem as the user stated it, checked.</summary>
internal sealed record NetworkInput(string? Name, IReadOnlyList<Node> Nodes, IReadOnlyList<Arc> Arcs)
{
    private static readonly string[] Fields = ["type", "name", "nodes", "arcs", "maxArcs", "budget", "groups"];
    private static readonly string[] NodeFields = ["supply"];
    private static readonly string[] ArcFields = ["from", "to", "capacity", "minFlow", "fixedCost", "linearCost", "quadraticCost", "alwaysOpen"];

    public DesignLimits Limits { get; init; } = DesignLimits.None;

    public static NetworkInput Read(JsonInput problem, WarningList warnings)
    {
        var fields = OwnRules.FieldsOf(problem, Fields);
        var index = new NameIndex("node");
        var nodes = index.Read(fields.Required("nodes"), NodeFields, (name, node) => new Node(name, node.Optional("supply")?.Amount() ?? 0));
        var arcIndex = new NameIndex("arc");
        var arcs = arcIndex.Read(fields.Required("arcs"), ArcFields, (name, arc) => ReadArc(name, arc, index, warnings));
        return Imbalance(nodes) is { } cause
            ? throw fields.Required("nodes").Error(cause)
            : new NetworkInput(fields.Title(), nodes, arcs) { Limits = DesignLimits.Read(fields, "arcs", "maxArcs", arcIndex) };
    }

    /// <summary>A sentence that says how the supplies differ from the demands; null when they differ only by rounding.</summary>
    public static string? Imbalance(IEnumerable<Node> nodes)
    {
        TermSum supplies = default, demands = default;
        foreach (var node in nodes)
        {
            supplies.Add(Math.Max(node.Supply, 0));
            demands.Add(Math.Max(-node.Supply, 0));
        }

        var (supply, demand) = (supplies.Value, demands.Value);
        return Math.Abs(supply - demand) <= 1e-14 * supply
            ? null
            : $"The supplies do not balance: the nodes supply {supply:g15} and demand {demand:g15}. A demand is a negative supply.";
    }

    private static Arc ReadArc(string name, JsonFields fields, NameIndex nodes, WarningList warnings)
    {
        var (from, to) = (fields.Required("from"), fields.Required("to"));
        var arc = new Arc(
            name,
            nodes.Find(from.Text(), from),
            nodes.Find(to.Text(), to),
            fields.Optional("minFlow")?.NotNegative("A least flow") ?? 0,
            fields.Optional("capacity")?.NotNegative("A capacity") ?? double.PositiveInfinity,
            Costs.Read(fields),
            fields.Optional("alwaysOpen")?.Boolean() ?? false);
        if (arc.From == arc.To)
            throw to.Error($"An arc joins two different nodes, but this starts and ends at {Wording.Quote(to.Text())}.");
        if (arc is { IsUsable: false, AlwaysOpen: true })
            throw fields.Required("minFlow").Error($"The arc is always open, but its least flow {arc.MinFlow} exceeds its capacity {arc.Capacity}.");
        if (!arc.IsUsable)
            warnings.AddForcedOff(name, arc.MinFlow, arc.Capacity, fields.Required("minFlow").Path);
        return arc;
    }
}

/// <param name="Supply">Outflow less inflow, so a demand is negative.</param>
internal readonly record struct Node(string Name, double Supply);

/// <param name="MinFlow">With <paramref name="Capacity"/>, the range of the flow while the arc is open.</param>
/// <param name="AlwaysOpen">Whether the arc has no switch.</param>
internal readonly record struct Arc(string Name, int From, int To, double MinFlow, double Capacity, Costs Costs, bool AlwaysOpen)
{
    public bool IsUsable => MinFlow <= Capacity;
}
