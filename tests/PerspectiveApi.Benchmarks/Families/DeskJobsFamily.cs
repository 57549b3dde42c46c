using System.Diagnostics;
using System.Globalization;
using System.Text;
using PerspectiveApi.Benchmarks.Peers;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>
/// The portfolio and regression jobs that the script everyday.py writes, to a gap of 0.1%, on three seeds. The script lies in the folder tools
/// beside the data, and needs NumPy. Only the first seed has known values. The memory is the process's peak so far.
/// </summary>
internal sealed class DeskJobsFamily : IFamily
{
    private const double Gap = 1e-3;
    private const int Seeds = 3;
    private const string Script = "everyday.py";

    /// <summary>The known values have seven digits.</summary>
    private const double Digits = 1e-6;

    public double TimeLimit => 10;

    public IEnumerable<Run> Runs(Settings settings) =>
        from seed in Enumerable.Range(1, Seeds)
        from cells in File.ReadLines(settings.PathOf("everyday/known-values.csv")).Select(line => line.Split(','))
        where cells[1] == Script
        let known = seed == 1 && cells[3] != "" ? double.Parse(cells[3], CultureInfo.InvariantCulture) : (double?)null
        select new Run($"{cells[0]}, seed {seed}", cells[0], () => Measure(cells[0], seed, known, settings));

    public string Tabulate(IReadOnlyList<Row> rows) => Table.Markdown(
        ["Job", "First solution, s", "Nodes and time", "Better than the best known by", "Peak MB so far"],
        rows.Select(row => new[]
        {
            row.Name, Figure(row, "first", "0.00"), Table.NodesAndTime(row.Measured), Figure(row, "gain", "0.00%"), Figure(row, "megabytes", "0"),
        }));

    private static string Figure(Row row, string name, string format) =>
        row.Measured.Figures.TryGetValue(name, out var figure) ? figure.ToString(format, CultureInfo.InvariantCulture) : "";

    private static Measurement Measure(string name, int seed, double? known, Settings settings)
    {
        var text = Programs.Run(settings.Python ?? "python3", "-B", settings.PathOf($"../tools/{Script}"), name, $"{seed}");
        var (model, first) = (ProblemReader.Read(Encoding.UTF8.GetBytes(text)).Model, new FirstSolution());
        GC.Collect();
        var result = Solver.Solve(model, new SolveOptions { Gap = Gap, TimeLimit = settings.TimeLimit }, first);
        var measured = Measurement.Of(result);
        measured.Figures["megabytes"] = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6;
        if (first.Seconds is { } seconds)
            measured.Figures["first"] = seconds;
        double? Gain(double? value) => (model.Sense == Sense.Maximize ? 1 : -1) * (value - known) / Math.Abs(known ?? 1);
        if (Gain(result.Objective) is { } gain)
            measured.Figures["gain"] = gain;
        return measured with { Fault = Gain(result.Bound) < -Digits ? $"The bound {result.Bound} cuts off the known value {known}." : null };
    }

    private sealed class FirstSolution : IProgress<SolveProgress>
    {
        public double? Seconds { get; private set; }

        public void Report(SolveProgress value) => Seconds ??= value.Objective is null ? null : value.Seconds;
    }
}
