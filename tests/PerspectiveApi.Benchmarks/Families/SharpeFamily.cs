using System.Text.Json;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>The greatest Sharpe ratio beside the least variance on OR-Library's sets: at most 10 assets, or at most 5, and a 1% buy-in.</summary>
internal sealed class SharpeFamily : IFamily
{
    private const string LeastVariance = "leastVarianceSeconds";

    public IEnumerable<Run> Runs(Settings settings) =>
        from maxAssets in (int[])[10, 5]
        from path in Directory.GetFiles(settings.PathOf("orlib-portfolio"), "port?.txt*").Order()
        let name = $"{Path.GetFileName(path)[..5]}, at most {maxAssets}"
        select new Run(name, name, () =>
            Measure(PortfolioData.ReadOrLibrary(path.Replace(".gz", "", StringComparison.Ordinal)), maxAssets, settings));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Data", "Sharpe ratio", "Nodes and time", "Least variance, s", "Sharpe ÷ least variance"],
        rows.Select(row => new[]
        {
            row.Name, $"{row.Measured.Objective:0.00000}", Table.NodesAndTime(row.Measured), $"{row.Measured.Figures[LeastVariance]:0.000}",
            $"{row.Measured.Seconds / row.Measured.Figures[LeastVariance]:0.0}",
        }));

    private static Measurement Measure(PortfolioData data, int maxAssets, Settings settings)
    {
        Modeling.Results.Result Solve(string objective) => settings.Solve(ProblemReader.Read(JsonSerializer.SerializeToUtf8Bytes(
            new { type = "portfolio", covariance = data.Covariance, expectedReturns = data.Returns, buyIn = 0.01, maxAssets, objective })).Model);
        return Measurement.Of(Solve("max-sharpe")) with { Figures = new() { [LeastVariance] = Solve("min-risk").Statistics.Seconds } };
    }
}
