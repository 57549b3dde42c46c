using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Engines;
using PerspectiveApi.Solving.Engines.Scip;
using PerspectiveApi.Solving.Tests.Oracle;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

public sealed class ScipBaselineTests
{
    private static readonly SolveOptions Usual = new() { TimeLimit = 60 };

    public static TheoryData<string> QuadraticCases => [.. KnownCase.Accepted.Where(known => known.IsQuadratic).Select(known => known.Name)];

    /// <summary>SCIP needs minutes to prove it, and has a solution at once.</summary>
    private static Model Hard => Portfolio(Covariance(40, 60, seed: 1), maxAssets: 8);

    [Theory]
    [MemberData(nameof(QuadraticCases))]
    public void Gives_the_known_answer(string name)
    {
        var known = KnownCase.Read(name);
        var result = Solve(known.Model, Usual);

        Assert.Equal((known.Status, "scip"), (PublicNames.Of(result.Status), result.Statistics.Engine));
        if (known.Objective is { } objective)
            AssertClose(objective, result.Objective, 1e-4);
        if (known.Relaxed("plain") is { } relaxed)
            AssertClose(relaxed, Solve(known.Model, Usual with { Relax = true }).Objective, 1e-6);
    }

    /// <summary>With unbounded variables SCIP's linear cuts may never settle. It must then claim nothing that is false.</summary>
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(1e-8, 1e4, 1e8)]
    [InlineData(1e8, 1e-4, 1e-8)]
    [InlineData(1e8, 1e-8, 1e-8)]
    public void Agrees_with_enumeration_in_any_units(double cost, double value, double row)
    {
        var settled = 0;
        foreach (var seed in Enumerable.Range(0, 70))
        {
            var model = RandomModel.Draw(seed, maxBlocks: 4);
            var least = Enumeration.Solve(model);
            var result = Solve(model.ToModel(new Units(cost, value, row)), Usual with { NodeLimit = 300 });
            var (found, bound) = (result.Objective / (model.Maximises ? -cost : cost), result.Bound / (model.Maximises ? -cost : cost));
            var slack = double.IsFinite(least) ? 1e-5 * (1 + Math.Abs(least)) : 0;
            var isFalse = found < least - slack || bound > least + slack
                || (result.Status == Status.Infeasible && least != double.PositiveInfinity)
                || (result.Status == Status.Unbounded && least != double.NegativeInfinity);
            Assert.False(isFalse, $"Seed {seed}: {result.Status} at {found} with the bound {bound}, but enumeration gives {least}.");
            settled += result.Status is Status.Optimal or Status.Infeasible or Status.Unbounded ? 1 : 0;
        }

        Assert.InRange(settled, 66, 70);
    }

    [Theory]
    [InlineData("""{"expression": "x^2 + z^2 <= 4", "when": "y"}, {"expression": "x + z <= 1", "when": "!y"}""", "y - x - z", 1 - 2.8284271247)]
    [InlineData("""{"expression": "(x - 1)^2 <= z*y"}""", "z - 2*x + 0.5*y", -2.5)]
    [InlineData("""{"expression": "x + z == 3"}""", "-x*z", -2.25)]
    [InlineData("""{"expression": "x*z == 2"}""", "x + 2*z + y", 4)]
    public void Takes_quadratic_rows_with_conditions_cones_and_nonconvex_terms(string rows, string objective, double least)
    {
        var result = Solve(Over(objective, rows), Usual);

        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(least, result.Objective, 1e-4);
    }

    [Theory]
    [InlineData("x + exp(z)", "", "'exp(z)' in the objective")]
    [InlineData("x", """{"name": "r", "expression": "x^3 <= 1"}""", "'x^3' in the row 'r'")]
    public void Refuses_another_term_by_name(string objective, string rows, string term)
    {
        var refusal = Assert.Throws<UnsupportedException>(() => ScipForm.EnsureFits(Over(objective, rows)));

        Assert.Equal((UnsupportedException.Option, "method"), (refusal.Code, refusal.Place));
        Assert.Contains($"{term}. The method 'auto' would work", refusal.Message);
    }

    [Fact]
    public void Refuses_a_number_that_scaling_leaves_at_its_infinity()
    {
        var refusal = Assert.Throws<UnsupportedException>(() => Solve(Over("1e25*x + z", ""), Usual));

        Assert.Contains("in the objective, even after scaling. The method 'auto' would work", refusal.Message);
    }

    [Fact]
    public void A_relaxation_has_fractional_values_of_the_models_own_variables()
    {
        var result = Solve(
            Json("""
                {"variables": [{"name": "s", "type": "semicontinuous", "lower": 4, "upper": 9}, {"name": "n", "type": "integer", "lower": 0}],
                 "objective": {"sense": "maximize", "expression": "n - (s - 1)^2"}, "constraints": [{"expression": "2*n <= 3"}]}
                """),
            Usual with { Relax = true });

        Assert.Equal((Status.Optimal, true), (result.Status, result.Relaxed));
        Assert.Equal([("s", 1), ("n", 1.5)], result.Values!.Select(entry => (entry.Key, Math.Round(entry.Value, 2))));
    }

    [Fact]
    public void Each_limit_stops_it_and_is_named()
    {
        var (byNodes, byTime) = (Solve(Hard, Usual with { NodeLimit = 2 }), Solve(Hard, Usual with { TimeLimit = 0.3 }));

        Assert.Equal((Limit.Nodes, 2, Limit.Time), (byNodes.Limit, byNodes.Statistics.Nodes, byTime.Limit));
        Assert.InRange(byNodes.Statistics.RootBound!.Value, double.MinValue, byNodes.Bound!.Value);
        Assert.Equal(Limit.Nodes, Solve(Hard, Usual with { NodeLimit = 0 }).Limit);
    }

    [Fact]
    public void A_wide_absolute_gap_ends_it_early()
    {
        var result = Solve(Hard, Usual with { AbsoluteGap = 1000 });

        Assert.Equal(Status.Optimal, result.Status);
        Assert.InRange(result.Gap!.Value, 0.01, double.MaxValue);
    }

    [Fact]
    public void Cancelling_ends_SCIP_itself_and_keeps_its_solution()
    {
        using var cancellation = new CancellationTokenSource();
        var run = new SolveRun(Hard, Usual, new Budget(60, cancellation.Token), progress =>
        {
            if (progress.Objective is not null)
                cancellation.Cancel();
        });
        var findings = Runner.Run(run, [ScipEngine.Fit(run)]);

        Assert.Equal(Limit.Cancelled, findings.Limit);
        Assert.InRange(SolutionChecker.MaxViolation(run.Model, findings.Solution!.Values), 0, 1e-8);
    }

    [Fact]
    public void A_start_is_taken_up()
    {
        var best = Hard.Solve(Usual);
        var result = Solve(Hard, Usual with { Start = best.Values, NodeLimit = 0 });

        AssertClose(best.Objective!.Value, result.Objective, 1e-6);
    }

    private static Model Over(string objective, string rows) => Json($$"""
        {"variables": [{"name": "x", "lower": 0, "upper": 9}, {"name": "z", "lower": 0, "upper": 9}, {"name": "y", "type": "binary"}],
         "objective": {"expression": "{{objective}}"}, "constraints": [{{rows}}]}
        """);

    private static Result Solve(Model model, SolveOptions options) => model.Solve(options with { Method = Method.Scip });
}
