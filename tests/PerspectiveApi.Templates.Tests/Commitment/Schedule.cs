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

    /// <summary>For one case of a problem with scenarios, only that case's rows.</summary>
    public IEnumerable<JsonNode> Rows(string table) =>
        Report![table]?.AsArray().Select(row => row!).Where(row => Input.Scenario is null || (string?)row["scenario"] == Input.Scenario.Name) ?? [];

    public double[] Column(string table, string field) => [.. Rows(table).Select(row => (double)row[field]!)];

    public void AssertColumn(string table, string field, params double[] expected) =>
        Assert.Equal(expected, Column(table, field), (one, other) => Math.Abs(one - other) <= 1e-3 * Math.Max(1, Math.Abs(one)));

    /// <summary>Reads only the report and the objective.</summary>
    public List<string> BrokenRules()
    {
        if (Input.Scenarios.Count == 0)
            return BrokenRules(Objective, hasTotals: true);
        var cases = Input.Cases.Select(each => new Schedule(each, Result, Report)).ToList();
        var costs = Column("scenarios", "cost");
        double[] totals = [cases.Zip(costs, (each, cost) => each.Input.Probability * cost).Sum(), .. Totals()];
        return [.. cases.Zip(costs).SelectMany(each => each.First.BrokenRules(each.Second, hasTotals: false)), .. Differences(totals, Objective)];
    }

    private static IEnumerable<string> Differences(double[] totals, double cost) =>
        totals.Where(total => !(Math.Abs(total - cost) <= 1e-6 * Math.Max(1, Math.Abs(cost)))).Select(total => $"cost {cost}, not {total}");

    private double[] Totals()
    {
        string[] kinds = ["noLoadCost", "productionCost", "startUpCost", "shutDownCost", "sheddingCost", "surplusCost", "reserveShortfallCost"];
        return [kinds.Sum(kind => (double)Report![kind]!), Column("units", "cost").Sum() + kinds[4..].Sum(kind => (double)Report![kind]!)];
    }

    private List<string> BrokenRules(double statedCost, bool hasTotals)
    {
        var rows = Rows("schedule").ToLookup(row => (string)row["unit"]!);
        var commitment = Input.Thermal.Select(unit => rows[unit.Name].Select(row => (bool)row["on"]!).ToArray()).ToList();
        var modes = Input.Storage.Select(unit => rows[unit.Name].Select(row => Math.Sign((double)row["output"]!)).ToArray()).ToList();
        var (rules, values) = (new Rulebook(Input, commitment, modes), Quantities());
        foreach (var (name, lines) in rules.Maxima)
            values[name] = lines.Max(line => line.At(Value));

        var cost = rules.Cost.At(Value) + rules.Squares.Sum(square => square.Factor * Math.Pow(Value(square.Name), 2));
        return
        [
            .. Input.Thermal.Zip(commitment, (unit, on) => Rulebook.BrokenBy(unit, on, Input.Horizon.Hours)).OfType<string>(),
            .. rules.Rules.Where(rule => !(rule.Slack.At(Value) >= -Tolerance)).Select(rule => rule.Rule),
            .. values.Where(value => value.Value < 0 && !rules.Maxima.ContainsKey(value.Key)).Select(value => $"sign of {value.Key}"),
            .. Rows("schedule").Where(row => (bool?)row["on"] == false && ((double)row["output"]!, (double)row["reserve"]!) != (0, 0))
                .Select(row => $"idleness of {row["unit"]} in {row["period"]}"),
            .. rules.Levels.Where(level => Math.Abs(level.Value.At(Value) - Value(level.Key)) > Tolerance).Select(level => level.Key),
            .. Differences([statedCost, .. hasTotals ? Totals() : []], cost),
        ];

        double Value(string name) => values[name];
    }

    private Dictionary<string, double> Quantities()
    {
        Dictionary<string, double> values = [];
        foreach (var row in Rows("schedule"))
        {
            var power = row["charge"] is null ? "output" : "charge";
            foreach (var field in new[] { power, "discharge", "energy", "reserve", "downReserve", "spill", "volume" })
                values[$"{field} {row["unit"]} {row["period"]}"] = (double?)row[field] ?? 0;
        }

        foreach (var (position, row) in Rows(Input.Buses.Count > 1 ? "buses" : "periods").Index())
        {
            foreach (var field in new[] { "shed", "surplus" })
                values[$"{field} {position / Input.Horizon.Periods} {row["period"]}"] = (double)row[field]!;
        }

        foreach (var row in Rows("periods"))
        {
            foreach (var field in new[] { "reserveShortfall", "downReserveShortfall" })
                values[$"{field} {row["period"]}"] = (double?)row[field] ?? 0;
        }

        foreach (var row in Rows("lines"))
        {
            values[$"forward {row["line"]} {row["period"]}"] = Math.Max((double)row["flow"]!, 0);
            values[$"back {row["line"]} {row["period"]}"] = Math.Max(-(double)row["flow"]!, 0);
        }

        return values;
    }
}
