using System.Globalization;
using PerspectiveApi.Benchmarks.Peers;
using PerspectiveApi.Modeling;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>Nine operations models as Pyomo wrote them, to a gap of 0.1%, beside SCIP under the same time limit.</summary>
internal sealed class EverydayFamily : IFamily
{
    private const double Gap = 1e-3;

    public double TimeLimit => 10;

    public IEnumerable<Run> Runs(Settings settings) => File.ReadLines(settings.PathOf("everyday/known-values.csv"))
        .Select(line => line.Split(','))
        .Where(cells => cells[1] == "nl")
        .Select(cells => new Run(cells[0], $"`{cells[0]}`", () => Measure(cells[0], double.Parse(cells[3], CultureInfo.InvariantCulture), settings)));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Model", "Gap", "Nodes and time", "SCIP, s"],
        rows.Select(row => new[] { row.Group, $"{row.Measured.Gap:0.00%}", Table.NodesAndTime(row.Measured), Table.PeerSeconds(row.Measured.Scip) }));

    /// <param name="bestValue">Of a known solution, which may not be the optimum.</param>
    private static Measurement Measure(string name, double bestValue, Settings settings)
    {
        var instance = new MinlpInstance(name, settings.PathOf($"everyday/{name}.nl.gz"), IsConvex: true, Switched: 0, bestValue, double.NaN);
        var model = ProblemReader.ReadFile(instance.Path).Model;
        var result = settings.Solve(model, new SolveOptions { Gap = Gap });
        return Measurement.Of(result) with
        {
            Fault = instance.Contradiction(model.Sense, result),
            Scip = Scip.Run(instance.Path, settings.TimeLimit, settings, Gap),
        };
    }
}
