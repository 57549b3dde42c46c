using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>Every public file of the general formats, solved briefly. No result may contradict its published value.</summary>
internal sealed class FormatsFamily : IFamily
{
    private const string Refused = "refused";

    public double TimeLimit => 3;

    public IEnumerable<Run> Runs(Settings settings) => FormatSample.Folders
        .SelectMany(folder => FormatSample.In(folder, settings.PathOf(folder)))
        .Select(sample => new Run($"{sample.Folder}/{sample.Name}", $"`{sample.Folder}`", () => Measure(sample, settings)));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Folder", "Proved", "With a solution only", "Read, but refused by the solver", "Contradictions"],
        Table.GroupsAndTotal(rows).Select(group => new[]
        {
            group.Name, Table.Proved(group.Runs), $"{group.Runs.Count(run => !run.IsProved && run.Objective is not null)}",
            $"{group.Runs.Count(run => run.Figures.ContainsKey(Refused))}", $"{group.Runs.Count(run => run.Fault is not null)}",
        }));

    private static Measurement Measure(FormatSample sample, Settings settings)
    {
        var model = ProblemReader.ReadFile(sample.Path).Model;
        try
        {
            var result = settings.Solve(model);
            return Measurement.Of(result) with
            {
                IsProved = result.Status is Status.Optimal or Status.Infeasible or Status.Unbounded,
                Fault = sample.Contradiction(model.Sense, result),
            };
        }
        catch (UnsupportedException)
        {
            return new Measurement(IsProved: false, null, null, 0, 0) { Figures = { [Refused] = 1 } };
        }
    }
}
