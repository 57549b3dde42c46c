using System.Text;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Tests;

/// <summary>Model files as other tools write them.</summary>
public sealed class ModelFileTests
{
    private const string CrossedNl = "g3 1 1 0\n 1 1 1 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n 1 1\n 0 0\n 0 0 0 0 0\nC0\nn0\nO0 0\nn0\n";
    private const string Terms = "J0 1\n0 1\nG0 1\n0 1\n";

    [Theory]
    [InlineData("asinh-binary.nl", -17.909855)]
    [InlineData("asinh.nl", -7.6009027)]
    [InlineData("pulp-maximize.mps", 10)]
    [InlineData("star-name.mps", -50)]
    [InlineData("jump-nonlinear.mof.json", 1)]
    [InlineData("unused-binary.lp", -10)]
    [InlineData("exponential-cone-at-0.mof.json", 0)]
    [InlineData("max-of-squares.nl", 21.316, "interior-point")]
    [InlineData("bound-dual.nl", 3)]
    [InlineData("julia-never-stops.json", 1000)]
    [InlineData("julia-negative-susceptance.json", 500)]
    public void A_file_has_its_known_optimum(string name, double optimum, string? engine = null) => Read(name).AssertOptimal(optimum, engine);

    [Fact]
    public void Crossed_bounds_are_a_conflict()
    {
        var result = Read("crossed.lp").Result;

        Assert.Equal(Status.Infeasible, result.Status);
        Assert.Equal(new ConflictBound("x", 3, 1), Assert.Single(result.Conflict!.Bounds));
        Assert.Contains(result.Warnings, warning => warning is { Code: "crossed-bounds", Path: "line 6" });
    }

    [Theory]
    [InlineData("lp", "Minimize\n obj: [ x^2 ]/2\nBounds\n x <= -1\nEnd")]
    [InlineData("lp", "Minimize\n obj: y\nBounds\n y >= 2\nBinaries\n y\nEnd")]
    [InlineData("lp", "Minimize\n obj: x\nSubject To\n c: 5 <= x + y <= 2\nEnd")]
    [InlineData("mps", "ROWS\n N obj\nCOLUMNS\n x obj 1\nBOUNDS\n LO b x 3\n UP b x 1\nENDATA")]
    [InlineData("nl", CrossedNl + "r\n1 9\nb\n0 3 1\n" + Terms)]
    [InlineData("nl", CrossedNl + "r\n0 3 1\nb\n3\n" + Terms)]
    public void Crossed_bounds_are_infeasible_in_every_format(string format, string text)
    {
        var result = Solved.Of(text, format).Result;

        Assert.Equal(Status.Infeasible, result.Status);
        Assert.Contains(result.Warnings, warning => warning.Code == "crossed-bounds");
    }

    [Theory]
    [InlineData("*SENSE:Minimize\n", "", 0)]
    [InlineData("*SENSE:Maximize\r\n", "", 10)]
    [InlineData("*SENSE:Maximize\n", "OBJSENSE\n MIN\n", 0)]
    [InlineData("", "*SENSE:Maximize\n", 0)]
    public void Only_a_comment_at_the_top_gives_the_sense_and_a_section_overrules_it(string top, string below, double optimum) =>
        Solved.Of($"{top}NAME t\n{below}ROWS\n N obj\nCOLUMNS\n x obj 1\nBOUNDS\n UP b x 10\nENDATA", "mps").AssertOptimal(optimum);

    [Fact]
    public void A_sense_in_a_comment_further_down_is_reported() => Assert.Equal(
        "ignored-sense", Assert.Single(Solved.Of("NAME t\n*SENSE:Maximize\nROWS\n N obj\nCOLUMNS\n x obj 1\nENDATA", "mps").Result.Warnings).Code);

    [Theory]
    [InlineData("   * the plant")]
    [InlineData("   * c1 5")]
    [InlineData("   * x obj -7")]
    [InlineData("   *the second plant")]
    [InlineData("\t*****")]
    public void An_indented_star_line_that_is_no_record_is_a_comment_in_every_section(string comment)
    {
        string[] lines =
        [
            "NAME t", "ROWS", " N obj", " L c1", "COLUMNS", " x obj -1 c1 1", "RHS", " rhs c1 10", "RANGES", "BOUNDS", " UP b x 20", "SOS", "QUADOBJ",
            "INDICATORS", "ENDATA", "",
        ];

        Solved.Of(string.Join($"\n{comment}\n", lines), "mps").AssertOptimal(-10);
    }

    [Theory]
    [InlineData("    *y obj -5 cl 1")]
    [InlineData("    *y ojb -5")]
    [InlineData("    *y obj -5,0")]
    public void A_mistyped_record_of_a_starred_name_is_no_comment(string record) => Assert.Contains(
        "line 4", Assert.Throws<InvalidInputException>(() => Solved.Of($"ROWS\n N obj\nCOLUMNS\n{record}\nENDATA", "mps")).Message);

    [Fact]
    public void A_long_list_of_new_names_is_not_searched_for_misspelt_headings()
    {
        var names = string.Concat(Enumerable.Range(0, 10_000).Select(index => $"b{index}\n"));

        var model = Formats.Lp.LpReader.Read(Encoding.UTF8.GetBytes($"min\n x\nbinary\n{names}bound1\nend")).Model;

        Assert.Equal(10_002, model.Variables.Count);
    }

    /// <summary>x lies in [1.25, 1.5], and the operands of max and min are x, 3 − x and 1.6.</summary>
    [Theory]
    [InlineData("asinh", "\"x\"", 1.0475930126)]
    [InlineData("sinh", "\"x\"", 1.6019190803)]
    [InlineData("cosh", "\"x\"", 1.8884238772)]
    [InlineData("tanh", "\"x\"", 0.8482836400)]
    [InlineData("tan", "\"x\"", 3.0095696739)]
    [InlineData("acosh", "\"x\"", 0.6931471806)]
    [InlineData("atanh", """{"type": "-", "args": ["x", 1]}""", 0.2554128119)]
    [InlineData("max", """ "x", {"type": "-", "args": [3, "x"]}, 1.6""", 1.6)]
    [InlineData("min", """ "x", {"type": "-", "args": [3, "x"]}, 1.6""", 1.25)]
    public void MathOptFormat_has_the_functions_of_nl(string function, string operands, double least) => Solved.Of($$"""
        {"version": {"major": 1, "minor": 7}, "variables": [{"name": "x"}],
         "objective": {"sense": "min",
           "function": {"type": "ScalarNonlinearFunction", "node_list": [], "root": {"type": "{{function}}", "args": [{{operands}}]} } },
         "constraints": [{"function": {"type": "Variable", "name": "x"}, "set": {"type": "Interval", "lower": 1.25, "upper": 1.5} }]}
        """, "mof").AssertOptimal(least);

    [Fact]
    public void A_misspelt_name_in_a_list_is_reported_and_a_misspelt_heading_is_refused()
    {
        const string Start = "Maximize\n obj: open + count\nBounds\n open <= 0.5\n count <= 3\nBinaries\n opne\n";

        var warning = Assert.Single(Solved.Of(Start + "End", "lp").Result.Warnings);
        var refusal = Assert.Throws<InvalidInputException>(() => Solved.Of(Start + "Genrals\n count\nEnd", "lp"));

        Assert.Equal(new Warning("unused-variable", "'opne' is in neither the objective nor a row. Did you mean 'open'?", "line 7"), warning);
        Assert.Contains("Did you mean 'generals'?", refusal.Message);
    }

    /// <summary>The ramp of 10 above the least output of 10 holds a start to 20 MW, but not in hour 1. The rest is shed at 1,000.</summary>
    [Theory]
    [InlineData("80, 80", 1600)]
    [InlineData("0, 80", 200 + 60_000)]
    public void In_the_julia_layout_a_start_in_the_first_hour_is_free_of_the_ramp(string loads, double cost) => SolveAlsoAsTemplate($$"""
        {"Parameters": {"Time (h)": 2}, "Buses": {"b": {"Load (MW)": [{{loads}}]} },
         "Generators": {"g": {"Bus": "b", "Production cost curve (MW)": [10, 100], "Production cost curve ($)": [100, 1000],
                              "Ramp up limit (MW)": 10, "Initial status (h)": -5, "Initial power (MW)": 0} } }
        """, cost);

    /// <summary>
    /// The unit has been off for 10 hours, and starts cold at 500 in hour 1. It restarts after one hour off, which is hot at 100 from hour 4,
    /// where the cold tier begins, and cold before. Each hour on costs 10.
    /// </summary>
    [Theory]
    [InlineData("5, 0, 5, 5", 500 + 500 + 30)]
    [InlineData("5, 5, 0, 5", 500 + 100 + 30)]
    public void In_pglib_an_early_restart_is_priced_by_the_initial_time_off(string demands, double cost) => SolveAlsoAsTemplate($$"""
        {"time_periods": 4, "demand": [{{demands}}], "thermal_generators": {"g": {
          "must_run": 0, "power_output_minimum": 5, "power_output_maximum": 5, "ramp_up_limit": 5, "ramp_down_limit": 5,
          "ramp_startup_limit": 5, "ramp_shutdown_limit": 5, "time_up_minimum": 1, "time_down_minimum": 1, "power_output_t0": 0,
          "unit_on_t0": 0, "time_up_t0": 0, "time_down_t0": 10, "startup": [{"lag": 1, "cost": 100}, {"lag": 4, "cost": 500}],
          "piecewise_production": [{"mw": 5, "cost": 10}]} } }
        """, cost);

    /// <summary>The load falls below the least output, so a unit that cannot stop has no schedule. One that cannot start sheds 50 MW.</summary>
    [Theory]
    [InlineData("Shutdown", 5, 50, "50, 0", null)]
    [InlineData("Startup", -5, 0, "50, 0", 50_000.0)]
    [InlineData("Startup", 5, 50, "0, 50", 50_000.0)]
    public void A_limit_below_the_least_output_rules_out_a_start_or_a_stop(string limit, int status, int power, string loads, double? cost)
    {
        var solved = Solved.Of($$"""
            {"Parameters": {"Time (h)": 2}, "Buses": {"b": {"Load (MW)": [{{loads}}]} },
             "Generators": {"g": {"Bus": "b", "Production cost curve (MW)": [44, 100], "Production cost curve ($)": [440, 1000],
                                  "{{limit}} limit (MW)": 30, "Initial status (h)": {{status}}, "Initial power (MW)": {{power}} } } }
            """);

        Assert.Equal((cost is null ? Status.Infeasible : Status.Optimal, cost), (solved.Result.Status, solved.Result.Objective));
    }

    private static Solved Read(string name) => Solved.Of(ProblemReader.ReadFile(Repository.PathOf($"tests/files/formats/{name}")));

    /// <summary>A change in the template's fields turns an imported problem into the template, which must keep its rules.</summary>
    private static void SolveAlsoAsTemplate(string text, double cost)
    {
        var solved = Solved.Of(text);
        var basis = new ChangedDocument(ProblemChanges.Open(Encoding.UTF8.GetBytes(text), "json", "$"));
        var changed = ProblemChanges.Apply(basis, new SourceLayer("""{"reserve": 0}"""u8.ToArray()), "$").Problem;

        solved.AssertOptimal(cost);
        Assert.Equal(cost, ((string[])["noLoadCost", "productionCost", "startUpCost", "sheddingCost"]).Sum(solved.Figure), 1e-6);
        Solved.Of(changed).AssertOptimal(cost);
    }
}
