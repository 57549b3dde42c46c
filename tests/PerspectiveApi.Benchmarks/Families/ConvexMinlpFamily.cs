using System.Globalization;
using System.Text.RegularExpressions;
using PerspectiveApi.Modeling;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>A public benchmark of convex models at a gap of 1%, beside the times that its authors give for Gurobi on their machine.</summary>
internal sealed partial class ConvexMinlpFamily : IFamily
{
    private const double Gap = 0.01;

    /// <summary>Of the geometric mean, in seconds.</summary>
    private const double Shift = 0.1;

    public double TimeLimit => 20;

    public IEnumerable<Run> Runs(Settings settings) => File.ReadLines(settings.PathOf("convex-minlp/known-values.csv")).Skip(1)
        .Select(line => line.Split(','))
        .Select(cells => new Run(cells[0], SeriesOf(cells[0]), () => Measure(cells, settings)));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Series", "Proved", "Gurobi proved", "With a solution", "Mean s", "Gurobi, mean s", "Gurobi ÷ ours", "Slower on"],
        Table.GroupsAndTotal([.. rows.OrderBy(row => row.Group == "others").ThenBy(row => row.Group, StringComparer.Ordinal)]).Select(group =>
        {
            var ours = Table.ShiftedMean(group.Runs.Select(run => Math.Min(run.Seconds, run.Figures["limit"])), Shift);
            var theirs = Table.ShiftedMean(group.Runs.Select(run => Math.Min(run.Figures["gurobi"], run.Figures["limit"])), Shift);
            var provedByGurobi = group.Runs.FindAll(run => run.Figures["gurobi"] < run.Figures["limit"]);
            return new[]
            {
                group.Name, Table.Proved(group.Runs), $"{provedByGurobi.Count}", $"{group.Runs.Count(run => run.Objective is not null)}",
                $"{ours:0.000}", $"{theirs:0.000}", $"{theirs / ours:0.0}", $"{provedByGurobi.Count(run => run.Figures["gurobi"] < run.Seconds)}",
            };
        }));

    private static Measurement Measure(string[] cells, Settings settings)
    {
        double Number(int cell) => double.TryParse(cells[cell], CultureInfo.InvariantCulture, out var value) ? value : double.NaN;
        var instance = new MinlpInstance(cells[0], settings.PathOf($"convex-minlp/{cells[1]}"), IsConvex: true, Switched: 0, Number(3), Number(4));
        var model = ProblemReader.ReadFile(instance.Path).Model;
        var result = settings.Solve(model, new SolveOptions { Gap = Gap });
        return Measurement.Of(result) with
        {
            Fault = instance.Contradiction(model.Sense, result),
            Figures = new() { ["gurobi"] = Number(5), ["limit"] = settings.TimeLimit },
        };
    }

    private static string SeriesOf(string name) => Series().Match(name) is { Success: true } match ? $"`{match.Value}*`" : "others";

    [GeneratedRegex("^(batch|clay|cvxnonsep|flay|p_ball|slay|sssd|tls|(r?syn|fo|m|no|o)(?=[0-9]))")]
    private static partial Regex Series();
}
