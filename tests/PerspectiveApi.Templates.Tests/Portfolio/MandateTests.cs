using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;
using static PerspectiveApi.Templates.Tests.Portfolio.Solves;

namespace PerspectiveApi.Templates.Tests.Portfolio;

public class MandateTests
{
    private static readonly int Draws = int.Parse(Environment.GetEnvironmentVariable("PERSPECTIVE_MANDATES") ?? "64", CultureInfo.InvariantCulture);

    [Fact]
    public void The_least_risk_is_that_of_enumeration() => Assert.All(Enumerable.Range(0, Draws), seed =>
    {
        var mandate = new Mandate(seed);
        AssertOptimum(mandate.Least(1, 0, mandate.MinReturn), Solve(mandate.Json(new { })).Result);
    });

    [Fact]
    public void The_greatest_utility_is_that_of_enumeration_and_of_the_report() => Assert.All(Enumerable.Range(Draws, Draws), seed =>
    {
        var mandate = new Mandate(seed);
        var (result, report) = Solve(mandate.Json(new { objective = "utility", riskAversion = 2 }));

        AssertOptimum(-mandate.Least(2, 1, mandate.MinReturn), result);
        if (report is null)
            return;
        var risk = (double)(report["trackingError"] ?? report["volatility"])!;
        var utility = (double)(report["netReturn"] ?? report["expectedReturn"])! - 2 * risk * risk - (result.Violations?.Sum(rule => rule.Cost) ?? 0);
        Assert.Equal(result.Objective!.Value, utility, 1e-7);
    });

    [Fact]
    public void Under_a_cap_no_portfolio_has_a_greater_return() => Assert.All(Enumerable.Range(2 * Draws, Draws / 2), seed =>
    {
        var mandate = new Mandate(seed);
        var cap = mandate.Least(1, 0, mandate.MinReturn) * (seed % 5 == 0 ? 0.9 : 1 + seed % 5 * 0.3);
        if (mandate.HasPenalty || cap is double.PositiveInfinity or < 1e-9)
            return;
        var (result, report) = Solve(mandate.Json(mandate.Cap(cap)), Tight with { Gap = 1e-6 });

        Assert.Equal(("dense", seed % 5 == 0 ? Status.Infeasible : Status.Optimal), (result.Statistics.Engine, result.Status));
        if (report is null)
            return;
        Assert.InRange(Math.Pow((double)(report["trackingError"] ?? report["volatility"])!, 2), 0, cap * (1 + 1e-6));
        Assert.InRange(mandate.Least(1, 0, result.Objective - 1e-7), 0, cap * (1 + 1e-6));
        Assert.InRange(mandate.Least(1, 0, result.Objective + 1e-6), cap, double.PositiveInfinity);
    });

    [Fact]
    public void Each_point_of_a_frontier_is_that_of_enumeration() => Assert.All(Enumerable.Range(3 * Draws, Draws / 8), seed =>
    {
        var mandate = new Mandate(seed);
        if (mandate.HasPenalty || Solve(mandate.Json(new { frontier = 4 })).Report is not { } report)
            return;
        var points = report["frontier"]!.AsArray();

        Assert.Equal(4, points.Count);
        Assert.Equal(-mandate.Least(0, 1, null), (double)points[^1]!["minReturn"]!, 1e-7);
        foreach (var (index, point) in points.Index())
        {
            var least = mandate.Least(1, 0, index == 0 ? null : (double)point!["minReturn"]!);
            Assert.Equal("optimal", (string?)point!["status"]);
            Assert.Equal(least, Math.Pow((double)(point["trackingError"] ?? point["volatility"])!, 2), 1e-7);
            Assert.Equal((int)point["count"]!, report["frontierWeights"]!.AsArray().Count(row => (int)row!["point"]! == index + 1));
        }
    });

    /// <summary>Each solve here needs a fiftieth of the limit, which is far more than its even share.</summary>
    [Fact]
    public void A_frontier_of_too_many_points_for_its_time_still_has_some()
    {
        const double Limit = 1000;
        var problem = ProblemReader.Read("""
            {"type": "portfolio", "covariance": [[1, 0], [0, 4]], "expectedReturns": [1, 2], "frontier": {"points": 1000}}
            """u8.ToArray());
        Result Slowly(Model model, SolveOptions options) => Solver.Solve(
            model, options with { TimeLimit = options.TimeLimit < Limit / 50 ? 0 : null }, null, TestContext.Current.CancellationToken);

        var (traced, result) = problem.Solve(new SolveOptions { TimeLimit = Limit }, own => Slowly(problem.Model, own), Slowly);
        var points = traced.Report(result)!["frontier"]!.AsArray();

        Assert.Equal((1000, "optimal"), (points.Count, (string?)points[0]!["status"]));
        Assert.Equal(0.8, (double)points[0]!["variance"]!, 1e-6);
    }

    /// <summary>With one asset held, the returns 1.5 and 2 both need the second, and 2.5 and 3 the third.</summary>
    [Fact]
    public void A_point_of_a_frontier_takes_a_neighbour_s_proof_or_better_portfolio()
    {
        var problem = ProblemReader.Read("""
            {"type": "portfolio", "covariance": [[1, 0, 0], [0, 4, 0], [0, 0, 9]], "expectedReturns": [1, 2.2, 3.2], "maxAssets": 1,
             "frontier": {"points": 5, "from": 1, "to": 3}}
            """u8.ToArray());
        List<Result> results = [];
        Result Unevenly(Model model, SolveOptions options)
        {
            // The points come by falling return: the first finds nothing, and the fourth only the portfolio of the second.
            results.Add(Solver.Solve(model, options, null, TestContext.Current.CancellationToken));
            return results.Count switch
            {
                1 => results[0] with { Status = Status.NoSolution, Values = null },
                4 => results[1] with { Status = Status.Feasible },
                _ => results[^1],
            };
        }

        var (traced, result) = problem.Solve(new SolveOptions(), own => SolveModel(problem.Model, own), Unevenly);
        var points = traced.Report(result)!["frontier"]!.AsArray();

        Assert.Equal(["optimal", "feasible", "optimal", "optimal", "optimal"], points.Select(point => (string?)point!["status"]));
        Assert.Equal([1, 4, 4, 9, 9], points.Select(point => Math.Round((double)point!["variance"]!, 4)));
    }

    [Theory]
    [InlineData("budget")]
    [InlineData("turnover")]
    [InlineData("trade[Water]")]
    [InlineData("trade[Oil]")]
    public void A_dual_is_the_slope_of_the_objective_though_the_engine_has_no_such_row(string name)
    {
        var model = ProblemReader.ReadFile(Repository.PathOf("examples/rebalance.json")).Model;
        var (rows, row) = (model.Constraints, model.Constraints.Names.IndexOf(name));
        Result Moved(double step) => SolveModel(
            model with
            {
                Constraints =
                rows with { Lower = rows.Lower.SetItem(row, rows.Lower[row] + step), Upper = rows.Upper.SetItem(row, rows.Upper[row] + step) }
            },
            Tight with { Gap = 1e-9 });
        var (above, below) = (Moved(1e-6).Objective!.Value, Moved(-1e-6).Objective!.Value);
        var result = Moved(0);

        // The objective is concave, so a dual lies between its two slopes.
        Assert.InRange(result.Duals!.Fixed![name], (above - result.Objective!.Value) / 1e-6 - 1e-5, (result.Objective.Value - below) / 1e-6 + 1e-5);
    }

    [Fact]
    public void Hundreds_of_assets_with_short_sales_and_holdings_stay_on_the_dense_engine()
    {
        using var text = new MemoryStream();
        Generation.Generators.Write("factor-model", new() { Size = 300, Factors = 3 }, text);
        var problem = JsonNode.Parse(text.ToArray())!;
        (problem["maxShort"], problem["maxGross"], problem["maxTurnover"], problem["maxAssets"]) = (0.1, 1.3, 1, 20);
        problem["holdings"] = JsonSerializer.SerializeToNode(Enumerable.Range(1, 10).ToDictionary(asset => $"{asset}", _ => 0.1));
        var model = ProblemReader.Read(Encoding.UTF8.GetBytes(problem.ToJsonString())).Model;

        Assert.Equal("dense", Solver.Analyze(model, Tight, TestContext.Current.CancellationToken).Engine);
        var result = SolveModel(model, new SolveOptions { Gap = 0.02 });
        Assert.Equal(("dense", Status.Optimal), (result.Statistics.Engine, result.Status));
    }

    private static void AssertOptimum(double expected, Result result)
    {
        Assert.Equal(double.IsFinite(expected) ? Status.Optimal : Status.Infeasible, result.Status);
        if (double.IsFinite(expected))
            Assert.Equal(("dense", true), (result.Statistics.Engine, Math.Abs(expected - result.Objective!.Value) < 1e-7));
    }
}
