using System.Text;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Templates.Tests.Commitment;

public sealed class RollingTests
{
    private const int Day = 12;

    private static readonly string[] Reported = ["on", "output", "reserve", "spill", "volume", "shed", "surplus", "charge", "discharge", "energy"];

    /// <summary>Each day is solved from the state of the one before. The week's rulebook knows nothing of states.</summary>
    [Theory]
    [InlineData(0, 3), InlineData(4, 31)]
    public void Seven_rolled_days_pass_the_checker_as_one_week(int lookAhead, double delayHours)
    {
        var random = new Random(lookAhead);
        var shape = JsonNode.Parse(Schedule.Example("unit-commitment.json"))!;
        double[] demand =
            [.. Enumerable.Range(0, 8 * Day).Select(t => Math.Round((double)shape["demand"]![t % Day]! * (0.7 + 0.35 * random.NextDouble())))];
        var (system, joined) = (Change(new ChangedDocument(Layer(shape)), new JsonObject
        {
            ["surplusCost"] = 500,
            ["thermalUnits"] = JsonNode.Parse("""{"gas": {"minUpHours": 10, "shutDownLimit": 90}, "diesel": {"available": null}}"""),
            ["hydroUnits"] = JsonNode.Parse($$"""
                {"high lake": {"delayHours": {{delayHours}}, "minFinalVolume": null, "inflow": 25}, "mill pond": {"minFinalVolume": null} }
                """),
            ["storageUnits"] = JsonNode.Parse("""
                {"battery": {"capacity": 200, "maxCharge": 40, "maxDischarge": 40, "chargeEfficiency": 0.9, "selfDischarge": 0.001,
                             "minFinalEnergy": 50}}
                """),
            ["renewableUnits"] = null,
        }), new Dictionary<string, double>());
        ChangedDocument Over(ChangedDocument basis, int first, int periods) => Change(basis, new JsonObject
        {
            ["periods"] = periods,
            ["demand"] = new JsonArray([.. demand.Skip(first).Take(periods).Select(load => (JsonNode)load)]),
        });

        var (document, start, carried) = (system, (IReadOnlyDictionary<string, double>?)null, 0);
        for (var day = 0; day < 7; day++)
        {
            var problem = Read(document = Over(document, day * Day, Day + lookAhead));
            var values = Solve(problem.Model, new SolveOptions { Gap = 0.01, Start = start }).Values!;
            foreach (var (name, value) in values.Where(entry => Reported.Contains(entry.Key.Split('[')[0])))
            {
                var cut = name.LastIndexOfAny([',', '[']) + 1;
                if (int.Parse(name[cut..^1], System.Globalization.CultureInfo.InvariantCulture) is <= Day and var period)
                    joined[$"{name[..cut]}{day * Day + period}]"] = value;
            }

            var state = problem.StateAfter(Day, values)!;
            carried += state["hydroUnits"]!["high lake"]!["inTransit"] is null ? 0 : 1;
            (document, start) = (Change(document, state), lookAhead == 0 ? null : new StartJson(null, values, null, "$") { Shift = Day }.Resolve([]));
        }

        // Only the objective comes from a solve: with all that is reported held, the week has just its start-up costs left to find.
        var openEnded = JsonNode.Parse("""{"storageUnits": {"battery": {"minFinalEnergy": null}}}""")!.AsObject();
        var week = (Templates.Commitment.CommitmentProblem)Read(Over(Change(system, openEnded), 0, 7 * Day));
        var held = Solve(week.Model, new SolveOptions { Fix = joined });
        Assert.True(held.Status == Status.Optimal, string.Join('\n', held.Warnings));
        Assert.Empty(new Schedule(week.Input, held, JsonNode.Parse(week.Report(held with { Values = joined })!.ToJsonString())).BrokenRules());
        Assert.InRange(carried, 3, 7);
    }

    [Fact]
    public void Reserve_that_was_held_last_keeps_a_unit_from_stopping_at_once()
    {
        const string Text = """
            {"type": "unit-commitment", "periods": 1, "demand": 0, "surplusCost": 1,
             "thermalUnits": {"g": {"minOutput": 10, "maxOutput": 50, "shutDownLimit": 20,
                                    "initialOn": true, "initialOutput": 15, "initialReserve": R}}}
            """;
        double OutputWith(string reserve) =>
            Solve(Schedule.Read(Text.Replace(": R", $": {reserve}")).Model, new SolveOptions()).Values!["output[g,1]"];

        Assert.Equal((0, 10), (OutputWith("5"), Math.Round(OutputWith("6"), 6)));
    }

    [Fact]
    public void A_commitment_that_breaks_a_least_time_names_it()
    {
        var fix = new Dictionary<string, double> { ["on[gas,5]"] = 1, ["on[gas,6]"] = 0, ["on[gas,7]"] = 1 };

        var result = Solve(Schedule.Read(Schedule.Example("unit-commitment.json")).Model, new SolveOptions { Fix = fix });

        Assert.Equal(Status.Infeasible, result.Status);
        Assert.Contains("'minDown[gas,7]'", result.Warnings.Single(warning => warning.Code == "fix-conflict").Message);
    }

    [Fact]
    public void A_shift_moves_the_period_and_no_other_index()
    {
        string[] names = ["on[7,24]", "on[7,25]", "piece[a b,26,30]", "shed[27]", "total", "held[A]", "x[A,25,hot]"];

        var shifted = new StartJson(null, names.ToDictionary(name => name, _ => 1.0), null, "$") { Shift = 24 }.Resolve([]);

        Assert.Equal(["on[7,1]", "piece[a b,2,30]", "shed[3]", "total", "held[A]", "x[A,1,hot]"], shifted.Keys);
    }

    [Fact]
    public void A_shift_finds_the_period_of_every_variable_whatever_its_item_is_called()
    {
        var model = Schedule.Read("""
            {"type": "unit-commitment", "periods": 6, "reserve": 1, "downReserve": 1, "reserveShortfallCost": 9,
             "sheddingCost": 100, "surplusCost": 1,
             "buses": {"B,7": {"demand": 5}, "B,8,9": {"demand": 5}}, "lines": {"L,7]": {"from": "B,7", "to": "B,8,9", "reactance": 1}},
             "thermalUnits": {"G,7": {"bus": "B,7", "startUpCosts": [{"cost": 1}, {"hoursOff": 3, "cost": 2}],
                                      "costCurve": [{"output": 1, "cost": 1}, {"output": 5, "cost": 5}, {"output": 9, "cost": 20}]}},
             "storageUnits": {"S,7": {"bus": "B,7", "capacity": 5, "maxCharge": 1, "maxDischarge": 1}},
             "hydroUnits": {"7": {"bus": "B,7", "maxOutput": 5, "initialVolume": 9}}}
            """).Model;
        static bool HasPart(string name) => name.Split('[')[0] is "piece" or "warmStart";
        static double Period(string name) =>
            double.Parse(name[..^1].Split(',', '[')[HasPart(name) ? ^2 : ^1], System.Globalization.CultureInfo.InvariantCulture);
        var values = model.Variables.Names.ToDictionary(name => name, Period);

        var shifted = new StartJson(null, values, null, "$") { Shift = 2 }.For(model).Resolve([]);

        Assert.Equal(21, values.Keys.Select(name => name.Split('[')[0]).Distinct().Count());
        Assert.Equal(values.Count(entry => entry.Value > 2), shifted.Count);
        Assert.All(shifted, entry => Assert.Equal(entry.Value - 2, Period(entry.Key)));
    }

    [Theory]
    [InlineData("on[gas,1]", 1, "'minDownHours'"), InlineData("on[diesel,4]", 1, "'available'"), InlineData("on[coal,1]", 0, "'shutDownLimit'")]
    [InlineData("output[diesel,4]", 20, "'available'"), InlineData("volume[high lake,12]", 5, "'minFinalVolume'")]
    public void A_held_value_that_breaks_a_bound_names_the_field_behind_it(string variable, double value, string rule) =>
        Assert.Contains($"the rule {rule}", WarningsWith("{}", variable, value).Single(warning => warning.Code == "fix-conflict").Message);

    [Fact]
    public void Held_values_are_not_blamed_for_a_problem_that_has_no_solution_without_them()
    {
        var codes = WarningsWith("""{"sheddingCost": null, "demand": 900}""", "on[coal,5]", 1).Select(warning => warning.Code);

        Assert.Equal(["infeasible-without-fix", "insufficient-capacity"], codes.Where(code => code != "no-conflict"));
    }

    private static IReadOnlyList<Warning> WarningsWith(string changes, string variable, double value)
    {
        var basis = new ChangedDocument(Layer(JsonNode.Parse(Schedule.Example("unit-commitment.json"))!));
        var problem = Read(Change(basis, JsonNode.Parse(changes)!.AsObject()));
        var options = new SolveOptions { Fix = new Dictionary<string, double> { [variable] = value }, SkipsConflict = true };
        return problem.Solve(options, own => Solve(problem.Model, own), Solve).Result.Warnings;
    }

    private static SourceLayer Layer(JsonNode json) => new(Encoding.UTF8.GetBytes(json.ToJsonString()));

    private static ChangedDocument Change(ChangedDocument basis, JsonObject changes) => basis.With(Layer(changes));

    private static Problem Read(ChangedDocument document) => ProblemChanges.Read(document, Modeling.Input.InputLimits.ExpressionDepth);

    private static Result Solve(Model model, SolveOptions options) => Solver.Solve(model, options, null, TestContext.Current.CancellationToken);
}
