using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates;
using PerspectiveApi.Templates.Generation;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>Unit commitment to 0.5% after the demand has changed by 2%: from nothing, and from the schedule for the old demand.</summary>
internal sealed class WarmStartFamily : IFamily
{
    private const double Change = 0.02;

    private static readonly SolveOptions Options = new() { Gap = 0.005 };

    public IEnumerable<Run> Runs(Settings settings) =>
        from size in (int[])[20, 50, 100]
        from kind in (string[])["thermal", "hydro"]
        from direction in (string[])["up", "down", "mixed"]
        select new Run($"{kind}-{size}-{direction}", $"{size} units", () => Measure(settings, new() { Size = size, Class = kind }, direction));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["System", "Reached 0.5%", "Cold, mean s", "Warm, mean s", "Times faster", "Least"],
        Table.GroupsAndTotal(rows).Select(group => new[]
        {
            group.Name, Table.Proved(group.Runs), $"{group.Runs.Average(run => run.Figures["cold"]):0.00}",
            $"{group.Runs.Average(run => run.Seconds):0.00}",
            $"{group.Runs.Sum(run => run.Figures["cold"]) / group.Runs.Sum(run => run.Seconds):0.0}",
            $"{group.Runs.Min(run => run.Figures["cold"] / run.Seconds):0.0}",
        }));

    private static Measurement Measure(Settings settings, GeneratorOptions system, string direction)
    {
        using var text = new MemoryStream();
        Generators.Write("unit-commitment", system, text);
        var (problem, random) = (JsonNode.Parse(text.ToArray())!, new Random(1));
        var earlier = settings.Solve(ProblemReader.Read(text.ToArray()).Model, Options);
        foreach (var load in problem["demand"]!.AsArray().ToList())
            load!.ReplaceWith((double)load * (direction == "up" || (direction == "mixed" && random.Next(2) == 0) ? 1 + Change : 1 - Change));
        var model = ProblemReader.Read(JsonSerializer.SerializeToUtf8Bytes(problem)).Model;

        var (cold, warm) = (settings.Solve(model, Options), settings.Solve(model, Options with { Start = earlier.Values }));
        static bool Contradicts(Result one, Result other) => one.Bound > other.Objective * (1 + 1e-7);
        return Measurement.Of(warm) with
        {
            Fault = Contradicts(cold, warm) || Contradicts(warm, cold) ? "One run's bound is above the other's solution." : null,
            Figures = new() { ["cold"] = cold.Statistics.Seconds },
        };
    }
}
