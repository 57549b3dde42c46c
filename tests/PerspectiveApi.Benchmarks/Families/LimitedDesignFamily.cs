using System.Text;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Templates;
using PerspectiveApi.Templates.Generation;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>What one count or budget costs a design problem, at a gap of 0.1%. Each limit is a share of what the design without it takes.</summary>
internal sealed class LimitedDesignFamily : IFamily
{
    private static readonly SolveOptions Options = new() { Gap = 1e-3 };
    private static readonly string[] NetworkClasses = ["h-h", "h-l", "l-h", "l-l"];
    private static readonly Limit[] Limits = [new(IsCount: true, 0.9), new(true, 0.7), new(true, 0.5), new(IsCount: false, 0.8), new(false, 0.5)];

    private static readonly Design[] Designs =
    [
        new("2000 sensors, h", "sensor", "maxSensors", new() { Size = 2000, Class = "h" }),
        new("30 facilities", "facility", "maxFacilities", new() { Size = 30 }),
        new("100 facilities", "facility", "maxFacilities", new() { Size = 100 }),
        .. NetworkClasses.Select(kind => new Design($"2400 arcs, {kind}", "network", "maxArcs", new() { Size = 2400, Class = kind })),
        .. from size in (int[])[300, 1000]
           from kind in NetworkClasses
           select new Design($"{size} nodes, {kind}", "network", "maxArcs", new() { Size = size, Class = kind, Shape = "nodes" }),
    ];

    public double TimeLimit => 5;

    public IEnumerable<Run> Runs(Settings settings) =>
        from design in Designs
        from limit in Limits
        from seed in Enumerable.Range(11, 3)
        select new Run($"{design.Name}; {limit}; {seed}", design.Name, () => Measure(design, limit, seed, settings));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Model", "No limit, s", .. Limits.Select(limit => limit.ToString())],
        rows.GroupBy(row => row.Group).Select(group => (string[])[
            group.Key, $"{group.Average(row => row.Measured.Figures["free"]):0.000}",
            .. Limits.Select(limit => Summary([.. group.Where(row => row.Name.Split("; ")[1] == limit.ToString()).Select(row => row.Measured)]))]));

    /// <summary>The total time over that without the limit, the largest such ratio, and the runs that were stopped.</summary>
    private static string Summary(List<Measurement> runs) => runs.Count == 0 ? ""
        : $"{runs.Sum(run => run.Seconds) / runs.Sum(run => run.Figures["free"]):0.0} ({runs.Max(run => run.Seconds / run.Figures["free"]):0.0})"
            + (runs.FindAll(run => !run.IsProved) is [_, ..] open ? $"; {open.Count} open, {open.Max(run => run.Gap):0.00%}" : "");

    private static Measurement Measure(Design design, Limit limit, int seed, Settings settings)
    {
        using var text = new MemoryStream();
        Generators.Write(design.Family, design.Instance with { Seed = seed }, text);
        var problem = ProblemReader.Read(text.ToArray());
        var free = settings.Solve(problem.Model, Options);
        var (report, json) = (problem.Report(free)!, JsonNode.Parse(text.ToArray())!);
        var most = Math.Floor(limit.Share * (limit.IsCount ? (int)report["count"]! : (double)report["fixedCost"]!));
        json[limit.IsCount ? design.CountField : "budget"] = most;
        var result = settings.Solve(ProblemReader.Read(Encoding.UTF8.GetBytes(json.ToJsonString())).Model, Options);
        return Measurement.Of(result) with
        {
            Figures = new() { ["free"] = free.Statistics.Seconds },
            Fault = result.Objective < free.Bound ? $"Without the limit, the bound is {free.Bound}." : null,
        };
    }

    private sealed record Design(string Name, string Family, string CountField, GeneratorOptions Instance);

    private sealed record Limit(bool IsCount, double Share)
    {
        public override string ToString() => $"{(IsCount ? "Count" : "Budget")} {Share:0%}";
    }
}
