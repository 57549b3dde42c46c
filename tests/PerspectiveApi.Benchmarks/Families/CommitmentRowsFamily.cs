using PerspectiveApi.Benchmarks.Peers;
using PerspectiveApi.Modeling;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>MINLPLib's unit commitment in plain rows. We must prove 0.1%; SCIP need only find a solution within 0.1% of the known value.</summary>
internal sealed class CommitmentRowsFamily : IFamily
{
    private const double Gap = 1e-3;
    private const double ScipFactor = 4;

    public IEnumerable<Run> Runs(Settings settings) => MinlpInstance.ReadIndex(settings.PathOf("minlplib"))
        .Where(instance => instance.Name.StartsWith("unitcommit", StringComparison.Ordinal))
        .Select(instance => new Run(instance.Name, instance.Name, () =>
        {
            var result = settings.Solve(ProblemReader.ReadFile(instance.Path).Model, new SolveOptions { Gap = Gap });
            var ours = Measurement.Of(result) with
            {
                Fault = instance.Contradiction(Sense.Minimize, result),
                Figures = new() { ["excess"] = result.Objective / instance.BestValue - 1 ?? 1 },
            };
            var limit = Math.Max(Scip.LimitFor(ours, ScipFactor), 10);
            return ours with { Scip = Scip.Run(instance.Path, limit, settings, Gap, target: (1 + Gap) * instance.BestValue) };
        }));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Instance", "Above the known value", "Our nodes and time", "SCIP s"],
        rows.Select(row => new[]
        {
            $"`{row.Name}`", $"{row.Measured.Figures["excess"]:0.000%}", Table.NodesAndTime(row.Measured), Table.PeerSeconds(row.Measured.Scip),
        }));
}
