using PerspectiveApi.Modeling;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>Records the parts of a real search, stretches them to a minute and to an hour, and replays them on many workers.</summary>
internal sealed class SharedReplayFamily : IFamily
{
    private const double SecondsOfPart = 2e-4;

    /// <summary>Measured on a solve that two worker processes shared, with PostgreSQL on the same machine.</summary>
    private static readonly SharingCosts Costs = new(Beat: 0.003, Save: 0.001, Pipe: 0.02, Join: 2);

    private static readonly int[] Workers = [8, 32, 128];
    private static readonly (string Name, double Seconds)[] Lengths = [("a minute", 60), ("an hour", 3600)];

    public IEnumerable<Run> Runs(Settings settings) =>
        from stem in MeanVarianceFamily.Stems(settings)
        where MeanVarianceFamily.ClassOf(stem) == "400 −"
        select new Run(Path.GetFileName(stem), Path.GetFileName(stem), () => Measure(stem, settings));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Instance", "Parts", "Stretched to", "Workers", "Speed-up", "With a free database", "Database busy", "Splits"],
        from row in rows
        from length in Lengths
        from count in Workers
        let figures = row.Measured.Figures
        let key = $"{length.Name} {count}"
        select new[]
        {
            row.Name, $"{figures["parts"]:N0}", length.Name, $"{count}", $"{figures[$"{key} speed-up"]:0.0}", $"{figures[$"{key} free"]:0.0}",
            $"{100 * figures[$"{key} busy"]:0}%", $"{figures[$"{key} splits"]:N0}",
        });

    /// <summary>The small SDP's diagonal alone leaves a tree of some seconds.</summary>
    private static Measurement Measure(string stem, Settings settings)
    {
        var model = (PortfolioData.ReadMeanVariance(stem) with { MaxAssets = 10 }).ToModel();
        var recorder = new PartRecorder(SecondsOfPart);
        var options = new SolveOptions { Diagonal = DiagonalChoice.SmallSdp, TimeLimit = settings.TimeLimit };
        var result = Solver.Continue(model, options, earlier: null, recorder, progress: null, CancellationToken.None);
        var figures = new Dictionary<string, double> { ["parts"] = recorder.Root.Count };
        foreach (var ((name, seconds), count) in Lengths.SelectMany(_ => Workers, (length, count) => (length, count)))
        {
            Replay Play(SharingCosts costs) => new Replay(count, seconds / recorder.Root.TotalSeconds, costs).Play(recorder.Root);
            var replay = Play(Costs);
            figures[$"{name} {count} speed-up"] = seconds / replay.Now;
            figures[$"{name} {count} free"] = seconds / Play(Costs with { Beat = 0, Save = 0 }).Now;
            figures[$"{name} {count} busy"] = replay.DatabaseSeconds / replay.Now;
            figures[$"{name} {count} splits"] = replay.Splits;
        }

        return Measurement.Of(result) with { Figures = figures };
    }
}
