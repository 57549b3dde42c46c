using PerspectiveApi.Modeling;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>The first <c>.mod</c> file of each size: <c>cuts</c> against <c>conic</c> at 0.5%, and <c>auto</c> at 0.01%.</summary>
internal sealed class CommitmentMethodsFamily : IFamily
{
    private const double LongRun = 300;

    public double TimeLimit => 20;

    public IEnumerable<Run> Runs(Settings settings) => CommitmentFamily.Files(settings).DistinctBy(file => file.Size).SelectMany(file =>
    {
        Run Of(string name, Settings limited, SolveOptions options) =>
            new($"{file.Name} {name}", file.Size, () => Measurement.Of(limited.Solve(ProblemReader.ReadFile(file.Path).Model, options)));
        return new[]
        {
            Of("cuts", settings, new() { Method = Method.Cuts, Gap = CommitmentFamily.RoughGap }),
            Of("conic", settings, new() { Method = Method.Conic, Gap = CommitmentFamily.RoughGap }),
            Of("auto", settings with { TimeLimit = LongRun }, new()),
        };
    });

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Thermal + hydro", "`cuts` to 0.5%", "`conic` to 0.5%", "`auto` to 0.01%"],
        rows.GroupBy(row => row.Group).Select(size => new[] { size.Key, Cell(size, "cuts"), Cell(size, "conic"), Cell(size, "auto") }));

    private static string Cell(IEnumerable<Row> rows, string method) =>
        rows.FirstOrDefault(row => row.Name.EndsWith(method, StringComparison.Ordinal))?.Measured switch
        {
            null => "",
            { IsProved: true } run => $"{run.Seconds:0.0} s",
            { Gap: { } gap } => $"{gap:0.000%} left",
            _ => "no solution",
        };
}
