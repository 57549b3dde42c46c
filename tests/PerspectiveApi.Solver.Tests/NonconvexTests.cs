using PerspectiveApi.Benchmarks.Families;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Tests.Oracle;
using PerspectiveApi.Templates;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

public sealed class NonconvexTests
{
    private const double None = double.NaN;

    /// <summary>SCIP's optima of the seeded models, from seed 0.</summary>
    private static readonly double[] ScipOptima =
    [
        -1.467196, None, -5.678850, -2.186805, 0.477796, None, -1.315361, -2.082299, -6.407920, -1.447437, -3.663446, None, 0.409459, -1.820331,
        -22.911248, 0.282718, -0.501219, -6.370052, -4.463035, -1.378684, 0.133200, -4.673233, -1.727229, -0.189220, None, -4.336093, -5.295878,
        -1.508323, -7.370797, -2.289296, -0.319489, -1.468015, -5.955995, 4.765838, -6.106057, None, None, -2.097066, -1.235193, -19.479857,
        -0.686817, -16.839720, None, -3.615183, None, -8.485417, -1.837013, -6.943273, -0.199697, -0.506630, -26.517375, -3.433886, -4.680696,
        -3.148410, -4.614618, -2.484482, -2.568043, -7.673722, -10.306894, -5.343336,
    ];

    private static readonly SolveOptions[] Settings =
    [
        new(), new() { PerspectiveCuts = PerspectiveCuts.Off }, new() { PerspectiveCuts = PerspectiveCuts.Convex, Seed = 3 },
        new() { Tightening = false, Threads = 2 }, new() { BoxCuts = true },
    ];

    [Fact]
    public void Seeded_models_agree_with_scip_under_each_setting_and_keep_their_optimum()
    {
        foreach (var (seed, optimum) in ScipOptima.Index())
        {
            var model = Json(NonconvexModel.Draw(seed));
            var result = model.Solve(Settings[seed % Settings.Length] with { Gap = 1e-6, AbsoluteGap = 1e-6 });

            Assert.Equal((seed, double.IsNaN(optimum) ? Status.Infeasible : Status.Optimal), (seed, result.Status));
            if (result.Values is not { } values)
                continue;
            Assert.Equal(optimum, result.Objective!.Value, 3e-5 * Math.Max(1, Math.Abs(optimum)));
            Assert.Equal(Status.Optimal,
                model.Solve(new SolveOptions { BoxCuts = seed % 2 == 0 }, new Overrides(Optimum: [.. values.Values])).Status);
        }
    }

    [Theory]
    [InlineData("x*z", "x >= -1; x <= 2; z >= -3; z <= 1", -6)]
    [InlineData("sin(x)", "", -1)]
    [InlineData("x^4 - 3*x^2 + x", "x >= -3; x <= 3", -3.513905038934789)]
    [InlineData("x^4 - 3*x^2 + x", "x >= -1000; x <= 1000", -3.513905038934789)]
    [InlineData("x*z", "x^2 + z^2 <= 2; x >= -1e9; x <= 1e9; z >= -1e9; z <= 1e9", -1)]
    [InlineData("p + z", "p*z >= 4; p <= 1e6; z >= -1e6; z <= 1e6", 4)]
    [InlineData("x + z", "x^2 + z^2 == 2", -2)]
    [InlineData("p + q", "p^2 + q^2 >= 4", 2)]
    [InlineData("-p*q", "p + 2*q <= 4", -2)]
    [InlineData("x^2 + 1/x^2", "x >= -3; x <= 0.5", 2)]
    [InlineData("x", "1/x >= 0.5; x >= -1; x <= 1; abs(x) >= 0.25", 0.25)]
    [InlineData("(x - 1)^2", "1/x <= -2; x >= -1; x <= 3; x^2 >= 0.01", 1.21)]
    [InlineData("-p*q", "p + 2*q <= 4e5", -2e10)]
    [InlineData("x*z", "x >= -1e9; x <= 1e9; z >= -1e9; z <= 1e9", -1e18)]
    [InlineData("p - 1e-30*p^3", "p <= 1e16", -9.9e17)]
    [InlineData("sqrt(p^2 - 1) + p", "p <= 2", 1)]
    [InlineData("sqrt(log(p)) + p", "p >= 0.5; p <= 2", 1)]
    public void Finds_the_global_optimum_that_is_worked_by_hand(string objective, string rows, double optimum)
    {
        var result = Over(objective, rows).Solve(new SolveOptions { Gap = 1e-6 });

        Assert.Equal((Status.Optimal, "spatial"), (result.Status, result.Statistics.Engine));
        AssertClose(optimum, result.Objective, 2e-6);
        Assert.True(result.Bound <= optimum + 1e-7 * Math.Max(1, 1e-3 * Math.Abs(optimum)));
    }

    /// <summary>In turn: a kink at the end of a range, a domain in a row that is off, and a factor that cancels to 0.</summary>
    [Theory]
    [InlineData("y - abs(x)", """{"expression": "x >= 1 - 8*y"}, {"expression": "x <= 1 - y"}""", -6)]
    [InlineData("z + y", """{"expression": "sqrt(z - 1)*z >= 0.5", "when": "y"}, {"expression": "z >= 0"}""", 0)]
    [InlineData("w/(-3*w - 1.63)*log(w - 2*z + 3.3)", """{"expression": "z >= 3*y - 1"}, {"expression": "z <= 1 + y"}""", 0)]
    public void A_switch_that_narrows_a_term_to_an_edge_keeps_the_optimum(string objective, string rows, double optimum)
    {
        var result = Json($$"""
            {"variables": [{"name": "y", "type": "binary"}, {"name": "x", "lower": -7, "upper": 1}, {"name": "z", "lower": -1, "upper": 2},
                           {"name": "w", "lower": -3, "upper": -1, "indicator": "y"}],
             "objective": {"expression": "{{objective}}"}, "constraints": [{{rows}}]}
            """).Solve(new SolveOptions());

        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(optimum, result.Objective, 1e-6);
    }

    [Fact]
    public void A_variable_exponent_needs_a_base_that_is_not_negative()
    {
        Assert.Contains("may be negative", Assert.Throws<UnsupportedException>(() => Over("x^p", "x >= -2; x <= 2; p <= 3").Solve()).Message);
        AssertClose(0.125, Over("x^p", "x >= 0.5; x <= 2; p <= 3").Solve(new SolveOptions()).Objective, 1e-4);
    }

    [Fact]
    public void A_model_with_no_whole_solution_still_has_a_relaxation()
    {
        var model = Json("""
            {"variables": [{"name": "x", "lower": 0, "upper": 1}, {"name": "y", "type": "binary"}], "objective": {"expression": "x - x^3"},
             "constraints": [{"expression": "x >= 0.5*y"}, {"expression": "x <= y"}, {"expression": "x == 0.4"}, {"expression": "y <= 0.7"}]}
            """);

        Assert.Equal(Status.Infeasible, model.Solve().Status);
        AssertClose(0.336, model.Solve(new SolveOptions { Relax = true }).Objective);
    }

    [Fact]
    public void A_variable_that_a_product_forces_far_out_is_found_there() =>
        AssertClose(1e10, Over("p", "p*q >= 1e6; q <= 1e-4").Solve(new SolveOptions()).Objective, 1e-6);

    [Theory]
    [InlineData("x", "x*z >= 5; x^2 + z^2 <= 9", Status.Infeasible)]
    [InlineData("sin(x) - p", "", Status.Unbounded)]
    public void Says_when_there_is_no_optimum(string objective, string rows, Status status) =>
        Assert.Equal(status, Over(objective, rows).Solve().Status);

    [Theory]
    [InlineData("x*z", "", "Give 'x', 'z' a lower and an upper bound")]
    [InlineData("p*sin(p)", "", "Give 'p' a lower and an upper bound")]
    [InlineData("p - 1e-9*p^1.5", "", "Give 'p' a lower and an upper bound")]
    [InlineData("-x^2", "", "Give 'x' a lower and an upper bound")]
    [InlineData("1/x + z^2", "x >= -1; x <= 1", "a quotient of 'x' in the objective has a pole")]
    public void With_no_bound_it_gives_a_solution_and_names_what_to_bound(string objective, string rows, string advice)
    {
        var result = Over(objective, rows).Solve(new SolveOptions());

        Assert.Equal((Status.Feasible, null, null), (result.Status, result.Bound, result.Limit));
        Assert.Contains(advice, Assert.Single(result.Warnings, warning => warning.Code == "unbounded-term").Message);
    }

    [Theory]
    [InlineData("economies-of-scale", 430.42715, "open[north] open[south]")]
    [InlineData("ac-power-flow", 64.15603, "on[coal] on[gas]")]
    public void An_example_has_the_optimum_that_scip_finds(string name, double optimum, string switchedOn)
    {
        var model = ProblemReader.ReadFile(Repository.PathOf($"examples/{name}.json")).Model;
        var result = model.Solve(new SolveOptions());

        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(optimum, result.Objective, 1e-5);
        Assert.Equal(switchedOn.Split(' '),
            model.Variables.Names.Where((variable, k) => model.Variables.IsBinary(k) && result.Values![variable] == 1));
    }

    [Fact]
    public void Perspective_cuts_for_all_terms_raise_the_relaxation_of_a_concave_cost()
    {
        // The secant of √x is x/4 over [0, 16], and 4/3 + x/6 over [4, 16]. At x = 4 and y = 1 they give 1 and 2.
        var model = Json("""
            {"variables": [{"name": "x", "lower": 4, "upper": 16, "indicator": "y"}, {"name": "y", "type": "binary"}],
             "objective": {"expression": "sqrt(x) - 2*y"}}
            """);
        double? Relaxed(PerspectiveCuts terms) => model.Solve(new SolveOptions { Relax = true, PerspectiveCuts = terms }).Objective;

        AssertClose(0, Relaxed(PerspectiveCuts.All), 1e-9);
        AssertClose(-1, Relaxed(PerspectiveCuts.Convex), 1e-9);
        AssertClose(-1, Relaxed(PerspectiveCuts.Off), 1e-9);
    }

    [Theory]
    [InlineData("-p*q", "p + 2*q <= 4", -1)]
    [InlineData("-p*q - x*z", "p == 3; q <= 2; x >= 0; z >= 0; x + z <= 1", -2)]
    public void Fixed_duals_are_the_local_slopes_and_say_so(string objective, string rows, double dual)
    {
        var result = Over(objective, rows).Solve(new SolveOptions());

        AssertClose(dual, result.Duals!.Fixed!["#0"], 1e-6);
        Assert.Null(result.Duals.Relaxation);
        Assert.Contains(result.Warnings, warning => warning.Code == "local-duals");
    }

    [Fact]
    public void A_node_limit_keeps_a_valid_bound_and_a_run_repeats_exactly()
    {
        var model = ProblemReader.ReadFile(Repository.PathOf("examples/ac-power-flow.json")).Model;
        var results = Enumerable.Range(0, 2).Select(_ => model.Solve(new SolveOptions { Gap = 1e-9, NodeLimit = 5 })).ToList();

        Assert.Equal((Limit.Nodes, results[1].Bound, results[1].Objective), (results[0].Limit, results[0].Bound, results[0].Objective));
        Assert.True(results[0].Bound < 64.15603);
    }

    [Theory, InlineData(Method.Conic), InlineData(Method.Ap2r), InlineData(Method.Ap2rPlus)]
    public void A_method_for_convex_models_names_the_term_and_what_would_work(Method method) => Assert.Matches(
        "a product of 'x', 'z' in the objective.*'auto' would work",
        Assert.Throws<UnsupportedException>(() => Over("x*z", "").Solve(new SolveOptions { Method = method })).Message);

    [Fact]
    public void Without_perspective_cuts_a_convex_model_is_solved_plain_and_other_methods_are_refused()
    {
        var (model, off) = (ProblemReader.ReadFile(Repository.PathOf("examples/congestion.json")).Model,
            new SolveOptions { PerspectiveCuts = PerspectiveCuts.Off, Relax = true });

        AssertClose(model.Solve(new SolveOptions { Method = Method.Plain, Relax = true }).Objective!.Value, model.Solve(off).Objective);
        Assert.Equal("perspectiveCuts", Assert.Throws<UnsupportedException>(() => model.Solve(off with { Method = Method.Cuts })).Place);
    }

    /// <summary>In waterno2_02, rounding leaves a factor at 1e-15, and dividing by that once removed the optimum.</summary>
    [Theory, InlineData("waterno2_02"), InlineData("ex1243"), InlineData("ex1265a"), InlineData("nous2"), InlineData("fuel"), InlineData("ortez")]
    public void A_minlplib_instance_has_its_published_optimum(string name)
    {
        var instance = MinlpInstance.ReadIndex(Repository.PublicData("minlplib")).Single(one => one.Name == name);
        var model = ProblemReader.ReadFile(instance.Path).Model;
        var result = model.Solve(new SolveOptions());

        Assert.Equal((Status.Optimal, null), (result.Status, instance.Contradiction(model.Sense, result)));
        AssertClose(instance.BestValue, result.Objective, 1.1e-4);
    }

    /// <summary>Multiplied out, the row has terms of 0.26, so its tolerance is worth more than the gap. The optimum is from a fine grid.</summary>
    [Fact]
    public void A_cost_that_a_row_defines_gains_nothing_from_the_tolerance_of_that_row()
    {
        var result = Problems.Json("""
            {"variables": [{"name": "y", "type": "binary"}, {"name": "x", "lower": 0.011955, "upper": 0.01234}, {"name": "z"}],
             "objective": {"linear": {"z": 1}},
             "constraints": [{"linear": {"y": -5.673e-6, "x": -0.02257, "z": 1}, "constant": 0.000275354,
                              "expression": "-6.1e-6*(14300*x - 174.46)*(10000*x - 122.31) + 9.821e-6*sin(26600*x - 323.58) == 0"}]}
            """).Solve(new SolveOptions());

        AssertClose(-9.514865683e-6, result.Objective, 1e-5);
        Assert.True(result.Bound <= -9.514865682e-6);
    }

    private static Model Over(string objective, string rows) => ConvexModelTests.Continuous(objective, rows);
}
