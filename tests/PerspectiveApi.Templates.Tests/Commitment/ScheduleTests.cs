using System.Text;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Generation;

namespace PerspectiveApi.Templates.Tests.Commitment;

/// <summary>Cases that are small enough to work out on paper.</summary>
public sealed class ScheduleTests
{
    private const string TwoUnits = """
        "A": {"minOutput": 20, "maxOutput": 100, "noLoadCost": 100, "linearCost": 10, "quadraticCost": 0.05},
        "B": {"minOutput": 30, "maxOutput": 120, "noLoadCost": 300, "linearCost": 12, "quadraticCost": 0.02}
        """;

    /// <summary>A runs at 60 MW for 880 an hour, and B at 100 MW for 1,700.</summary>
    [Theory, InlineData(60), InlineData(15)]
    public void Two_units_have_their_two_prices_for_each_megawatt_hour(int minutes)
    {
        var (schedule, hours) = (Schedule.Of(Problem(1, $"\"demand\": 160, \"periodMinutes\": {minutes}", TwoUnits)), minutes / 60.0);

        Assert.Equal(2580 * hours, schedule.Objective, tolerance: 1e-5);
        schedule.AssertColumn("periods", "price", 16);
        schedule.AssertColumn("periods", "relaxationPrice", 16.9);
        schedule.AssertColumn("units", "revenue", 960 * hours, 1600 * hours);
        schedule.AssertColumn("units", "makeWhole", 0, 100 * hours);
        schedule.AssertColumn("units", "relaxationRevenue", 1014 * hours, 1690 * hours);
        Assert.Equal(10 * hours, (double)schedule.Report!["relaxationMakeWhole"]!, tolerance: 0.2);
    }

    /// <summary>One more MWh in the city takes two more from the dear unit and one less from the cheap one.</summary>
    [Fact]
    public void A_full_line_separates_the_prices()
    {
        var schedule = Schedule.Of(Schedule.Example("three-buses.json"));

        schedule.AssertColumn("buses", "price", 20, 20, 20, 50, 20, 80);
        schedule.AssertColumn("lines", "flow", 60, 100, 30, 20, 30, 80);
        schedule.AssertColumn("units", "makeWhole", 0, 400);
    }

    /// <summary>Only the cheap unit may hold reserve, so it gives up output that earns 30 − 10.</summary>
    [Fact]
    public void Reserve_is_paid_what_it_forgoes()
    {
        var schedule = Schedule.Of(Problem(
            2,
            """ "demand": 120, "reserve": [15, 0] """,
            """ "a": {"maxOutput": 100, "linearCost": 10}, "b": {"maxOutput": 100, "linearCost": 30, "maxReserve": 0} """));

        schedule.AssertColumn("periods", "reservePrice", 20, 0);
        schedule.AssertColumn("units", "revenue", 30 * 185 + 20 * 15, 30 * 55);
    }

    /// <summary>An hour at 10 MW costs 1 + 20 + 300 + 40, a start 500 and a stop 6,000, each times the factor of its period.</summary>
    [Fact]
    public void A_factor_multiplies_every_cost_of_its_period() => Schedule
        .Of(Problem(3, """ "demand": [10, 10, 0] """, """
            "a": {"noLoadCost": 1, "linearCost": 2, "quadraticCost": 3, "costCurve": [{"output": 5, "cost": 20}, {"output": 15, "cost": 60}],
                  "startUpCosts": [500, 1, 1], "shutDownCost": 6000, "costFactor": [2, 3, 0.5]}
            """))
        .AssertColumn("schedule", "cost", 2 * 861, 3 * 361, 3000);

    [Fact]
    public void No_price_passes_the_cost_of_shedding() => Schedule
        .Of(Problem(2, """ "demand": [5, 0], "sheddingCost": 100 """, """ "a": {"maxOutput": 9, "linearCost": 500, "mustRun": true} """))
        .AssertColumn("periods", "price", 100, 100);

    [Fact]
    public void Twelve_periods_of_five_minutes_make_an_hour()
    {
        var demand = $"\"periodMinutes\": 5, \"surplusCost\": 0, \"demand\": [1{string.Concat(Enumerable.Repeat(", 0", 13))}]";
        var schedule = Schedule.Of(Problem(14, demand, """ "a": {"maxOutput": 9, "noLoadCost": 7, "minUpHours": 1} """));

        Assert.Equal("############..", (string?)schedule.Report!["units"]![0]!["commitment"]);
    }

    [Theory]
    [InlineData("\"demand\": [50, 130, 105]", "", "falls short of the demand by 35 MWh: 30 MW in hour 2, 5 MW in hour 3.")]
    [InlineData("\"demand\": [50, 130, 90], \"periodMinutes\": 30", "", "falls short of the demand by 15 MWh: 30 MW in period 2.")]
    [InlineData("\"demand\": [50, 90, 90]", ", \"rampUp\": 25, \"initialOn\": true, \"initialOutput\": 25", "by 15 MWh: 15 MW in hour 2.")]
    [InlineData("\"demand\": [50, 15, 50]", "", "exceeds the demand by 5 MWh: 5 MW in hour 2.")]
    [InlineData("\"demand\": [50, 95, 104], \"reserve\": 10", "", "hour 3. It also falls short of the reserve by 15 MWh: 5 MW in hour 2, 10 MW in")]
    [InlineData("\"demand\": [50, 25, 50], \"downReserve\": 10", "", "falls short of the downward reserve by 5 MWh: 5 MW in hour 2.")]
    [InlineData("\"demand\": [50, 130, 95], \"reserve\": 10, \"reserveShortfallCost\": 9", "", "demand by 30 MWh: 30 MW in hour 2.")]
    [InlineData("\"demand\": 500, \"sheddingCost\": 9, \"reserve\": [0, 0, 90]", "", "schedule falls short of the reserve by 10 MWh")]
    [InlineData(
        "\"demand\": 0",
        ", \"available\": [true, false, true], \"rampDown\": 5, \"shutDownLimit\": 20, \"initialOn\": true, \"initialOutput\": 90",
        "the unit 'a' cannot keep to its ramps")]
    [InlineData(
        """ "demand": 50, "hydroUnits": {"ok": {"maxOutput": 1, "initialVolume": 0}, "dry": {"maxOutput": 1, "initialVolume": 0, "inflow": -1}} """,
        "",
        "spill of the hydro unit 'dry'.")]
    public void An_infeasible_problem_says_when_and_by_how_much(string fields, string unit, string cause)
    {
        var result = Schedule.Of(Problem(3, fields, $$""" "a": {"minOutput": 20, "maxOutput": 100, "quadraticCost": 1{{unit}} } """)).Result;

        Assert.Equal(Status.Infeasible, result.Status);
        Assert.Contains(cause, result.Warnings[^1].Message);
    }

    [Fact]
    public void A_shortfall_behind_a_line_names_its_bus()
    {
        var result = Schedule.Of(Schedule.Example("three-buses.json").Replace("180", "240", StringComparison.Ordinal)).Result;

        Assert.EndsWith("by 15 MWh: 15 MW in hour 2 at the bus 'city'.", result.Warnings[^1].Message);
    }

    /// <summary>Three units give at most 165, and four at least 200. Branching alone would try every choice of them.</summary>
    [Fact]
    public void A_demand_between_whole_numbers_of_units_is_infeasible()
    {
        var units = Enumerable.Range(0, 14).Select(unit => $$"""  "u{{unit}}": {"minOutput": 50, "maxOutput": 55, "linearCost": {{10 + unit}} }""");
        var problem = Schedule.Read(Problem(4, "\"demand\": [100, 175, 100, 100]", string.Join(',', units)));

        var result = Solving.Solver.Solve(problem.Model, new() { NodeLimit = 20 }, cancellation: TestContext.Current.CancellationToken);

        Assert.Equal(Status.Infeasible, result.Status);
    }

    [Theory]
    [InlineData("\"maxOutput\": 60, \"initialOn\": true, \"initialOutput\": 90, \"rampDown\": 40", 50)]
    [InlineData("\"maxOutput\": [100, 0, 100], \"available\": [true, false, true]", 0)]
    public void A_derating_or_an_outage_may_lower_the_largest_output(string fields, int demand)
    {
        var schedule = Schedule.Of(Problem(3, $"\"demand\": [50, {demand}, 50]", $$""" "A": {"minOutput": 20, "linearCost": 1, {{fields}} }"""));

        Assert.Equal(100 + demand, schedule.Objective, tolerance: 1e-6);
    }

    [Fact]
    public void With_no_time_to_solve_the_capacity_is_still_compared()
    {
        var problem = Schedule.Read(Problem(2, "\"demand\": [100, 230]", TwoUnits));

        Assert.Equal(
            "The capacity of all available units falls short of the demand and reserve by 10 MWh: 10 MW in hour 2.",
            problem.WarningsOf(Schedule.Of(problem).Result, new() { TimeLimit = 0 }, (_, _) => throw new InvalidOperationException())[^1].Message);
    }

    [Theory]
    [InlineData(0, "output", 400, "largest output of coal in 1"), InlineData(9, "reserve", 200, "ramp up of coal in 10")]
    [InlineData(12, "output", 5, "idleness of gas in 1"), InlineData(40, "spill", 900, "least volume of high lake in 5")]
    public void The_checker_sees_a_damaged_schedule(int row, string field, double value, string rule)
    {
        var schedule = Schedule.Of(Schedule.Example("unit-commitment.json"));
        schedule.Report!["schedule"]![row]![field] = value;

        Assert.Contains(rule, schedule.BrokenRules());
    }

    [Theory, InlineData("thermal"), InlineData("hydro"), InlineData("grid")]
    public void A_generated_problem_has_a_schedule(string kind)
    {
        var text = new MemoryStream();
        Generators.Write("unit-commitment", new() { Class = kind, Size = 4, Periods = 26 }, text);

        Assert.Equal(Status.Optimal, Schedule.Of(ProblemReader.Read(text.ToArray()), gap: 0.01).Result.Status);
    }

    [Theory]
    [InlineData("coal", "\"coal\""), InlineData("101_CT_1", "\"101_CT_1\""), InlineData("E1", "\"E1\""), InlineData("a,\"b\"", "\"a,\"\"b\"\"\"")]
    [InlineData("=1+1", "\"'=1+1\""), InlineData(" @x", "\"' @x\""), InlineData("007", "\"'007\""), InlineData("1E5", "\"'1E5\"")]
    [InlineData("3-1", "\"'3-1\""), InlineData("MAR1", "\"'MAR1\""), InlineData("true", "\"'true\""), InlineData("Marl 1", "\"Marl 1\"")]
    public void A_name_stays_text_in_a_spreadsheet(string name, string cell)
    {
        var report = new JsonObject { ["rows"] = new JsonArray(new JsonObject { ["name"] = name }, new JsonObject { ["x"] = -1.5 }), ["count"] = 2 };

        Assert.Equal(["rows", "totals"], ReportCsv.Tables(report));
        Assert.Equal($"\uFEFFname,x\r\n{cell},\r\n,-1.5\r\n", Encoding.UTF8.GetString(ReportCsv.Write(report, "rows")));
        Assert.Equal("\uFEFFcount\r\n2\r\n", Encoding.UTF8.GetString(ReportCsv.Write(report, "totals")));
    }

    private static string Problem(int periods, string fields, string units) =>
        $$"""{"type": "unit-commitment", "periods": {{periods}}, {{fields}}, "thermalUnits": { {{units}} } }""";
}
