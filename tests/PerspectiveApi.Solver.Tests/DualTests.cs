using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Planning;
using PerspectiveApi.Solving.Tests.Oracle;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

public sealed class DualTests
{
    private const double Step = 1e-4;

    /// <summary>The cost is convex in a right side, so a dual is right exactly when its line lies below the cost on both sides.</summary>
    [Fact]
    public void Fixed_duals_are_subgradients_of_the_oracles_cost()
    {
        var compared = 0;
        foreach (var (seed, model, result) in Solved(style => style != Style.Semicontinuous))
        {
            var names = model.Quantities.Select((_, j) => $"x{j}").Concat(model.Styles.Select((_, block) => $"y{block}")).ToList();
            var (lower, upper) = (names.Select(name => result.Values![name]).ToArray(), names.Select(name => result.Values![name]).ToArray());
            foreach (var (j, quantity) in model.Quantities.Index().Where(pair => !pair.Item.IsInteger))
            {
                if (quantity.Switch < 0 || result.Values![$"y{quantity.Switch}"] == 1)
                    (lower[j], upper[j]) = (quantity.Lower, quantity.Upper);
            }

            double Cost(RandomModel shifted) => Enumeration.Minimise(shifted, Enumeration.Quadratic(model), lower, upper);
            compared += AssertSubgradients(seed, model, result.Duals!.Fixed!, Cost);
        }

        Assert.True(compared > 100, $"Only {compared} duals were not 0.");
    }

    [Fact]
    public void Relaxation_duals_are_subgradients_of_the_relaxation()
    {
        var compared = 0;
        foreach (var (seed, model, result) in Solved(style => style != Style.WhenRows))
        {
            // With no cross terms the diagonal is Q itself, so a shifted row leaves the relaxation otherwise alone.
            if (model.Factors.Length > 0 || result.Duals?.Relaxation is not { } duals
                || model.Rules.Any(rule => rule.When is not null || rule.Coefficients.Count(a => a != 0) < 3))
                continue;
            double Cost(RandomModel shifted) =>
                shifted.ToModel(Units.Same).Solve(new SolveOptions { Relax = true })
                    .Objective * (model.Maximises ? -1 : 1) ?? double.PositiveInfinity;
            compared += AssertSubgradients(seed, model, duals, Cost);
        }

        Assert.True(compared > 20, $"Only {compared} duals were not 0.");
    }

    [Fact]
    public void Rows_that_became_bounds_keep_their_duals()
    {
        var result = Lp("""
            Minimize
             cost: - 10 a + 3 b - 4 c + 100 yc - 50 yb + [ 2 a^2 + 2 b^2 + 2 c^2 ] / 2
            Subject To
             capA: 2 a - 6 ya <= 0
             floorA: a - ya >= 0
             capB: b - 9 yb <= 0
             floorB: - b + 2 yb <= 0
             capC: c - 5 yc <= 0
             count: ya + yb + yc <= 3
            Binaries
             ya yb yc
            End
            """).Solve();

        // a = 3 at its cap, slope −4; b = 2 at its floor, slope 7; c is off, with slope −4 at 0.
        var expected = new Dictionary<string, double> { ["capA"] = -2, ["floorA"] = 0, ["capB"] = 0, ["floorB"] = -7, ["capC"] = -4 };
        Assert.Equal(expected, result.Duals!.Fixed);
        Assert.Equal(0, result.Duals.Relaxation!["count"]);
    }

    [Theory]
    [InlineData("10*p + 0.05*p^2 + 31*q")]
    [InlineData("10*p + 0.05*p^2 + 31*q + exp(r)")]
    [InlineData("20*p + 31*q + r")]
    public void A_row_that_repeats_a_bound_gets_all_of_its_dual(string cost)
    {
        var model = Problems.Json($$"""
            {"variables": [{"name": "p", "lower": 20, "upper": 100, "indicator": "on"}, {"name": "on", "type": "binary"},
                           {"name": "r", "lower": 0}, {"name": "q", "lower": 0}],
             "objective": {"expression": "{{cost}}"},
             "constraints": [{"name": "demand", "expression": "p + q == 150"}, {"name": "capacity", "expression": "p + r <= 100*on"},
                             {"name": "slack", "expression": "p + 2*q <= 900"}]}
            """);
        foreach (var engine in new EngineLabel?[] { null, EngineLabel.BranchAndCut })
        {
            var duals = model.Solve(new SolveOptions(), new Overrides(engine)).Duals!;
            Problems.AssertClose(-11, duals.Fixed!["capacity"]);
            Assert.Equal((0, 0), (duals.Fixed["slack"], duals.Relaxation!["slack"]));
        }
    }

    [Fact]
    public void A_cap_on_a_small_variable_among_large_ones_has_its_exact_dual()
    {
        var model = Problems.Json("""
            {"variables": [{"name": "x", "lower": 0}, {"name": "y", "lower": 0}, {"name": "z", "lower": 0}],
             "objective": {"expression": "5.05e-7*x^2 + 1.69*x + 1.37e-7*y^2 + 9.63*y + 8.98e-7*z^2 + 39.1*z"},
             "constraints": [{"name": "demand", "expression": "18.5*x + 18.5*y + 18.5*z == 34177.233"},
                             {"name": "small", "expression": "x^2 <= 13.3225"}, {"name": "middle", "expression": "y^2 <= 4830.25"},
                             {"name": "large", "expression": "636*z <= 1297440"}]}
            """);

        // One more unit on the cap moves x = 3.65 by 1/7.3, at the cost of as much z = 1774.268.
        var (slopeOfX, slopeOfZ) = (1.69 + 2 * 5.05e-7 * 3.65, 39.1 + 2 * 8.98e-7 * 1774.268);
        Assert.Equal((slopeOfX - slopeOfZ) / 7.3, model.Solve().Duals!.Fixed!["small"], 1e-6);
    }

    [Theory]
    [InlineData(28672, 6e-9)]
    [InlineData(3e8, 1e-12)]
    [InlineData(2e-6, 1e9)]
    public void A_row_that_fixes_a_variable_is_priced_by_that_variables_own_cost(double output, double curvature)
    {
        var model = Problems.Json(FormattableString.Invariant($$"""
            {"variables": [{"name": "on", "type": "binary"}, {"name": "x", "indicator": "on", "lower": {{output / 7}}, "upper": {{output * 2}}},
                           {"name": "z", "lower": 0, "upper": 3}],
             "objective": {"expression": "{{curvature}}*x^2 + exp(z) - 2*z + on"},
             "constraints": [{"name": "contract", "expression": "x == {{output}}"}]}
            """));

        Problems.AssertClose(2 * curvature * output, model.Solve().Duals!.Fixed!["contract"], 1e-6);
    }

    [Fact]
    public void A_dual_that_is_tiny_in_the_engines_units_is_not_lost()
    {
        var model = Problems.Json("""
            {"variables": [{"name": "t", "lower": 0, "upper": 365}, {"name": "x", "lower": 1, "upper": 365}, {"name": "z", "lower": 1, "upper": 365}],
             "objective": {"expression": "-543000*exp(-0.106*t) - 1e6/(1 + exp(0.0942*(123 - x))) - 236*t + 493*x + 1375*z"},
             "constraints": [{"name": "floor", "expression": "316*x - z >= 115107"}]}
            """);

        // The logistic term is flat at x = 364.27, so one more unit costs 493 for each 316.
        Problems.AssertClose(493.0 / 316, model.Solve().Duals!.Fixed!["floor"], 1e-6);
    }

    [Fact]
    public void A_row_that_holds_a_variable_against_an_infinite_slope_has_no_dual()
    {
        var duals = Algebra.Sketches.Read("x:0:9 z:0:9 | (z - 3)^2 - sqrt(x) | x <= 0; z <= 2").Solve().Duals!.Fixed!;

        Assert.Equal(-2, Assert.Single(duals).Value, 1e-6);
    }

    /// <summary>At x = 2 and z = 1 the slopes are 4 and 3, so the sum is worth 4 and the cap 1. The kink lets the sum be worth 3 to 9.</summary>
    [Theory]
    [InlineData("minimize", "x^2 + 3*z", 0, 0, 4, 1)]
    [InlineData("maximize", "-x^2 - 3*z", 7, -9, -4, -1)]
    [InlineData("minimize", "x^2 + 3*z + 5*abs(x - 2)", 6, 3, 6, 3)]
    public void Duals_that_leave_a_slope_are_repaired_unless_a_kink_explains_it(
        string sense, string cost, double givenSum, double givenCap, double sum, double cap)
    {
        var model = Problems.Json($$"""
            {"variables": [{"name": "x"}, {"name": "z"}], "objective": {"sense": "{{sense}}", "expression": "{{cost}}"},
             "constraints": [{"name": "sum", "expression": "x + z == 3"}, {"name": "cap", "expression": "-z >= -1"}]}
            """);
        var given = new Dictionary<string, double> { ["sum"] = givenSum, ["cap"] = givenCap };

        var duals = Stationarity.Restore(new FixedProblem(model, [2, 1]), given, new Budget(null, TestContext.Current.CancellationToken));

        Assert.Equal(sum, duals["sum"], 1e-9);
        Assert.Equal(cap, duals["cap"], 1e-9);
    }

    private static IEnumerable<(int Seed, RandomModel Model, Result Result)> Solved(Func<Style, bool> isAllowed) =>
        from seed in Enumerable.Range(0, 1500)
        let model = RandomModel.Draw(seed, maxBlocks: 5)
        where model.Styles.All(isAllowed)
        let result = model.ToModel(Units.Same).Solve()
        where result.Status == Status.Optimal
        select (seed, model, result);

    private static int AssertSubgradients(int seed, RandomModel model, IReadOnlyDictionary<string, double> duals, Func<RandomModel, double> cost)
    {
        var (here, nonzero) = (cost(model), 0);
        foreach (var (r, rule) in model.Rules.Index().Where(pair => duals.ContainsKey($"rule{pair.Index}")))
        {
            var slope = duals[$"rule{r}"] * (model.Maximises ? -1 : 1);
            nonzero += slope != 0 ? 1 : 0;
            foreach (var shift in new[] { -Step, Step })
            {
                Rule[] rules = [.. model.Rules[..r], rule with { Lower = rule.Lower + shift, Upper = rule.Upper + shift }, .. model.Rules[(r + 1)..]];
                var there = cost(model with { Rules = rules });
                Assert.True(there >= here
                    + slope * shift - 1e-3 * Step, $"Seed {seed}, rule {r}: dual {slope}, but the slope is {(there - here) / shift}.");
            }
        }

        return nonzero;
    }
}
