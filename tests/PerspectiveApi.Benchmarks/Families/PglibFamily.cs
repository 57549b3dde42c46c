using System.Diagnostics;
using PerspectiveApi.Benchmarks.Peers;
using PerspectiveApi.Modeling;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>Linear cases of pglib-uc beside HiGHS alone. The memory is the process's peak so far, so the cases rise in size.</summary>
internal sealed class PglibFamily : IFamily
{
    private const double HighsFactor = 1.5;

    private static readonly (string File, double Gap)[] Cases =
    [
        .. ((string[])["01-27", "03-05", "04-03", "06-09", "07-06", "09-20", "10-27", "12-23"]).Select(day => ($"rts_gmlc/2020-{day}.json", 5e-3)),
        ("ca/2014-09-01_reserves_0.json.gz", 5e-3), ("ca/Scenario400_reserves_3.json.gz", 5e-3), ("ferc/2015-01-01_lw.json.gz", 1e-2),
    ];

    public double TimeLimit => 600;

    public IEnumerable<Run> Runs(Settings settings) => Cases.Select(one => new Run(one.File.Split('.')[0], $"{one.Gap:0.#%}", () =>
    {
        var model = ProblemReader.ReadFile(settings.PathOf($"unit-commitment-json/pglib-uc/{one.File}")).Model;
        var result = settings.Solve(model, new SolveOptions { Gap = one.Gap });
        var ours = Measurement.Of(result) with { Figures = new() { ["megabytes"] = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6 } };
        var peer = Highs.Run(model, Math.Min(Math.Max(HighsFactor * ours.Seconds, 30), settings.TimeLimit), settings, one.Gap);
        return ours with { Highs = peer, Fault = peer?.Contradiction(result) };
    }));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Case", "Gap asked", "Gap reached", "Our s", "HiGHS s", "Our peak MB so far"],
        rows.Select(row => new[]
        {
            $"`{row.Name}`", row.Group, $"{row.Measured.Gap:0.00%}", $"{row.Measured.Seconds:0.0}", Table.PeerSeconds(row.Measured.Highs),
            $"{row.Measured.Figures["megabytes"]:0}",
        }));
}
