using System.Diagnostics;
using PerspectiveApi.Benchmarks.Peers;
using PerspectiveApi.Formats;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Generation;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>
/// The 100 instances of Letchford, Ni and Zhong (2020), generated anew and solved to 0.1%, with SCIP beside the first of each class.
/// Then 600 subcarriers with 20 users. The memory is the process's peak so far.
/// </summary>
internal sealed class OfdmaFamily : IFamily
{
    private const double Gap = 1e-3;
    private const double ScipFactor = 50;

    private static readonly string[] DemandRatios = ["0.75", "0.8", "0.85", "0.9", "0.95"];

    public static IEnumerable<GeneratorOptions> Instances => Of(72, [4, 6], seeds: 10);

    public static string ClassOf(GeneratorOptions instance) => $"{instance.Size} × {instance.Users}, {instance.Class}";

    public static string NameOf(GeneratorOptions instance) => $"{instance.Size}x{instance.Users} {instance.Class} seed {instance.Seed}";

    public IEnumerable<Run> Runs(Settings settings) => Instances.Concat(Of(600, [20], seeds: 1))
        .Select((instance, index) => new Run(NameOf(instance), ClassOf(instance), () =>
            Measure(instance, index is < 100 && index % 10 == 0, settings)));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Class", "Proved", "Infeasible", "Mean nodes", "Mean s", "Most s", "Peak MB", "SCIP's gap", "SCIP ÷ ours"],
        Table.GroupsAndTotal(rows).Select(group => new[]
        {
            group.Name, Table.Proved(group.Runs), $"{group.Runs.Count(run => run is { IsProved: true, Objective: null })}",
            $"{group.Runs.Average(run => run.Nodes):0}", $"{group.Runs.Average(run => run.Seconds):0.000}",
                $"{group.Runs.Max(run => run.Seconds):0.000}",
            $"{group.Runs.Max(run => run.Figures["megabytes"]):0}",
            group.Runs.Where(run => run.Scip is not null).ToList() is [{ Scip: { } peer }]
                ? peer.Bound / peer.Objective - 1 is { } gap && double.IsFinite(gap) ? $"{gap:0.0%}" : "no solution or no bound" : "",
            Table.ScipRatio(group.Runs),
        }));

    /// <summary>Each class has seeds of its own, so that no two instances share their noise and demands.</summary>
    private static IEnumerable<GeneratorOptions> Of(int subcarriers, int[] users, int seeds) =>
        (from count in users from ratio in DemandRatios from _ in Enumerable.Range(0, seeds) select (count, ratio))
        .Select((one, index) => new GeneratorOptions { Size = subcarriers, Users = one.count, Class = one.ratio, Seed = index + 1 });

    private static Measurement Measure(GeneratorOptions instance, bool hasPeer, Settings settings)
    {
        var model = Generated.Read("ofdma", instance);
        if (instance.Seed == 1)
            settings.Solve(model); // The runner warms up the other engines only.
        var result = settings.Solve(model, new SolveOptions { Gap = Gap });
        var ours = Measurement.Of(result) with
        {
            IsProved = result.Status is Status.Optimal or Status.Infeasible,
            Figures = new() { ["megabytes"] = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6 },
        };
        if (!hasPeer)
            return ours;
        using var folder = new ScratchFolder();
        using (var file = File.Create(folder.PathOf("model.nl")))
            ModelWriter.Write(new Reformulated(model, "For SCIP.", []), "nl", file);
        var peer = Scip.Run(folder.PathOf("model.nl"), Math.Max(Scip.LimitFor(ours, ScipFactor), 10), settings, Gap);
        return ours with { Scip = peer, Fault = peer?.Objective > (result.Bound ?? 0) * (1 + Gap) ? $"SCIP found {peer.Objective}." : null };
    }
}
