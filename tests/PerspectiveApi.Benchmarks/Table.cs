namespace PerspectiveApi.Benchmarks;

internal static class Table
{
    public static string Markdown(string[] header, IEnumerable<string[]> lines) =>
        string.Concat(lines.Prepend([.. header.Select(_ => "---")]).Prepend(header).Select(cells => $"| {string.Join(" | ", cells)} |\n"));

    /// <summary>The rows of each group in the order they came, and then all of them.</summary>
    public static IEnumerable<(string Name, List<Measurement> Runs)> GroupsAndTotal(IReadOnlyList<Row> rows) => rows
        .GroupBy(row => row.Group, row => row.Measured)
        .Select(group => (group.Key, group.ToList()))
        .Append(("**All**", [.. rows.Select(row => row.Measured)]))
        .Where(group => group.Item2.Count > 0);

    /// <summary>The geometric mean of the values plus the shift, less the shift.</summary>
    public static double ShiftedMean(IEnumerable<double> values, double shift = 1) =>
        Math.Exp(values.Average(value => Math.Log(value + shift))) - shift;

    public static string Proved(List<Measurement> runs) => $"{runs.Count(run => run.IsProved && run.Fault is null)} of {runs.Count}";

    /// <summary>A run's nodes and seconds, or else the gap that it was stopped at.</summary>
    public static string NodesAndTime(Measurement? run) => run is null ? ""
        : run.IsProved ? $"{run.Nodes:N0}; {run.Seconds:0.00} s" : $"{run.Nodes:N0}; {(run.Gap is { } gap ? $"{gap:0.00%} left" : "no solution")}";

    /// <summary>A peer's time, which is a lower limit when it was stopped.</summary>
    public static string PeerSeconds(PeerResult? peer) => peer is null ? "not run" : $"{(peer.IsProved ? "" : "> ")}{peer.Seconds:0.0}";

    /// <summary>SCIP's time over ours, on the runs where it ran. A lower limit when it was stopped on any.</summary>
    public static string ScipRatio(IEnumerable<Measurement> runs) => runs.Where(run => run.Scip is not null).ToList() is [_, ..] beside
        ? $"{(beside.TrueForAll(run => run.Scip!.IsProved) ? "" : "> ")}{beside.Sum(run => run.Scip!.Seconds) / beside.Sum(run => run.Seconds):0}"
        : "not run";
}
