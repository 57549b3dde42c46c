using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>Small convex models whose answers are worked by hand.</summary>
public sealed class ConvexModelTests
{
    [Theory]
    [InlineData("x + z", "x^2 + z^2 <= 2", -2)]
    [InlineData("p + q", "p*q >= 4", 4)]
    [InlineData("p + q", "x^2 + 1 <= p*q", 2)]
    [InlineData("p - 3*x", "x^2 + z^2 <= p^2; z == 4; x <= 3", -4)]
    [InlineData("sqrt(x^2 + z^2)", "3*x + 4*z == 10", 2)]
    [InlineData("sqrt(x^2 + 2*x + 5)", "", 2)]
    [InlineData("(p^3 + q^3)^(1/3)", "p + q == 2", 1.2599210498948732)]
    [InlineData("-sqrt(p*q)", "p + 4*q <= 4", -1)]
    [InlineData("log(exp(x) + exp(z))", "x + z == 0", 0.6931471805599453)]
    [InlineData("p*log(p) + q*log(q)", "p + q == 1", -0.6931471805599453)]
    [InlineData("p*log(p/q)", "q <= 2", -0.7357588823428847)]
    [InlineData("x^2/p + p", "x >= 3", 6)]
    [InlineData("p + 4/p", "", 4)]
    [InlineData("p - log(p)", "", 1)]
    [InlineData("2^x + 2^(-x)", "", 2)]
    [InlineData("abs(x - 1) + abs(x + 2) + abs(x - 5)", "", 7)]
    [InlineData("x + p^4", "sqrt(x - 3)^2 <= 9", 3)]
    [InlineData("z", "z == (x - 1)^2 + exp(p)", 1)]
    public void Finds_the_minimum_of_a_continuous_model(string objective, string rows, double minimum)
    {
        var result = Continuous(objective, rows).Solve(new SolveOptions { Gap = 1e-7 });

        Assert.Equal((Status.Optimal, "interior-point"), (result.Status, result.Statistics.Engine));
        AssertClose(minimum, result.Objective, 1e-7);
    }

    [Theory]
    [InlineData("x + z", "x^2 + z^2 <= 2")]
    [InlineData("p + 2*q", "p*q >= 4")]
    [InlineData("p - 0.5*x", "x^2 + z^2 - p^2 <= -1; z >= 1")]
    [InlineData("-p - q", "exp(p) + q^2 <= 9; log(1 + p) + sqrt(q) >= 0.5")]
    [InlineData("-log(p) - 2*log(q)", "p + q <= 3; 2*p >= 2.5")]
    [InlineData("x^2 + z^4", "x + z == 3; 3*x - z <= 40")]
    public void Duals_are_the_slopes_of_the_optimum(string objective, string rows)
    {
        const double Step = 1e-4;
        var result = Continuous(objective, rows).Solve();
        foreach (var (index, row) in rows.Split(';').Index())
        {
            double Optimum(double change) => Continuous(objective, rows.Replace(row, $"{row} + {change:r}")).Solve().Objective!.Value;
            var slope = (Optimum(Step) - Optimum(-Step)) / (2 * Step);
            Assert.Equal(slope, result.Duals!.Fixed![$"#{index}"], 1e-5);
            Assert.Equal(slope, result.Duals.Relaxation![$"#{index}"], 1e-4);
        }
    }

    [Fact]
    public void Relaxation_duals_price_the_fixed_cost_and_fixed_duals_do_not()
    {
        // The perspective of x⁴ + 3y is 4x up to x = 1, while x⁴ itself has the slope 0.5 at x = 0.5.
        var model = Json("""
            {"variables": [{"name": "x", "lower": 0, "upper": 5, "indicator": "y"}, {"name": "y", "type": "binary"}],
             "objective": {"expression": "x^4 + 3*y"}, "constraints": [{"name": "demand", "expression": "x >= 0.5"}]}
            """);
        var (result, relaxed) = (model.Solve(), model.Solve(new SolveOptions { Relax = true }));

        AssertClose(3.0625, result.Objective, 1e-12);
        AssertClose(0.5, result.Duals!.Fixed!["demand"], 1e-9);
        AssertClose(4, result.Duals.Relaxation!["demand"], 1e-7);
        AssertClose(2, relaxed.Objective, 1e-8);
        AssertClose(0.5, relaxed.Values!["y"], 1e-6);
    }

    [Fact]
    public void A_row_that_is_off_is_not_evaluated()
    {
        var result = Json("""
            {"variables": [{"name": "x", "lower": -5, "upper": 9}, {"name": "y", "type": "binary"}],
             "objective": {"expression": "x - 4*y"}, "constraints": [{"expression": "log(x) >= 1", "when": "y"}]}
            """).Solve();

        Assert.Equal((Status.Optimal, -5.0, 0.0), (result.Status, result.Values!["x"], result.Values["y"]));
    }

    [Theory]
    [InlineData("x", "x^2 + z^2 <= 1; x + z >= 1.5", Status.Infeasible)]
    [InlineData("x", "log(x) >= 0; exp(x) <= 2", Status.Infeasible)]
    [InlineData("p", "sqrt(x) >= p; x <= -1", Status.Infeasible)]
    [InlineData("x + z", "x + z >= 2; x + z <= 1", Status.Infeasible)]
    [InlineData("exp(x) - z", "z >= x", Status.Unbounded)]
    [InlineData("-log(p)", "", Status.Unbounded)]
    [InlineData("x^2 - sqrt(p)", "p >= x", Status.Unbounded)]
    [InlineData("x - p", "x >= 0", Status.Unbounded)]
    public void Says_when_there_is_no_optimum(string objective, string rows, Status status) =>
        Assert.Equal(status, Continuous(objective, rows).Solve().Status);

    [Fact]
    public void An_infimum_that_is_never_reached_is_not_called_unbounded() =>
        Assert.InRange(Continuous("1 + 1/(1 + p)", "").Solve(new SolveOptions()).Objective!.Value, 1, 1.001);

    [Theory]
    [InlineData("sin(x)", "", "sin of 'x' in the objective")]
    [InlineData("x", "x*z <= 1", "a product of 'x', 'z' in constraint '#0'")]
    [InlineData("x", "exp(x) == p + 2", "exp of 'x' in constraint '#0'")]
    public void Names_the_term_that_is_not_convex(string objective, string rows, string term) =>
        Assert.Contains(term, Assert.Throws<UnsupportedException>(
            () => Continuous(objective, rows).EnsureSupported(Method.Ap2r)).Message);

    /// <summary>A model over the free x and z, and the nonnegative p and q.</summary>
    internal static Model Continuous(string objective, string rows) => Json(JsonSerializer.Serialize(new
    {
        variables = "xzpq".Select(name => new { name, lower = name < 'x' ? 0 : (int?)null }),
        objective = new { expression = objective },
        constraints = rows.Split(';', StringSplitOptions.RemoveEmptyEntries).Select(expression => new { expression }),
    }));
}
