using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Tests.Algebra;

/// <summary>Points at which the check could be fooled by a value that is far out, or by the rounding at the edge of a domain.</summary>
public sealed class FarValueTests
{
    [Fact]
    public void A_tiny_demand_at_a_huge_price_is_no_solution()
    {
        var model = Sketches.Read("p:13: q:0: | -(p - 13)*q | q <= 9*exp(-0.1*p)");

        Assert.True(SolutionChecker.MaxViolation(model, [3e21, 7e-12]) > 0.5);
        Problems.AssertClose(-90 * Math.Exp(-2.3), model.Solve(new SolveOptions { NodeLimit = 2000 }).Objective, 1e-4);
    }

    [Fact]
    public void A_sum_of_squares_is_never_bounded_below_its_constant()
    {
        var result = Sketches.Read("x w | 3e-6*(10116 - 1.7e6*x - 0.62*w)^2 + 7e-7*(0.63*w - 31.6)^2").Solve(new SolveOptions());

        Assert.Equal((Status.Optimal, 0), (result.Status, result.Bound));
    }

    /// <summary>The second job starts 50 after the first, which is 35 after it is due. A queue that is at most a time may well be empty.</summary>
    [Theory]
    [InlineData("0.7*late^2 | b - a >= 50; b - a <= 90; late - b >= -1700000015", 857.5)]
    [InlineData("0.7*(late - 3)^2 + 0.1*late^2 + b - a | b - a >= 50; b - a <= 90; late - b <= 5", 50.7875)]
    [InlineData("b - a - late | b - a >= 50; b - a <= 90; late - b >= -1700000015; 0.7*late^2 <= 1120", 10)]
    public void A_small_quantity_that_rows_compare_with_times_since_1970_keeps_its_digits(string model, double optimum)
    {
        var result = Sketches.Read($"a:1700000000:1700000500 b:1700000000:1700000500 late:0: | {model}").Solve(new SolveOptions());

        Assert.Equal(Status.Optimal, result.Status);
        Problems.AssertClose(optimum, result.Objective, 1e-6);
    }

    /// <summary>The row allows an argument of e⁻⁹⁰, which the sum cannot resolve.</summary>
    [Fact]
    public void A_logarithm_keeps_a_value_in_any_order_of_evaluation()
    {
        var values = Sketches.Read("x:0:1 w:0:1 | (x - 1)^2 + (w - 1)^2 | -log(6.013 - 4.7*x - 2.9*w) <= 90").Solve(new SolveOptions()).Values!;

        Assert.InRange(6.013 - (4.7 * values["x"] + 2.9 * values["w"]), 1e-14, 1e-3);
    }

    /// <summary>The ball is 1,000 last digits wide, so moving back from the frame rounds a point on its surface out of it.</summary>
    [Fact]
    public void A_point_that_its_offset_rounds_out_of_a_ball_is_not_returned()
    {
        var result = Problems.Json(File.ReadAllText(Repository.PathOf("tests/files/thrusters.json"))).Solve(new SolveOptions());

        Assert.InRange(result.Bound!.Value, 79, 80.0985);
        Assert.True(result.Check is null or { MaxViolation: <= SolutionChecker.Tolerance });
    }
}
