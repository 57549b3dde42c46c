using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>The loss of one line, with the dispatch unchanged.</summary>
/// <param name="Shares">For each line, the share of the lost flow that it takes on.</param>
internal sealed record Outage(int Line, double[] Shares)
{
    /// <summary>Whether another line could pass its emergency limit, although both lines keep their ordinary ones.</summary>
    public bool MayOverload(IReadOnlyList<Line> lines, int other, int t) => other != Line
        && lines[other].Limit[t] + (Shares[other] == 0 ? 0 : Math.Abs(Shares[other]) * lines[Line].Limit[t]) > lines[other].EmergencyLimit[t];
}

/// <summary>Finds the outages that a network must withstand, and refuses those that it cannot be asked to.</summary>
internal static class Outages
{
    private const int MostBuses = 1000;
    private const int MostLines = 2000;
    private const long MostRows = 5_000_000;

    /// <param name="asked">The lines that are named, each with the place that names it.</param>
    /// <param name="optional">The lines that count unless their loss splits the network.</param>
    /// <param name="place">Where the input has its lines.</param>
    public static List<Outage> Of(CommitmentInput input, IReadOnlyDictionary<int, JsonInput> asked, IEnumerable<int> optional, JsonInput place)
    {
        var (buses, lines) = (input.Buses.Count, input.Lines);
        var lost = asked.Keys.Union(optional).Order().ToList();
        if (lost.Count == 0)
            return [];
        if (buses > MostBuses || lines.Count > MostLines)
            throw LimitErrors.At(place.Path, $"A network with outages is past the limit of {MostBuses:N0} buses or {MostLines:N0} lines.");

        var bridges = lost.Where(line => Splits(buses, lines, line)).ToHashSet();
        foreach (var line in lost.Where(line => bridges.Contains(line) && asked.ContainsKey(line)))
            throw asked[line].Error($"The loss of the line {Wording.Quote(lines[line].Name)} splits the network, so no other can take its flow.");
        var factors = ShiftFactors.Of(buses, lines) ?? throw place.Error("The reactances cancel, so the flows do not follow from the dispatch.");
        var outages = lost.Except(bridges).Select(line => new Outage(
            line,
            factors.SharesOfLoss(line) ?? throw place.Error($"Without the line {Wording.Quote(lines[line].Name)}, the reactances cancel."))).ToList();

        var rows = 0L;
        foreach (var outage in outages)
        {
            for (var other = 0; other < lines.Count; other++)
                rows += input.Horizon.Periods * (Enumerable.Range(0, Steps(outage, other)).Any(t => outage.MayOverload(lines, other, t)) ? 1 : 0);
            if (rows * Math.Max(input.Scenarios.Count, 1) > MostRows)
                throw LimitErrors.At(place.Path, $"The outages, lines at risk and periods multiply to more than the limit of {MostRows:N0}.");
        }

        return outages;

        int Steps(Outage outage, int other) =>
            Math.Max(lines[outage.Line].Limit.Length, Math.Max(lines[other].Limit.Length, lines[other].EmergencyLimit.Length));
    }

    private static bool Splits(int buses, IReadOnlyList<Line> lines, int lost)
    {
        var first = Islands.FirstBuses(buses, lines.Where((_, line) => line != lost));
        return first[lines[lost].From] != first[lines[lost].To];
    }
}
