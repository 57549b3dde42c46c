using System.Text;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>A frontier of 50 points in one request, against a separate solve at each of its returns, on the 200-asset <c>pard</c> instances.</summary>
internal sealed class FrontierFamily : IFamily
{
    private const int Points = 50;

    public IEnumerable<Run> Runs(Settings settings) =>
        from limit in new int?[] { 10, null }
        from stem in MeanVarianceFamily.Stems(settings)
        where Path.GetFileName(stem).StartsWith("pard200", StringComparison.Ordinal)
        let variant = limit is null ? "no limit" : $"at most {limit}"
        select new Run($"{Path.GetFileName(stem)} {variant}", variant, () => Measure(PortfolioData.ReadMeanVariance(stem) with { MaxAssets = limit }, settings));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Holdings", "All points proved", "Frontier, mean s", "Separate solves, mean s", "Frontier ÷ separate", "At worst"],
        Table.GroupsAndTotal(rows).Select(group =>
        {
            var (runs, together, apart) = (group.Runs, group.Runs.Average(run => run.Seconds), group.Runs.Average(run => run.Figures["separate"]));
            return new[]
            {
                group.Name, Table.Proved(runs), $"{together:0.000}", $"{apart:0.000}", $"{together / apart:0.00}",
                $"{runs.Max(run => run.Seconds / run.Figures["separate"]):0.00}",
            };
        }));

    private static Measurement Measure(PortfolioData portfolio, Settings settings)
    {
        var request = JsonNode.Parse(portfolio.ToJson())!;
        request["frontier"] = Points;
        var read = ProblemReader.Read(Encoding.UTF8.GetBytes(request.ToJsonString()));
        GC.Collect();
        var (problem, result) = read.Solve(
            new SolveOptions { TimeLimit = settings.TimeLimit }, own => Solver.Solve(read.Model, own), (model, options) => Solver.Solve(model, options));
        var points = problem.Report(result)!["frontier"]!.AsArray();
        var (seconds, fault, rows) = (0.0, (string?)null, read.Model.Constraints);
        foreach (var point in points)
        {
            var lower = rows.Lower.SetItem(rows.Names.IndexOf("return"), (double)point!["minReturn"]!);
            var alone = settings.Solve(read.Model with { Constraints = rows with { Lower = lower } });
            seconds += alone.Statistics.Seconds;
            if (!(Math.Abs((double?)point["variance"] / alone.Objective - 1 ?? 1) <= 2e-4))
                fault = $"Point {point["point"]} has the variance {point["variance"]}, but a solve of its own gives {alone.Objective}.";
        }

        return Measurement.Of(result) with
        {
            IsProved = points.Count(point => (string?)point!["status"] == "optimal") == Points,
            Fault = fault,
            Figures = new() { ["separate"] = seconds },
        };
    }
}
