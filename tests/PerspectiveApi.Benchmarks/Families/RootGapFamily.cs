using System.Diagnostics;
using PerspectiveApi.Modeling;
using PerspectiveApi.Solving;
using PerspectiveApi.Solving.Engines.Dense;
using PerspectiveApi.Solving.Planning;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>
/// The root gaps of AP²R and AP²R+ under each diagonal, on the mean-variance portfolios with at most 10 assets. Where the authors'
/// own diagonals are at hand, ours are checked against them.
/// </summary>
internal sealed class RootGapFamily : IFamily
{
    /// <summary>Tables 1 to 3 of Frangioni, Furini and Gentile (2016), in percent: AP²R and AP²R+ for each class in turn.</summary>
    private static readonly Dictionary<DiagonalChoice, double[]> Published = new()
    {
        [DiagonalChoice.SmallSdp] = [.77, .51, 3.14, 2.75, 4.75, 4.17, 1.08, .49, 2.91, 2.34, 3.92, 3.57, .85, .41, 3.00, 2.34, 4.53, 3.80],
        [DiagonalChoice.Blend] = [.59, .27, 1.91, 1.44, 3.01, 2.33, 1.02, .23, 1.86, 1.14, 2.49, 2.00, .88, .21, 2.01, 1.19, 2.97, 2.00],
        [DiagonalChoice.LargeSdp] = [.93, .09, 1.52, .38, 2.12, .77, 1.89, .03, 2.00, .18, 2.04, .64, 1.94, .06, 2.22, .26, 2.65, .48],
    };

    private static readonly Method[] Methods = [Method.Ap2r, Method.Ap2rPlus];

    public IEnumerable<Run> Runs(Settings settings) => MeanVarianceFamily.Stems(settings)
        .Select(stem => new Run(Path.GetFileName(stem), MeanVarianceFamily.ClassOf(stem), () => Measure(stem, settings)));

    public string Tabulate(IReadOnlyList<Row> rows)
    {
        var classes = rows.GroupBy(row => row.Group, row => row.Measured.Figures).ToList();
        var columns = (from diagonal in Published.Keys from method in Methods select (diagonal, method)).ToList();
        static int PlaceOf(string name) => 3 * (name[0] - '2') + "+0−".IndexOf(name[^1], StringComparison.Ordinal);
        var gaps = Table.Markdown(
            ["Class", .. columns.Select(column => $"`{PublicNames.Of(column.diagonal)}`, `{PublicNames.Of(column.method)}`")],
            classes.Select(group => columns.Select(column => $"{group.Average(figures => figures[$"{column}"]):0.00} "
                + $"({Published[column.diagonal][2 * PlaceOf(group.Key) + Array.IndexOf(Methods, column.method)]:0.00})")
                .Prepend(group.Key).ToArray()));
        return gaps + "\n" + Table.Markdown(
            ["Assets", "Small SDP, mean s", "Large SDP, mean s", "Trace, worst shortfall in %",
                "Gap, worst excess in points", "The same with no limit"],
            rows.GroupBy(row => row.Group[..3], row => row.Measured.Figures).Select(size => new[]
            {
                size.Key, $"{size.Average(figures => figures["SmallSdp"]):0.00}", $"{size.Average(figures => figures["LargeSdp"]):0.00}",
                Worst(size, "trace"), Worst(size, "l-10"), Worst(size, "l-n"),
            }));
    }

    private static string Worst(IEnumerable<Dictionary<string, double>> runs, string name) =>
        $"{runs.Where(figures => figures.ContainsKey(name)).Max(figures => (double?)figures[name]):0.0000}";

    private static Measurement Measure(string stem, Settings settings)
    {
        var portfolio = PortfolioData.ReadMeanVariance(stem);
        var model = (portfolio with { MaxAssets = 10 }).ToModel();
        var optimum = Measurement.Of(settings.Solve(model, new SolveOptions { Gap = 1e-6 }));
        var figures = new Dictionary<string, double>();
        foreach (var diagonal in Published.Keys)
        {
            foreach (var method in Methods)
            {
                var root = settings.Solve(model, new SolveOptions { Method = method, Diagonal = diagonal, Relax = true });
                figures[$"{(diagonal, method)}"] = 100 * (1 - root.Objective!.Value / optimum.Objective!.Value);
            }
        }

        var trace = DiagonalOf(model, DiagonalChoice.SmallSdp, figures).Sum();
        DiagonalOf(model, DiagonalChoice.LargeSdp, figures);
        string Authors(string kind) => settings.PathOf($"mean-variance/diagonals/{kind}/{Path.GetFileName(stem)}.diag");
        if (File.Exists(Authors("s")))
        {
            figures["trace"] = 100 * (1 - trace / PortfolioData.ReadNumbers(Authors("s"))[1..].Sum());
            figures["l-10"] = ExcessOver(PortfolioData.ReadNumbers(Authors("l-10"))[1..], model);
            figures["l-n"] = ExcessOver(PortfolioData.ReadNumbers(Authors("l-n"))[1..], portfolio.ToModel());
        }

        return optimum with { Figures = figures, Fault = figures.Values.Min() < -1 ? "A root bound lies above the optimum." : null };
    }

    private static double[] DiagonalOf(Model model, DiagonalChoice diagonal, Dictionary<string, double> seconds)
    {
        var clock = Stopwatch.StartNew();
        var run = new SolveRun(model, new SolveOptions { Diagonal = diagonal }, new Budget(null, CancellationToken.None), null);
        var entries = ((DenseEngine)new Planner(run).ForcedDenseStep.Engine!).DiagonalByVariable()!;
        seconds[$"{diagonal}"] = clock.Elapsed.TotalSeconds;
        return entries;
    }

    /// <summary>By how many points of a percent our large SDP's root bound falls short of that of the authors' diagonal.</summary>
    private static double ExcessOver(double[] authors, Model model)
    {
        var options = new SolveOptions { Diagonal = DiagonalChoice.LargeSdp, Relax = true };
        var weights = model.Variables.Names.Index().Where(entry => entry.Item.StartsWith("weight", StringComparison.Ordinal))
            .Select(entry => entry.Index);
        var given = new double[model.Variables.Count];
        foreach (var (variable, entry) in weights.Zip(authors))
            given[variable] = entry * (1 - 1e-6); // The authors' diagonals are feasible only to their solver's tolerance.
        var theirs = Solver.Solve(model, options, new Overrides(Diagonal: given), null, CancellationToken.None).Objective!.Value;
        return 100 * (1 - Solver.Solve(model, options).Objective!.Value / theirs);
    }
}
