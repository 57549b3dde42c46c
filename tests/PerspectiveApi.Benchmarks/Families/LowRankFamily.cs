using System.Diagnostics;
using PerspectiveApi.Benchmarks.Peers;
using PerspectiveApi.Modeling;
using PerspectiveApi.Templates.Generation;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>
/// A generated sum of squares to a gap of 1%: at a tenth of the size beside SCIP, and then at full size. The memory is the process's peak so
/// far, which includes writing and reading the instance.
/// </summary>
internal sealed class LowRankFamily(string family, int size, string?[] classes) : IFamily
{
    private const double Gap = 0.01;

    public static LowRankFamily FactorModel { get; } = new("factor-model", 5000, [null]);

    public static LowRankFamily Regression { get; } = new("regression", 10_000, ["penalty", "limit"]);

    public IEnumerable<Run> Runs(Settings settings) =>
        from count in new[] { size / 10, size }
        from kind in classes
        from seed in Enumerable.Range(1, 3)
        let name = $"{count} {kind}".Trim()
        select new Run($"{name}, seed {seed}", name, () => Measure(new GeneratorOptions { Size = count, Class = kind, Seed = seed }, settings));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Model", "Nodes and time", "Peak MB so far", "SCIP ÷ ours"],
        rows.Select(row => new[]
        {
            row.Name, Table.NodesAndTime(row.Measured), $"{row.Measured.Figures["megabytes"]:0}", Table.ScipRatio([row.Measured]),
        }));

    private Measurement Measure(GeneratorOptions instance, Settings settings)
    {
        var model = Generated.Read(family, instance);
        var result = settings.Solve(model, new SolveOptions { Gap = Gap });
        var ours = Measurement.Of(result) with { Figures = new() { ["megabytes"] = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6 } };
        var peer = instance.Size < size && ours.IsProved ? Scip.Run(model, Scip.LimitFor(ours, 100), settings, Gap) : null;

        // Both objectives are small beside SCIP's absolute tolerances, so only a proof of its own can contradict ours.
        var contradicts = peer is { IsProved: true } && (result.Bound > peer.Objective * (1 + Gap) || result.Objective < peer.Bound * (1 - Gap));
        return ours with { Scip = peer, Fault = contradicts ? $"SCIP has the value {peer!.Objective} and the bound {peer.Bound}." : null };
    }
}
