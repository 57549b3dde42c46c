using System.Text.Json;
using PerspectiveApi.Benchmarks.Peers;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>
/// MINLPLib's nonconvex instances, beside SCIP under the same time limit. SCIP's results are kept in a file of their own, so that ours can be
/// deleted and measured again alone.
/// </summary>
internal sealed class NonconvexFamily : IFamily
{
    public double TimeLimit => 20;

    public IEnumerable<Run> Runs(Settings settings) => MinlpInstance.ReadIndex(settings.PathOf("minlplib"))
        .Where(instance => !instance.IsInConvexSet)
        .Select(instance => new Run(instance.Name, "", () => Measure(instance, settings)));

    public string Tabulate(IReadOnlyList<Row> rows)
    {
        var runs = rows.Select(row => row.Measured).ToList();
        var both = runs.FindAll(run => run is { IsProved: true, Scip.IsProved: true });
        string[] Line(string name, Func<Measurement, bool> ours, Func<PeerResult, bool> theirs) =>
            (runs.Count(run => run.Fault is null && ours(run)), runs.Count(run => run.Scip is { } peer && theirs(peer))) is var (own, other)
                ? [name, $"{own}", $"{other}", other > 0 ? $"{(double)own / other:0%}" : ""] : [];
        var (mean, peerMean) = both.Count == 0 ? (double.NaN, double.NaN)
            : (Table.ShiftedMean(both.Select(run => run.Seconds)), Table.ShiftedMean(both.Select(run => run.Scip!.Seconds)));
        return Table.Markdown([$"Of {runs.Count}", "Ours", "SCIP", "Ours ÷ SCIP"],
        [
            Line("Proved", run => run.IsProved, peer => peer.IsProved),
            Line("With a solution", run => run.Objective is not null, peer => peer.Objective is not null),
            [$"Mean s on the {both.Count} that both prove", $"{mean:0.00}", $"{peerMean:0.00}", $"{mean / peerMean:0%}"],
            ["Wrong answers", $"{runs.Count(run => run.Fault is not null)}", "", ""],
        ]);
    }

    private static Measurement Measure(MinlpInstance instance, Settings settings)
    {
        var model = ProblemReader.ReadFile(instance.Path).Model;
        var result = settings.Solve(model);
        return Measurement.Of(result) with { Fault = instance.Contradiction(model.Sense, result), Scip = SavedOrRun(instance, settings) };
    }

    private static PeerResult? SavedOrRun(MinlpInstance instance, Settings settings)
    {
        var path = Path.Combine(settings.Output, "nonconvex-scip.jsonl");
        var saved = (File.Exists(path) ? File.ReadLines(path) : []).Select(line => JsonSerializer.Deserialize<PeerRow>(line)!)
            .FirstOrDefault(row => row.Name == instance.Name && row.TimeLimit == settings.TimeLimit);
        if (saved is not null || Scip.Run(instance.Path, settings.TimeLimit, settings) is not { } peer)
            return saved?.Result;
        File.AppendAllLines(path, [JsonSerializer.Serialize(new PeerRow(instance.Name, settings.TimeLimit, peer))]);
        return peer;
    }

    private sealed record PeerRow(string Name, double TimeLimit, PeerResult Result);
}
