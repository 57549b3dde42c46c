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
