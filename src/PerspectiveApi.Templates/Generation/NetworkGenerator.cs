using PerspectiveApi.Templates.Networks;
using static PerspectiveApi.Templates.Generation.ProblemText;

namespace PerspectiveApi.Templates.Generation;

/// <summary>
/// The network classes of Frangioni, Gentile, Grande and Pacifici, "Projected perspective reformulations". As in NETGEN, a skeleton
/// that can carry every supply comes first, and random arcs are added to it. The graph is not NETGEN's own, and the skeleton has ordinary costs.
/// The paper gives no number of sources or sinks, so those are our choice. It calls its sizes nodes and gives no number of arcs, but MINLPLib's
/// <c>nd_netgen-2000</c> files have 2,000 arcs on 74 and 89 nodes. The shape "arcs" imitates those files, and the shape "nodes" follows the text.
/// </summary>
internal static class NetworkGenerator
{
    private const int ArcsOfANode = 8;
    private const int MostTerminals = 50;

    public static void Write(GeneratorOptions options, ProblemText text)
    {
        var kind = GeneratorOptions.OneOf("--class", options.Class, "h-h", "h-l", "l-h", "l-l");
        var shape = GeneratorOptions.OneOf("--shape", options.Shape, "arcs", "nodes");
        var size = GeneratorOptions.Within("--size", options.Size ?? 1000, 10, shape == "arcs" ? 1_000_000 : 125_000);
        var density = options.Turn(2) == 0 ? 0.5 : 0.75;
        var (nodes, arcs) = shape == "arcs" ? ((int)((1 + Math.Sqrt(1 + 8 * size / density)) / 2), size) : (size, ArcsOfANode * size);

        var draws = new Draws(options.Seed);
        var (total, largestCost) = ((int)draws.Whole(100, 1000), draws.Whole(10, 100));
        var (leastCapacity, largestCapacity) = (total / 20, draws.Whole(total / 5, 2 * total / 5));
        var terminals = Math.Clamp(nodes / 10, 1, MostTerminals);
        var supplies = draws.Split(total, 1 + draws.Below(terminals));
        var demands = draws.Split(total, 1 + draws.Below(terminals));
        var loads = Skeleton(nodes, supplies, demands, draws);
        while (loads.Count < arcs)
        {
            var (from, to) = (draws.Below(nodes), draws.Below(nodes));
            if (from != to)
                loads.TryAdd((from, to), 0);
        }

        int[] balances = [.. supplies, .. new int[nodes - supplies.Length - demands.Length], .. demands.Select(demand => -demand)];
        text.Begin(NetworkProblem.TypeName, $"network {size}-{kind}, {nodes} nodes, {arcs} arcs", options.Seed);
        text.ObjectField("nodes", balances.Select((supply, node) => Member($"n{node + 1}", supply == 0 ? "{}" : Object(Member("supply", supply)))));
        text.ObjectField("arcs", loads.OrderBy(load => load.Key).Select((load, arc) =>
        {
            var cost = draws.Whole(1, largestCost);
            return Member($"a{arc + 1}", Object(
                Member("from", $"\"n{load.Key.From + 1}\""),
                Member("to", $"\"n{load.Key.To + 1}\""),
                Member("capacity", Math.Max(load.Value, draws.Whole(leastCapacity, largestCapacity))),
                Member("fixedCost", kind[0] == 'h' ? draws.Real(3 * cost, 10 * cost) : draws.Real(0.5 * cost, cost)),
                Member("linearCost", cost),
                Member("quadraticCost", kind[2] == 'h' ? draws.Real(100 * cost, 1000 * cost) : draws.Real(3 * cost, 10 * cost))));
        }));
    }

    /// <summary>
    /// The sources are the first nodes and the sinks the last. Every other node extends the chain of one source, and each chain feeds
    /// the sinks in turn. Gives the flow that each of these arcs must have room for.
    /// </summary>
    private static Dictionary<(int From, int To), int> Skeleton(int nodes, int[] supplies, int[] demands, Draws draws)
    {
        Dictionary<(int From, int To), int> loads = [];
        var chains = supplies.Select((_, source) => new List<int> { source }).ToArray();
        var firstSink = nodes - demands.Length;
        for (var node = supplies.Length; node < firstSink; node++)
        {
            var source = draws.Below(supplies.Length);
            loads[(chains[source][^1], node)] = supplies[source];
            chains[source].Add(node);
        }

        var (unmet, sink) = ((int[])demands.Clone(), 0);
        foreach (var (source, chain) in chains.Index())
        {
            for (var left = supplies[source]; left > 0;)
            {
                var amount = Math.Min(left, unmet[sink]);
                loads[(chain[draws.Below(chain.Count)], firstSink + sink)] = amount;
                left -= amount;
                if ((unmet[sink] -= amount) == 0)
                    sink++;
            }
        }

        return loads;
    }
}
