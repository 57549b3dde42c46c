using PerspectiveApi.Modeling;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>The 10 best of each portfolio of 400 assets with at most 10 held, against its best alone.</summary>
internal sealed class AlternativesFamily : IFamily
{
    private const int Solutions = 10;
    private const string Alone = "alone";

    public IEnumerable<Run> Runs(Settings settings) =>
        from stem in MeanVarianceFamily.Stems(settings)
        where MeanVarianceFamily.ClassOf(stem).StartsWith("400", StringComparison.Ordinal)
        select new Run(Path.GetFileName(stem), MeanVarianceFamily.ClassOf(stem), () => Measure(stem, settings));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Class", "Proved", "One solution, mean s", "The 10 best, mean s", "Ratio", "Largest ratio"],
        Table.GroupsAndTotal(rows).Select(group =>
        {
            var (one, all) = (group.Runs.Average(run => run.Figures[Alone]), group.Runs.Average(run => run.Seconds));
            var largest = group.Runs.Max(run => run.Seconds / run.Figures[Alone]);
            return new[] { group.Name, Table.Proved(group.Runs), $"{one:0.000}", $"{all:0.000}", $"{all / one:0.0}", $"{largest:0.0}" };
        }));

    private static Measurement Measure(string stem, Settings settings)
    {
        var model = (PortfolioData.ReadMeanVariance(stem) with { MaxAssets = 10 }).ToModel();
        var ranked = settings.Solve(model, new SolveOptions { Solutions = Solutions });
        return Measurement.Of(ranked) with
        {
            Fault = ranked is { Limit: null, Alternatives.Count: Solutions - 1 } ? null : "Some alternatives are missing or unproved.",
            Figures = new() { [Alone] = settings.Solve(model).Statistics.Seconds },
        };
    }
}
