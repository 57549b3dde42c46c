using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates.Generation;

namespace PerspectiveApi.Templates.Tests.Commitment;

public sealed class OutageTests
{
    /// <summary>Two equal lines bring cheap power to a city, and one more goes on to a farm.</summary>
    private const string Corridor = """
        {"type": "unit-commitment", "periods": 1, "lineOutages": true, "buses": {"coast": {}, "city": {"demand": 150}, "farm": {}},
         "lines": {"north": {"from": "coast", "to": "city", "reactance": 1, "limit": 100},
                   "south": {"from": "coast", "to": "city", "reactance": 1, "limit": 100, "emergencyLimit": 120},
                   "spur": {"from": "city", "to": "farm", "reactance": 1}},
         "thermalUnits": {"cheap": {"bus": "coast", "maxOutput": 300, "linearCost": 10}, "dear": {"bus": "city", "maxOutput": 90, "linearCost": 50}}}
        """;

    [Fact]
    public void Two_lines_carry_only_what_the_weaker_could_alone()
    {
        var schedule = Schedule.Of(Corridor);

        schedule.AssertColumn("lines", "flow", 50, 50, 0);
        schedule.AssertColumn("lines", "outageFlow", 100, 100, 0);
        schedule.AssertColumn("lines", "outagePrice", 40, 0, 0);
        schedule.AssertColumn("lines", "congestionPrice", 0, 0, 0);
        Assert.Equal("south", (string?)schedule.Report!["lines"]![0]!["worstOutage"]);
        Assert.Equal(0, schedule.Result.Duals!.Fixed!["outage[north,south,1]"], tolerance: 1e-6);
    }

    /// <summary>One more MW on the north line brings two more to the city, which saves 80, of which the soft rule takes 30.</summary>
    [Fact]
    public void A_congestion_price_counts_the_problem_s_own_rules()
    {
        var problem = JsonNode.Parse(Corridor)!;
        problem["lines"]!["north"]!["limit"] = 40;
        problem["lines"]!["north"]!["emergencyLimit"] = 90;
        problem["constraints"] = JsonNode.Parse("""[{"expression": "flow[north,1] <= 10", "penalty": 30}]""");
        var read = Schedule.Read(problem.ToJsonString());

        var report = read.Report(Solve(read.Model, new SolveOptions()))!;

        Assert.NotEmpty(read.Model.LazyRows);
        Assert.Equal(50, (double)report["lines"]![0]!["congestionPrice"]!, tolerance: 1e-4);
    }

    [Fact]
    public void An_infeasible_day_names_the_outage_in_its_way() => Assert.EndsWith(
        "10 MW in hour 1 at the bus 'city'. It is held back by the emergency limit of 'north' after the loss of 'south'.",
        Schedule.Of(Corridor.Replace("150", "200", StringComparison.Ordinal)).Result.Warnings[^1].Message);

    [Theory]
    [InlineData("\"reactance\": 1}", "\"reactance\": 1, \"outage\": true}", "$.lines.spur.outage", "splits the network")]
    [InlineData("1, \"limit\": 100}", "-1, \"limit\": 100}", "$.lines", "reactances cancel")]
    public void An_outage_with_no_flows_is_refused(string before, string after, string place, string cause)
    {
        var error = Assert.Throws<InvalidInputException>(() => Schedule.Read(Corridor.Replace(before, after, StringComparison.Ordinal))).Errors[0];

        Assert.Equal(place, error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Theory, InlineData("limit", "congestionPrice"), InlineData("emergencyLimit", "outagePrice")]
    public void The_price_of_a_limit_agrees_with_finite_differences(string field, string price)
    {
        const double Step = 0.02;
        var priced = 0;
        for (var seed = 0; seed < 30; seed++)
        {
            var problem = new RandomSystem(seed, 1).Draw(2, hasGrid: true, Extras.Outages);
            var emergency = field == "limit" ? 45.0 + seed : 12 + seed;
            foreach (var (_, line) in problem["lines"]!.AsObject())
                (line!["limit"], line["emergencyLimit"]) = (0.7 * (double?)line["limit"]?[0] ?? 20, emergency);
            if (Schedule.Of(problem.ToJsonString()) is not { Report: not null } schedule)
                continue;
            var commitment = schedule.Rows("schedule").Take(2).Select(row => new[] { (bool)row["on"]! }).ToList();
            foreach (var row in schedule.Rows("lines").Where(row => row[price] is not null))
            {
                var slope = -(double)row[price]!;
                Assert.InRange(slope, (SlopeTo(-Step) ?? -1e9) - 0.02, SlopeTo(Step)!.Value + 0.02);
                priced += slope < -1 ? 1 : 0;

                double? SlopeTo(double change) => (CostWith(change) - CostWith(0)) / (change * schedule.Input.Horizon.Hours);

                double? CostWith(double change)
                {
                    var copy = problem.DeepClone();
                    var line = copy["lines"]![(string)row["line"]!]!;
                    line[field] = (double)line[field]! + change;
                    return Enumeration.Dispatch(Schedule.Read(copy.ToJsonString()).Input, commitment, []);
                }
            }
        }

        Assert.InRange(priced, 3, 120);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void Adding_rows_as_they_bind_gives_the_optimum_with_all_of_them(bool relax)
    {
        var (model, options) = (Grid(), new SolveOptions { Relax = relax, Gap = 1e-6 });

        var (lazy, whole) = (Solve(model, options), Solve(model with { LazyRows = [] }, options));

        Assert.Equal((Status.Optimal, Status.Optimal), (lazy.Status, whole.Status));
        Assert.Equal(whole.Objective!.Value, lazy.Objective!.Value, 2e-6 * whole.Objective.Value);
        Assert.Equal(whole.Duals!.Relaxation!.Keys, lazy.Duals!.Relaxation!.Keys);
        Assert.Contains(lazy.Duals.Relaxation, dual => dual.Key.StartsWith("outage[", StringComparison.Ordinal) && Math.Abs(dual.Value) > 1e-3);
    }

    [Theory, InlineData(1), InlineData(3), InlineData(8), InlineData(int.MaxValue)]
    public void A_solve_that_is_stopped_shows_only_schedules_that_withstand_every_outage(int reports)
    {
        var model = Grid();
        using var stop = new CancellationTokenSource();
        var listener = new Listener(reports, stop);

        var result = Solver.Solve(model, new SolveOptions(), listener, stop.Token);

        Assert.Equal(result.Values is null ? Status.NoSolution : result.Limit is null ? Status.Optimal : Status.Feasible, result.Status);
        Assert.True(result.Values is not null || listener.Schedules.Count == 0);
        foreach (var values in listener.Schedules.Append(result.Values).OfType<IReadOnlyDictionary<string, double>>())
            Assert.InRange(SolutionChecker.MaxViolation(model, [.. model.Variables.Names.Select(name => values[name])]), 0, 1e-6);
    }

    [Fact]
    public void A_julia_contingency_is_an_outage_under_the_emergency_limits()
    {
        var text = Schedule.Example("julia-layout.json").Replace("\"Buses\": {", """
            "Transmission lines": {"l": {"Source bus": "b0", "Target bus": "b1", "Susceptance (S)": 4, "Emergency flow limit (MW)": 7},
                                   "m": {"Source bus": "b0", "Target bus": "b1", "Susceptance (S)": 1}},
            "Contingencies": {"c": {"Affected lines": ["m"]}},
            "Buses": {"b0": {"Load (MW)": 9},
            """, StringComparison.Ordinal);
        var changed = new Formats.Json.Changes.ChangedDocument(Templates.Commitment.Importers.TemplateForm.Of(Schedule.Read(text)));

        foreach (var problem in new[] { Schedule.Read(text), ProblemChanges.Read(changed, InputLimits.ExpressionDepth) })
            Assert.All(Schedule.Of(problem).Column("buses", "shed").Take(3), shed => Assert.Equal(2, shed, tolerance: 1e-5));
    }

    private static Model Grid()
    {
        var text = new MemoryStream();
        Generators.Write("unit-commitment", new() { Class = "grid", Size = 15, Periods = 3 }, text);
        var problem = JsonNode.Parse(text.ToArray())!;
        (problem["lineOutages"], problem["sheddingCost"], problem["surplusCost"]) = (true, 1000, 100);
        foreach (var (_, line) in problem["lines"]!.AsObject())
            line!["limit"] = 40;
        return Schedule.Read(problem.ToJsonString()).Model;
    }

    private static Result Solve(Model model, SolveOptions options) => Solver.Solve(model, options, null, TestContext.Current.CancellationToken);

    /// <summary>Keeps the schedules that are reported, and cancels after so many reports.</summary>
    private sealed class Listener(int reports, CancellationTokenSource stop) : IProgress<SolveProgress>
    {
        private int seen;

        public List<IReadOnlyDictionary<string, double>> Schedules { get; } = [];

        public void Report(SolveProgress value)
        {
            if (value.Values is { } values)
                Schedules.Add(values);
            if (++seen == reports)
                stop.Cancel();
        }
    }
}
