using System.Text;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>
/// A frontier of 50 points in one request, against a separate solve at each of its returns, on the 200-asset <c>pard</c> instances.
/// </summary>
internal sealed class FrontierFamily : IFamily
{
    private const int Points = 50;

    public IEnumerable<Run> Runs(Settings settings) =>
        from limit in new int?[] { 10, null }
        from stem in MeanVarianceFamily.Stems(settings)
        where Path.GetFileName(stem).StartsWith("pard200", StringComparison.Ordinal)
        let variant = limit is null ? "no limit" : $"at most {limit}"
        select new Run($"{Path.GetFileName(stem)} {variant}", variant, () =>
            Measure(PortfolioData.ReadMeanVariance(stem) with { MaxAssets = limit }, settings));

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
        (Problem, Result) Trace() => read.Solve(
            new SolveOptions { TimeLimit = settings.TimeLimit }, own => Solver.Solve(read.Model, own), (model, own) => Solver.Solve(model, own));

        // The greatest return is found by an engine that the runner's warm-up leaves cold. Nothing else carries over from this first trace.
        Trace();
        GC.Collect();
        var before = Environment.CpuUsage.TotalTime;
        var (problem, result) = Trace();
        var (together, apart) = (Environment.CpuUsage.TotalTime - before, TimeSpan.Zero);
        var points = problem.Report(result)!["frontier"]!.AsArray();
        var (seconds, fault, rows) = (0.0, (string?)null, read.Model.Constraints);
        foreach (var point in points)
        {
            var lower = rows.Lower.SetItem(rows.Names.IndexOf("return"), (double)point!["minReturn"]!);
            before = Environment.CpuUsage.TotalTime;
            var alone = Solver.Solve(read.Model with { Constraints = rows with { Lower = lower } }, new() { TimeLimit = settings.TimeLimit });
            (seconds, apart) = (seconds + alone.Statistics.Seconds, apart + (Environment.CpuUsage.TotalTime - before));
            if (!(Math.Abs((double?)point["variance"] / alone.Objective - 1 ?? 1) <= 2e-4))
                fault = $"Point {point["point"]} has the variance {point["variance"]}, but a solve of its own gives {alone.Objective}.";
        }

        return Measurement.Of(result) with
        {
            IsProved = points.Count(point => (string?)point!["status"] == "optimal") == Points,
            Fault = fault,
            Figures = new() { ["separate"] = seconds, ["processorShare"] = together / apart },
        };
    }
}
