using PerspectiveApi.Templates.Commitment.Input;
using static PerspectiveApi.Templates.Commitment.Formulation.PowerSystem;

namespace PerspectiveApi.Templates.Commitment.Formulation;

/// <summary>The flows of a DC network, as it is and after each outage.</summary>
internal static class NetworkRows
{
    public static void Add(PowerSystem system, CommitmentInput input)
    {
        // The first bus of each island has the angle 0, and so no variable.
        var first = Islands.FirstBuses(input.Buses.Count, input.Lines);
        int[] AddAngles(Bus bus) =>
            system.EachPeriod(t => system.AddVariable(Names.Of("angle", bus.Name, t), double.NegativeInfinity, double.PositiveInfinity));
        var angles = input.Buses.Select((bus, position) => first[position] == position ? null : AddAngles(bus)).ToList();
        var flows = input.Lines.Select(line => system.EachPeriod(t => AddFlow(system, line, t, angles))).ToList();
        foreach (var outage in input.Outages)
            AddOutage(system, input.Lines, outage, flows);
    }

    /// <summary>reactance·flow = angle(from) − angle(to).</summary>
    private static int AddFlow(PowerSystem system, Line line, int t, List<int[]?> angles)
    {
        var flow = system.AddVariable(Names.Of(Names.Flow, line.Name, t), 0 - line.Limit[t], line.Limit[t]);
        system.Feed(line.From, t, flow, -1);
        system.Feed(line.To, t, flow, 1);
        var law = Sum((flow, line.Reactance));
        if (angles[line.From] is { } from)
            law.AddLinear(from[t], -1);
        if (angles[line.To] is { } to)
            law.AddLinear(to[t], 1);
        system.AddEqual(Names.Of("line", line.Name, t), law, 0);
        return flow;
    }

    /// <summary>|flow + share·lost flow| ≤ emergency limit, wherever the ordinary limits do not already say so.</summary>
    private static void AddOutage(PowerSystem system, IReadOnlyList<Line> lines, Outage outage, List<int[]> flows)
    {
        foreach (var (other, line) in lines.Index().Where(line => double.IsFinite(line.Item.EmergencyLimit.Least)))
        {
            var pair = Names.Pair(lines[outage.Line], line);
            foreach (var t in Enumerable.Range(0, system.Horizon.Periods).Where(t => outage.MayOverload(lines, other, t)))
            {
                var after = Sum((flows[other][t], 1), (flows[outage.Line][t], outage.Shares[other]));
                system.AddLazy(Names.Of(Names.Outage, pair, t), after, 0 - line.EmergencyLimit[t], line.EmergencyLimit[t]);
            }
        }
    }
}
