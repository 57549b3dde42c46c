using PerspectiveApi.Benchmarks.Peers;
using PerspectiveApi.Modeling;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>Every <c>.mod</c> file to 0.5% beside SCIP, and to 0.1%.</summary>
internal sealed class CommitmentFamily : IFamily
{
    public const double RoughGap = 5e-3;
    private const double ScipFactor = 10;

    /// <summary>The files by size, which reads "thermal + hydro units". The purely thermal ones come first.</summary>
    public static IEnumerable<(string Name, string Size, string Path)> Files(Settings settings) =>
        from path in Directory.GetFiles(settings.PathOf("unit-commitment-frangioni"), "*.mod", SearchOption.AllDirectories)
        let name = Path.GetFileNameWithoutExtension(path)
        let numbers = name.Split('_').Take(3).Select(int.Parse).ToArray()
        orderby numbers[1], numbers[0], numbers[2]
        select (name, $"{numbers[0]} + {numbers[1]}", path);

    public IEnumerable<Run> Runs(Settings settings) =>
        Files(settings).Select(file => new Run(file.Name, file.Size, () => Measure(ProblemReader.ReadFile(file.Path).Model, settings)));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Thermal + hydro", "Mean s to 0.5%", "SCIP reached 0.5%", "SCIP ÷ ours", "At least", "Reached 0.1%", "Mean s to 0.1%", "Most s"],
        Table.GroupsAndTotal(rows).Select(group => group.Runs is var runs ? new[]
        {
            group.Name, $"{runs.Average(run => run.Seconds):0.00}", $"{runs.Count(run => run.Scip is { IsProved: true })} of {runs.Count}",
            Table.ScipRatio(runs), $"{runs.Min(run => run.Scip?.Seconds / run.Seconds):0}",
            $"{runs.Count(run => run.Figures["fineGap"] <= 1e-3)} of {runs.Count}",
            $"{runs.Average(run => run.Figures["fineSeconds"]):0.0}", $"{runs.Max(run => run.Figures["fineSeconds"]):0.0}",
        } : []));

    private static Measurement Measure(Model model, Settings settings)
    {
        var rough = Measurement.Of(settings.Solve(model, new SolveOptions { Gap = RoughGap }));
        var fine = settings.Solve(model, new SolveOptions { Gap = 1e-3 });
        var peer = Scip.Run(model, Scip.LimitFor(rough, ScipFactor), settings, RoughGap);
        return rough with
        {
            Scip = peer,
            Figures = new() { ["fineSeconds"] = fine.Statistics.Seconds, ["fineGap"] = fine.Gap ?? 1 },
            Fault = peer?.Contradiction(fine) ?? (rough.Objective < fine.Bound ? "One run's solution beats the other's bound." : null),
        };
    }
}
