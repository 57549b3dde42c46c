using PerspectiveApi.Modeling;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>
/// How the time to a gap of 0.1% grows with the number of groups, and with the number of holdings in a rebalance. Each size has three seeds, under
/// a factor model of 3,000 or 1,000 assets, and under a whole covariance of 1,000.
/// </summary>
internal sealed class DeskSizeFamily : IFamily
{
    private const double Gap = 1e-3;
    private const int Seeds = 3;
    private const double GroupMargin = 0.02;

    private static readonly int[] GroupCounts = [10, 20, 35, 45, 70, 100, 200, 300, 500, 1000];
    private static readonly int[] HoldingCounts = [50, 75, 100, 150, 200, 250, 300, 400, 500];

    public double TimeLimit => 10;

    public IEnumerable<Run> Runs(Settings settings)
    {
        IEnumerable<Run> Curve(string what, int[] sizes, Func<int, int, Dictionary<string, object>> draw) =>
            from size in sizes
            from seed in Enumerable.Range(1, Seeds)
            select new Run($"{size} {what}, seed {seed}", $"{size} {what}",
                () => Measurement.Of(settings.Solve(DeskMarket.Read(draw(size, seed)), new SolveOptions { Gap = Gap })));
        return
        [
            .. Curve("groups, factors", GroupCounts, (groups, seed) => Grouped(new DeskMarket(3000, seed), groups, isWhole: false)),
            .. Curve("holdings, factors", HoldingCounts, (holdings, seed) => new DeskMarket(1000, seed).Rebalance(holdings, sectorBand: 0.02)),
            .. Curve("groups, whole matrix", GroupCounts[..^1], (groups, seed) => Grouped(new DeskMarket(1000, seed), groups, isWhole: true)),
        ];
    }

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Size", "Proved", "Median nodes", "Median s", "Most s"],
        Table.GroupsAndTotal(rows).Select(group => new[]
        {
            group.Name, Table.Proved(group.Runs), $"{Median(group.Runs, run => run.Nodes):0}", $"{Median(group.Runs, run => run.Seconds):0.000}",
            $"{group.Runs.Max(run => run.Seconds):0.000}",
        }));

    private static double Median(List<Measurement> runs, Func<Measurement, double> figure) => runs.Select(figure).Order().ElementAt(runs.Count / 2);

    private static Dictionary<string, object> Grouped(DeskMarket market, int groups, bool isWhole) =>
        new(market.Active(100, isWhole)) { ["groups"] = market.Groups(groups, GroupMargin) };
}
