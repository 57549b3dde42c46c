using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Tests.Oracle;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>Each named method has its own root bound, and all have one optimum.</summary>
public sealed class MethodTests
{
    private static readonly Method[] Named = [Method.Plain, Method.Cuts, Method.Conic, Method.P2r, Method.Ap2r, Method.Ap2rPlus];

    [Fact]
    public void Every_relaxed_value_of_the_cases_is_met()
    {
        var count = 0;
        foreach (var document in Directory.GetFiles(Repository.PathOf("tests/cases"), "*.json")
            .Select(path => JsonNode.Parse(File.ReadAllText(path))!))
        {
            foreach (var (name, value) in document["expect"]!["relaxed"]?.AsObject() ?? [])
            {
                var options = new SolveOptions { Method = Named.Single(method => PublicNames.Of(method) == name), Relax = true };
                AssertClose((double)value!, Json(document["problem"]!.ToJsonString()).Solve(options).Objective, 1e-7);
                count++;
            }
        }

        Assert.True(count >= 15);
    }

    [Theory]
    [InlineData(DiagonalChoice.Eigenvalue)]
    [InlineData(DiagonalChoice.SmallSdp)]
    [InlineData(DiagonalChoice.LargeSdp)]
    [InlineData(DiagonalChoice.Blend)]
    public void Random_quadratic_models_have_one_optimum_and_ordered_root_bounds(DiagonalChoice diagonal)
    {
        // The later seeds have when rows, integers, and a block that is off in the relaxation.
        foreach (var seed in Enumerable.Range(1000 * (int)diagonal, 40).Concat([5, 40, 46, 47, 115, 317]))
        {
            var drawn = RandomModel.Draw(seed, maxBlocks: 5);
            var (least, model, sign) = (Enumeration.Solve(drawn), drawn.ToModel(Units.Same), drawn.Maximises ? -1 : 1);
            var options = Applicable(model, diagonal).ToList();
            options.ForEach(one => AssertOptimum(model, one, sign, least, seed));
            if (!double.IsFinite(least) || seed < 1000 || drawn.Rules.Any(rule => rule.When is not null)
                || drawn.Quantities.Any(quantity => quantity.IsInteger))
                continue;
            var roots = options.ToDictionary(one => one.Method,
                one => sign * model.Solve(one with { Relax = true }).Objective ?? double.NegativeInfinity);
            var (best, slack) = (roots[Method.Cuts], 1e-5 * (1 + Math.Abs(roots[Method.Cuts])));
            foreach (var (method, root) in double.IsFinite(best) ? roots : [])
                Assert.True(root <= best + slack && (method is Method.Plain or Method.Ap2r || root >= best - slack),
                    $"Seed {seed}: {method} has {root}, and cuts {best}.");
        }
    }

    [Fact]
    public void Random_convex_models_have_one_optimum_under_every_method()
    {
        foreach (var seed in Enumerable.Range(0, 60).Concat([68, 164, 313]))
        {
            var drawn = new ConvexModel(seed);
            var (least, model) = (drawn.Enumerate().Cost, Json(drawn.Json));
            foreach (var options in Applicable(model, DiagonalChoice.Auto))
                AssertOptimum(model, options, drawn.Sign, least, seed);
        }
    }

    [Fact]
    public void Every_method_agrees_with_the_dense_engine_on_the_root_of_a_portfolio()
    {
        var model = Portfolio(Covariance(12, 60, seed: 3), maxAssets: 4, buyIn: 0.1);
        double Root(Method method, DiagonalChoice diagonal) =>
            model.Solve(new SolveOptions { Method = method, Diagonal = diagonal, Relax = true }).Objective!.Value;
        var roots = new[] { DiagonalChoice.Eigenvalue, DiagonalChoice.SmallSdp, DiagonalChoice.Blend, DiagonalChoice.LargeSdp }.Select(diagonal =>
        {
            foreach (var method in new[] { Method.Cuts, Method.Conic, Method.Ap2rPlus })
                AssertClose(Root(Method.Auto, diagonal), Root(method, diagonal), 1e-6);
            return Root(Method.Auto, diagonal);
        }).ToList();
        Assert.True(roots[3] > roots[0] && roots[3] > roots[1] && roots[2] >= (roots[1] + roots[3]) / 2 - 1e-12,
            "The bound is concave in D, and greatest at the large SDP.");
    }

    [Fact]
    public void The_large_sdp_beats_the_small_one_when_no_row_counts_the_blocks()
    {
        var model = Portfolio(Covariance(20, 60, seed: 1), maxAssets: null, buyIn: 0.15);
        Result Root(DiagonalChoice diagonal) => model.Solve(new SolveOptions { Diagonal = diagonal, Relax = true });
        Assert.Empty(Root(DiagonalChoice.LargeSdp).Warnings);
        Assert.True(Root(DiagonalChoice.LargeSdp).Objective > Root(DiagonalChoice.SmallSdp).Objective * 1.001);
    }

    [Theory]
    [InlineData(Method.Conic, "x^1.5 + z^(4/3)")]
    [InlineData(Method.P2r, "exp(x) + z^2")]
    [InlineData(Method.Ap2r, "exp(x) + z^2")]
    public void Methods_cover_powers_general_costs_and_negative_bounds(Method method, string cost)
    {
        var model = Json($$"""
            {"variables": [{"name": "x", "lower": 0, "upper": 9, "indicator": "a"}, {"name": "a", "type": "binary"},
                           {"name": "z", "lower": {{(method == Method.Conic ? 0 : -6)}}, "upper": 9, "indicator": "b"}, {"name": "b", "type": "binary"}],
             "objective": {"expression": "{{cost}} + 3*a + 4*b"}, "constraints": [{"expression": "x {{(method == Method.Conic ? '+' : '-')}} z == 1.5"}]}
            """);
        double? Root(Method one) => model.Solve(new SolveOptions { Method = one, Relax = true }).Objective;
        AssertClose(Root(Method.Cuts)!.Value, Root(method), 1e-6);
        Assert.True(Root(Method.Plain) < Root(method) - 0.5);
    }

    [Fact]
    public void Given_multipliers_price_the_rows_of_ap2r_plus()
    {
        var model = Json(JsonNode.Parse(File.ReadAllText(Repository.PathOf("tests/cases/two-blocks.json")))!["problem"]!.ToJsonString());
        double? Root(double price) =>
            model.Solve(new SolveOptions { Method = Method.Ap2rPlus, Relax = true, Multipliers = new Dictionary<string, double> { ["one"] = price } })
                .Objective;
        AssertClose(136, Root(-120));
        AssertClose(100, Root(0));
    }

    [Theory]
    [InlineData(Method.P2r, "x^2", "a + b <= 1", "constraint 'rule'", "ap2r-plus")]
    [InlineData(Method.P2r, "x", "exp(x) <= 9", "exp of 'x' in constraint 'rule'", "ap2r-plus")]
    [InlineData(Method.Conic, "exp(x)", "x <= 2", "exp of 'x' in the objective", "cuts")]
    public void A_refusal_names_the_obstacle_and_a_method_that_works(Method method, string cost, string rule, string obstacle, string other)
    {
        var model = Json($$"""
            {"variables": [{"name": "x", "lower": 1, "upper": 3, "indicator": "a"}, {"name": "a", "type": "binary"}, {"name": "b", "type": "binary"}],
             "objective": {"expression": "{{cost}} - 4*x - b"}, "constraints": [{"name": "rule", "expression": "{{rule}}"}]}
            """);
        var refusal = Assert.Throws<UnsupportedException>(() => model.EnsureSupported(method)).Message;
        Assert.Contains(obstacle, refusal);
        Assert.Contains($"'{other}' would work", refusal);
        Assert.Equal(Status.Optimal, model.Solve(new SolveOptions { Method = Named.Single(one => PublicNames.Of(one) == other) }).Status);
    }

    private static IEnumerable<SolveOptions> Applicable(Model model, DiagonalChoice diagonal) => Named
        .Select(method => new SolveOptions { Method = method, Diagonal = diagonal, Gap = 1e-6 })
        .Where(options => Record.Exception(() => Solver.EnsureSupported(model, options)) is not UnsupportedException { Place: "method" });

    private static void AssertOptimum(Model model, SolveOptions options, int sign, double least, int seed)
    {
        var result = model.Solve(options);
        var agrees = double.IsFinite(least)
            ? result is { Status: Status.Optimal, Duals.Fixed: not null }
            && Math.Abs(sign * result.Objective!.Value - least) <= 1e-5 * (1 + Math.Abs(least))
            : result.Status == (least > 0 ? Status.Infeasible : Status.Unbounded);
        Assert.True(agrees, $"Seed {seed}, {options.Method}: {result.Status} {sign * result.Objective}, but enumeration gives {least}.");
    }
}
