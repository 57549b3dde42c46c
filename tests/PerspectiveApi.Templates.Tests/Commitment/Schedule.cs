using System.Text;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates.Commitment;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Tests.Commitment;

/// <summary>A solved problem. Whenever there is a report, it has been checked against the <see cref="Rulebook"/>.</summary>
internal sealed record Schedule(CommitmentInput Input, Result Result, JsonNode? Report)
{
    private const double Tolerance = 1e-5;

    public double Objective => Result.Objective!.Value;

    public static CommitmentProblem Read(string text, string format = "json") =>
        Assert.IsType<CommitmentProblem>(ProblemReader.Read(Encoding.UTF8.GetBytes(text), format));

    public static string Example(string file) => File.ReadAllText(Repository.PathOf($"examples/{file}"));

    public static Schedule Of(string text, string format = "json") => Of(Read(text, format));

    public static Schedule Of(Problem problem, double gap = 1e-8, bool relax = false, Method method = Method.Auto)
    {
        var options = new SolveOptions { Gap = gap, Relax = relax, Method = method, SkipsConflict = true };
        var result = Solve(problem.Model, options);
        result = result with { Warnings = problem.WarningsOf(result, options, Solve) };
        var report = problem.Report(result) is { } built ? JsonNode.Parse(built.ToJsonString()) : null;
        var schedule = new Schedule(((CommitmentProblem)problem).Input, result, report);
        if (report is not null)
            Assert.Empty(schedule.BrokenRules());
        return schedule;

        static Result Solve(Model model, SolveOptions options) => Solver.Solve(model, options, null, TestContext.Current.CancellationToken);
    }

    public IEnumerable<JsonNode> Rows(string table) => Report![table]?.AsArray().Select(row => row!) ?? [];

    public double[] Column(string table, string field) => [.. Rows(table).Select(row => (double)row[field]!)];

    public void AssertColumn(string table, string field, params double[] expected) =>
        Assert.Equal(expected, Column(table, field), (one, other) => Math.Abs(one - other) <= 1e-3 * Math.Max(1, Math.Abs(one)));

    /// <summary>Reads only the report and the objective.</summary>
    public List<string> BrokenRules()
    {
        var rows = Rows("schedule").ToLookup(row => (string)row["unit"]!);
        var commitment = Input.Thermal.Select(unit => rows[unit.Name].Select(row => (bool)row["on"]!).ToArray()).ToList();
        var (rules, values) = (new Rulebook(Input, commitment), Quantities());
        foreach (var (name, lines) in rules.Maxima)
            values[name] = lines.Max(line => line.At(Value));

        var cost = rules.Cost.At(Value) + rules.Squares.Sum(square => square.Factor * Math.Pow(Value(square.Name), 2));
        string[] kinds = ["noLoadCost", "productionCost", "startUpCost", "sheddingCost", "surplusCost"];
        double[] totals =
            [Objective, kinds.Sum(kind => (double)Report![kind]!), Column("units", "cost").Sum() + kinds[3..].Sum(kind => (double)Report![kind]!)];
        return
        [
            .. Input.Thermal.Zip(commitment, (unit, on) => Rulebook.BrokenBy(unit, on, Input.Horizon.Hours)).OfType<string>(),
            .. rules.Rules.Where(rule => !(rule.Slack.At(Value) >= -Tolerance)).Select(rule => rule.Rule),
            .. values.Where(value => value.Value < 0 && !rules.Maxima.ContainsKey(value.Key)).Select(value => $"sign of {value.Key}"),
            .. Rows("schedule").Where(row => (bool?)row["on"] == false && ((double)row["output"]!, (double)row["reserve"]!) != (0, 0))
                .Select(row => $"idleness of {row["unit"]} in {row["period"]}"),
            .. rules.Volumes
                .Where(volume => Math.Abs(volume.Value.At(Value) - Value($"volume {volume.Key.Unit} {volume.Key.Period}")) > Tolerance)
                .Select(volume => $"volume of {volume.Key}"),
            .. totals.Where(total => !(Math.Abs(total - cost) <= 1e-6 * Math.Max(1, Math.Abs(cost)))).Select(total => $"cost {cost}, not {total}"),
        ];

        double Value(string name) => values[name];
    }

    private Dictionary<string, double> Quantities()
    {
        Dictionary<string, double> values = [];
        foreach (var row in Rows("schedule"))
        {
            foreach (var field in new[] { "output", "reserve", "spill", "volume" })
                values[$"{field} {row["unit"]} {row["period"]}"] = (double?)row[field] ?? 0;
        }

        foreach (var (position, row) in Rows(Input.Buses.Count > 1 ? "buses" : "periods").Index())
        {
            foreach (var field in new[] { "shed", "surplus" })
                values[$"{field} {position / Input.Horizon.Periods} {row["period"]}"] = (double)row[field]!;
        }

        foreach (var row in Rows("lines"))
        {
            values[$"forward {row["line"]} {row["period"]}"] = Math.Max((double)row["flow"]!, 0);
            values[$"back {row["line"]} {row["period"]}"] = Math.Max(-(double)row["flow"]!, 0);
        }

        return values;
    }
}
