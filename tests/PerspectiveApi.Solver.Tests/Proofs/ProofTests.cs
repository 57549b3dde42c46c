using System.Text.Json;
using PerspectiveApi.Benchmarks.Families;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Tests.Oracle;
using PerspectiveApi.Solving.Tests.Verdicts;
using PerspectiveApi.Templates.Generation;
using PerspectiveApi.Verifying;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests.Proofs;

/// <summary>A solve with a proof gives the right answer, and the checker confirms it.</summary>
public sealed class ProofTests
{
    /// <summary>A variable with neither a bound nor curvature may leave a proof without a bound. The result must then say so.</summary>
    [Fact]
    public void Small_models_are_proved_at_the_optimum_of_enumeration()
    {
        var (first, count) = VerdictRunner.Seeds(quickCount: 400);
        var (covered, infeasible, weak) = (0, 0, new List<int>());
        for (var seed = first; seed < first + count; seed++)
        {
            var drawn = RandomModel.Draw(seed, maxBlocks: 7);
            var units = seed % 3 == 0 ? new Units(1e3, 1e-2, 7) : Units.Same;
            var model = drawn.ToModel(units);
            if (Proved.TrySolve(model, new SolveOptions { Seed = seed % 2, Threads = seed % 5 == 0 ? 2 : 1 }) is not { } result)
                continue;
            var (optimum, bound) = (Enumeration.Solve(drawn), Proved.CostBound(model, result.Proof!) / units.Cost);
            Assert.True(bound <= optimum + Proved.Slack(optimum), $"Seed {seed}: {bound} passes {optimum}.");
            var isReached = bound >= optimum - (double.IsFinite(optimum) ? 1e-4 * Math.Abs(optimum) + Proved.Slack(optimum) : 0);
            Assert.True(isReached || result.Status is not (Status.Optimal or Status.Infeasible), $"Seed {seed} claims more than it proves.");
            var isOpen = drawn.Quantities.Any(quantity => double.IsInfinity(quantity.Upper - quantity.Lower));
            Assert.True(isReached || isOpen, $"Seed {seed}: {bound} falls short of {optimum}.");
            covered++;
            infeasible += bound == double.PositiveInfinity ? 1 : 0;
            weak.AddRange(isReached ? [] : [seed]);
        }

        TestContext.Current.TestOutputHelper!.WriteLine($"{covered} covered, {infeasible} infeasible, {weak.Count} weak: {string.Join(' ', weak)}");
        Assert.True(covered > 0.8 * count && infeasible > 0 && weak.Count < 0.03 * count);
    }

    /// <summary>With so many blocks the tree also branches on counts, drops blocks and splits the diagonal again.</summary>
    [Fact]
    public void Larger_models_are_proved_at_the_optimum_of_a_solve_without_a_proof()
    {
        var (first, count) = VerdictRunner.Seeds(quickCount: 60);
        for (var seed = first; seed < first + count; seed++)
            AssertProvedAlike(RandomModel.Draw(seed, maxBlocks: 40).WithBigM(50).ToModel(Units.Same), seed);
    }

    [Theory]
    [InlineData("semicontinuous", false), InlineData("semicontinuous", true), InlineData("semiinteger", false), InlineData("integer", true)]
    public void Switches_of_switches_are_proved(string type, bool hasIndicator)
    {
        for (var seed = 0; seed < 6; seed++)
        {
            var (random, all) = (new Random(seed), Enumerable.Range(0, 16).ToList());
            string Sum(Func<int, string> term) => string.Join(" + ", all.Select(term));
            var model = Json(Trial.ToJson(new
            {
                variables = all.SelectMany(i => new object[]
                {
                    new { name = $"x{i}", type, lower = 2 + i % 2, upper = 9, indicator = hasIndicator ? $"y{i}" : null },
                    new { name = $"y{i}", type = "binary", indicator = seed % 2 == 1 && i < 6 ? "site" : null },
                }).Append(new { name = "site", type = "binary" }),
                objective = new
                {
                    expression = $"{Sum(i => $"{1 + random.NextDouble()}*x{i}^2 + {seed}*y{i} + 0.5*x{i}*x{(i + 5) % 16}")} + {9 * seed}*site",
                },
                constraints = all.Where(_ => !hasIndicator).Select(i => $"x{i} <= 9*y{i}")
                    .Concat([$"{Sum(i => $"{1 + random.NextDouble() / 4}*x{i}")} >= 23.5", $"{Sum(i => $"0.1*y{i}")} <= 0.65"])
                    .Select(expression => new { expression }),
            }));

            Assert.True(AssertProvedAlike(model, seed));
        }
    }

    [Theory]
    [InlineData("knapsack", 0), InlineData("flow", 0), InlineData("facility", 0)]
    [InlineData("knapsack", 2), InlineData("flow", 2), InlineData("facility", 2)]
    public void The_separable_engines_prove_the_general_engines_answer(string engine, int extraRows)
    {
        var (first, count) = VerdictRunner.Seeds(quickCount: 40);
        var (taken, weak) = (0, new List<int>());
        for (var seed = first; seed < first + count; seed++)
        {
            var model = new SeparableDraw(engine, seed, extraRows, hasCones: false).Model;
            if (Proved.TrySolve(model, new SolveOptions { Seed = seed % 2 }) is not { } result)
                continue;
            var other = model.Solve(new SolveOptions { Gap = 1e-8, SkipsConflict = true }, new Overrides(EngineLabel.BranchAndCut));
            var (optimum, bound) = (model.Sign * other.Objective ?? double.PositiveInfinity, Proved.CostBound(model, result.Proof!));
            Assert.True(bound <= optimum + 100 * Proved.Slack(optimum), $"Seed {seed}: {bound} passes {optimum}.");
            taken += result.Statistics.Engine == engine ? 1 : 0;
            weak.AddRange(result.Status == other.Status ? [] : [seed]);
        }

        Assert.True(taken > 0.4 * count && weak.Count <= 0.01 * count, $"It took {taken}, and left these open: {string.Join(' ', weak)}");
    }

    [Theory]
    [InlineData("units"), InlineData("penalties"), InlineData("templates")]
    public void No_verdict_is_false_on_models_whose_numbers_are_not_near_1(string kind)
    {
        var (first, count) = VerdictRunner.Seeds(quickCount: 80);
        var (covered, open) = (0, new List<string>());
        for (var seed = first; seed < first + count; seed++)
        {
            var dice = new Dice(seed);
            var trial = kind == "units" ? UnitTrials.Draw(dice) : kind == "penalties" ? PenaltyTrials.Draw(dice) : TemplateTrials.Draw(dice);
            if (trial is null || Proved.TrySolve(Json(trial.Problem)) is not { } result)
                continue;
            Assert.True(Judge.FindFault(result, trial.Answer) is null, $"Seed {seed}: {Judge.FindFault(result, trial.Answer)}");
            covered++;
            open.AddRange(Judge.IsSettled(result) ? [] : [$"{seed} {trial.Kind}"]);
        }

        TestContext.Current.TestOutputHelper!.WriteLine($"{kind}: {covered} covered, {open.Count} open: {string.Join(", ", open)}");
        Assert.True(covered > 0.1 * count && open.Count < 0.25 * covered);
    }

    [Theory]
    [InlineData(200, 8, 1), InlineData(200, null, 2), InlineData(25, 4, 1)]
    public void A_portfolio_is_proved_through_its_diagonals(int observations, int? maxAssets, int threads)
    {
        var model = Portfolio(Covariance(assets: 36, observations, seed: 3), maxAssets, buyIn: 0.09);
        var result = Proved.TrySolve(model, new SolveOptions { Threads = threads })!;

        Proved.AssertOptimal(model, result);
        AssertClose(model.Solve().Objective!.Value, result.Objective, 1e-4);
    }

    [Theory]
    [InlineData(false, 5), InlineData(false, 60), InlineData(true, 60)]
    public void A_market_with_groups_is_proved_by_its_prices(bool isWhole, int groups)
    {
        var market = new DeskMarket(120, seed: 2);
        var problem = market.Active(holdings: 25, isWhole);
        problem["groups"] = market.Groups(groups, margin: 0.03);
        var model = DeskMarket.Read(problem);

        Proved.AssertOptimal(model, Proved.TrySolve(model, new SolveOptions { Gap = 1e-2 })!, gap: 1e-2);
    }

    [Theory]
    [InlineData("sensor", 300, "h"), InlineData("network", 300, "h-l"), InlineData("facility", 12, null)]
    public void A_generated_design_is_proved(string family, int size, string? kind)
    {
        var model = Json(Generate(family, new GeneratorOptions { Size = size, Class = kind }).ToJsonString());

        Proved.AssertOptimal(model, Proved.TrySolve(model)!);
    }

    [Theory]
    [InlineData(80, 12, 0), InlineData(80, 12, 0.1), InlineData(15, 24, 0.5)]
    public void A_regression_is_proved_though_its_coefficients_have_no_bounds(int observations, int features, double ridge)
    {
        var random = new Random(features);
        var x = Covariance(Math.Max(observations, features), 3, seed: 1)[..observations]
            .Select(row => row[..features].Select(shared => 50 + 10 * shared + random.NextDouble()).ToArray()).ToArray();
        var y = x.Select(row => 3 * row[1] - 2 * row[4] + row[7] + random.NextDouble()).ToArray();
        var model = Json(JsonSerializer.Serialize(new { type = "sparse-regression", x, y, ridge, maxFeatures = 3 }));

        Proved.AssertOptimal(model, Proved.TrySolve(model)!);
    }

    [Theory]
    [InlineData("min\n x + y + [2 x^2 + 2 x*y + 2 y^2]/2\nst\n x + y >= 3\n 3 x + 3 y <= 6\nbounds\n x free\n y free\nend")]
    [InlineData("min\n [2 x^2 + 2 x*y + 2 y^2]/2\nst\n 2 x - 4 y = 1\nbounds\n x free\n y free\ngeneral\n x y\nend")]
    [InlineData("min\n [2 x^2 + 2 y^2]/2\nst\n x + y = 1\nbounds\n 2 <= x <= 3\n 2 <= y <= 3\nsemi-continuous\n x y\nend")]
    [InlineData("min\n [2 x^2 + 2 y^2]/2\nst\n x + y = 1\nbounds\n 4 <= x <= 3\nend")]
    [InlineData("min\n [2 a^2 + 2 b^2 + 2 c^2 + 2 d^2]/2\nst\n -a = -5\n a - b - d = 0\n b + d - c = 0\n c = 5\nbounds\n b <= 2\n d <= 2\nend")]
    public void Infeasibility_is_proved(string text)
    {
        var model = Lp(text);
        var result = model.Solve(new SolveOptions { Proof = true });

        Assert.Equal((Status.Infeasible, double.PositiveInfinity), (result.Status, Verifier.Bound(model, result.Proof!)));
    }

    [Fact]
    public void A_search_that_is_stopped_proves_the_bound_that_it_reports()
    {
        var model = Portfolio(Covariance(assets: 50, observations: 60, seed: 1), maxAssets: 8);
        var result = Proved.TrySolve(model, new SolveOptions { NodeLimit = 1500 })!;

        Assert.Equal((Status.Feasible, Limit.Nodes), (result.Status, result.Limit));
        Assert.InRange(result.Bound!.Value, 1.001 * result.Statistics.RootBound!.Value, result.Objective!.Value);
        AssertClose(result.Bound!.Value, Verifier.Bound(model, result.Proof!), 1e-6);
    }

    /// <summary>The slopes of x and y must cancel exactly, and a third has no exact double.</summary>
    [Fact]
    public void A_result_claims_no_more_than_its_proof_establishes()
    {
        var model = Lp("min\n x + y + [2 z^2]/2\nst\n 3 x + 3 y + z >= 1\n x - y + z <= 9\n 3 x + 3 y - z >= -40\nbounds\n x free\n y free\nend");
        var result = Proved.TrySolve(model)!;

        Assert.Equal((Status.Feasible, null), (result.Status, result.Bound));
        Assert.Contains(result.Warnings, warning => warning.Code == "weak-proof");
    }

    [Theory]
    [InlineData("x^2 + exp(x)", "x + y >= 1", "neither linear nor quadratic")]
    [InlineData("x^2", "x*x + y*y <= 1", "Constraint '#0' is not linear")]
    [InlineData("x*y", "x + y >= 1", "not convex")]
    [InlineData("x + y", "x + y >= 1", "no quadratic term")]
    public void Any_other_model_is_refused_before_the_solve(string objective, string row, string reason)
    {
        var model = Json($$"""
            {"variables": [{"name": "x", "lower": 0, "upper": 2}, {"name": "y", "lower": 0, "upper": 2}],
             "objective": {"expression": "{{objective}}"}, "constraints": [{"expression": "{{row}}"}]}
            """);
        var options = new SolveOptions { Proof = true };

        Assert.Contains(reason, Assert.Throws<UnsupportedException>(() => model.Solve(options)).Message);
        Assert.Throws<UnsupportedException>(() => Solver.EnsureSupported(model, options, TestContext.Current.CancellationToken));
    }

    [Fact]
    public void Options_that_change_the_problem_or_the_engine_are_refused()
    {
        var model = Portfolio(Covariance(assets: 5, observations: 20, seed: 1), maxAssets: 2);
        SolveOptions[] clashes =
            [new() { Relax = true }, new() { Method = Method.Cuts }, new() { Fix = new Dictionary<string, double> { ["held[1]"] = 1 } }];

        Assert.All(clashes, options =>
            Assert.Equal("proof", Assert.Throws<UnsupportedException>(() => model.Solve(options with { Proof = true })).Place));
    }

    /// <returns>False for a model that no proof covers.</returns>
    private static bool AssertProvedAlike(Model model, int seed)
    {
        if (Proved.TrySolve(model, new SolveOptions { Seed = seed % 3 }) is not { } result)
            return false;
        var plain = model.Solve(new SolveOptions { SkipsConflict = true });
        var (cost, bound) = (model.Sign * plain.Objective ?? double.PositiveInfinity, Proved.CostBound(model, result.Proof!));
        Assert.True(plain.Status == result.Status && bound <= cost + Proved.Slack(cost), $"Seed {seed}: {result.Status} at {bound}, not {cost}.");
        return true;
    }
}
