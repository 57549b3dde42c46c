using PerspectiveApi.Numerics.Conic;
using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Numerics.Tests;

/// <summary>Every method on one LP, min −3x − 2y with x + y ≤ 4 and x + 3y ≤ 9 in [0, 3]², whose optimum is (3, 1) with the duals (−2, 0).</summary>
public sealed class ContinuousMethodTests
{
    private const double Infinity = double.PositiveInfinity;
    private static readonly double[] Cost = [-3, -2];
    private static readonly (double[] Lower, double[] Upper) Bounds = ([0, 0], [3, 3]);
    private static readonly LinearRow[] Rows = [new([0, 1], [1, 1], -Infinity, 4), new([0, 1], [1, 3], -Infinity, 9)];

    [Fact]
    public void The_simplex_method_and_glop_agree_on_signs()
    {
        var (point, duals) = (new double[2], new double[2]);
        using var simplex = new Simplex(Cost, Bounds.Lower, Bounds.Upper, () => false);
        simplex.AddRows<LinearRow>(Rows);
        Assert.Equal(LpStatus.Optimal, simplex.Solve());
        simplex.ReadSolution(point, new double[2], duals);
        AssertOptimum(point, duals, DualBound.Of(Cost, Bounds, Rows, duals, point, new double[2]), 1e-12);

        (point, duals) = (new double[2], new double[2]);
        Assert.Equal(LpStatus.Optimal, Glop.Solve(Cost, Bounds, Rows, Infinity, (point, duals)));
        AssertOptimum(point, duals, DualBound.Of(Cost, Bounds, Rows, duals, point, new double[2]), 1e-12);
    }

    [Fact]
    public void Any_multipliers_give_a_valid_bound()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 200; trial++)
            Assert.True(DualBound.Of(Cost, Bounds, Rows, [6 * random.NextDouble() - 4, 2 * random.NextDouble() - 1], [3, 1], new double[2]) <= -11);
    }

    [Fact]
    public void The_barrier_method_ends_on_the_vertex()
    {
        var found = NonlinearSolver.Solve(new NonlinearProgram(Cost, Bounds.Lower, Bounds.Upper, Rows, [], IsConvex: true),
            [0, 0], 1, new(Infinity, () => false))!;
        AssertOptimum(found.Point, found.Duals, found.Bound, 1e-13);
    }

    [Fact]
    public void The_conic_method_solves_it_too()
    {
        var found = new ConicMethod(new ConicProgram(Cost, Bounds.Lower, Bounds.Upper, [], Rows, [])).Solve(1e-9, () => false);
        AssertOptimum(found.Point, found.Duals, found.Bound, 1e-7);
    }

    /// <summary>min cost'(x, y) with ‖(x, y)‖ ≤ radius + slope·x and x + y ≥ 1.</summary>
    [Theory]
    [InlineData(5, 0, 0, -25)]
    [InlineData(0.5, 0, 1, Infinity)]
    [InlineData(5, 2, 2, -Infinity)]
    public void The_conic_method_gives_an_optimum_or_a_certificate(double radius, double slope, int status, double bound)
    {
        ConeEntry[] cone = [new([0], [slope], radius), new([0], [1], 0), new([1], [1], 0)];
        var program = new ConicProgram([-3, -4], [-Infinity, -Infinity], [Infinity, Infinity], [], [new([0, 1], [1, 1], 1, Infinity)], [cone]);

        // A bound needs a range for each variable. The cone implies one, unless its slope leaves it open.
        var reach = slope < 1 ? radius / (1 - slope) : Infinity;
        var found = new ConicMethod(program with { Implied = (_, _) => (-reach, reach) }).Solve(1e-9, () => false);

        Assert.Equal((ProgramStatus)status, found.Status);
        Assert.Equal(bound, found.Bound, 1e-6);
    }

    private static void AssertOptimum(double[] point, double[] duals, double bound, double tolerance) =>
        Assert.All(point.Concat(duals).Append(bound).Zip([3.0, 1, -2, 0, -11]), pair => Assert.Equal(pair.Second, pair.First, tolerance));
}
