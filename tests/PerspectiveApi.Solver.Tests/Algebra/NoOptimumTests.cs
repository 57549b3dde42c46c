using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Templates;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests.Algebra;

/// <summary>What proves a model unbounded or infeasible, and what only seems to.</summary>
public sealed class NoOptimumTests
{
    [Theory]
    [InlineData("x:0: z | z | z == -log(x + 1)")]
    [InlineData("x z | z | z == -x + 0.5*sqrt(x^2 + 1)")]
    [InlineData("x:2: | -log(log(x))")]
    [InlineData("x w z | -x - w + 0.5*z | x^2 + w^2 <= z^2; z >= 0")]
    [InlineData("x w z | -x - 2*w + 2*z | sqrt(x^2 + w^2 + 1) <= z")]
    [InlineData("x:0: p:0: | x^2/p - 3*x + 2*p")]
    [InlineData("x:0: p:0: | x + p - 3*sqrt(x*p)")]
    [InlineData("x:0: p:0: | x*log(x/p) + p - 2*x")]
    [InlineData("x w | x^2 - 2*x*w + w^2 - x + abs(w - x)")]
    [InlineData("x w | exp(x - w) + exp(w - x) - w")]
    [InlineData("x w | log(exp(x) + exp(w) + 1) - 2*x")]
    [InlineData("n:integer:0: x:0: | -n - x | 0.371*x <= 1.13*n; 3*n <= 7*x")]
    [InlineData("n:integer m:integer | -n | 0.371*n == 1.13*m")]
    public void An_unbounded_model_is_proved_so(string sketch) =>
        Assert.Equal(Status.Unbounded, Sketches.Read(sketch).Solve(new SolveOptions { NodeLimit = 1000 }).Status);

    /// <summary>From x = w = 1, along x = w. Each that fails would pass at any step up to 1e8, or only seems to fall without end.</summary>
    [Theory]
    [InlineData("-x | x - w <= 0", true)]
    [InlineData("-x | 0.1*x + 0.2*x - 0.3*w <= 0", true)]
    [InlineData("-x | x - 0.99999999999*w <= 1", false)]
    [InlineData("-x + 1e-20*x^2", false)]
    [InlineData("-x + (x - 0.9999999999*w)^2", false)]
    [InlineData("-x + x^2 - 2*x*w + 1.00000000000001*w^2", false)]
    [InlineData("-x + 0.01*x^2 - 0.02*x*w + 0.01*w^2", true)]
    [InlineData("-x + exp(1e-12*x)", false)]
    [InlineData("-log(x) + 1e-130*x", false)]
    [InlineData("-log(x) + 1/x", true)]
    [InlineData("-x/(1e30 + x)", false)]
    [InlineData("-x + 1e-12*x*log(x)", false)]
    [InlineData("-x + sqrt(x^2 + 1)", false)]
    [InlineData("-x + sin(x^2)", true)]
    [InlineData("-x | sqrt(x^2 + 1) <= w + 1; w <= x", true)]
    [InlineData("-x | sqrt(x^2 + 1) + 1e-9*log(x) <= w + 1; w <= x", false)]
    [InlineData("-x | log(x) <= 100", false)]
    [InlineData("-x | exp(-x^2) <= 1", true)]
    [InlineData("-x | sin(x) <= 0.9", false)]
    [InlineData("-x + sqrt(1e20 - w)", false)]
    [InlineData("-x + asinh(w)*x^0.5", true)]
    public void A_ray_counts_only_if_it_holds_for_ever(string rest, bool holds) =>
        Assert.Equal(holds, new RayProof(Sketches.Read($"x w | {rest}"), [1, 1], [1, 1], new Budget(null, CancellationToken.None)).Holds());

    [Theory]
    [InlineData("x::1e300 | -x")]
    [InlineData("x:semicontinuous:1:9 | -x")]
    public void A_ray_ends_at_a_bound(string sketch) =>
        Assert.False(new RayProof(Sketches.Read(sketch), [1], [1], new Budget(null, CancellationToken.None)).Holds());

    [Theory]
    [InlineData("x w | x | w == exp(x); x == w^2")]
    [InlineData("n:integer m:integer | n | m == 2^n; n == m^3 + 1; m >= 1")]
    [InlineData("x:-4:-3 | sqrt(log(x) + 1)")]
    [InlineData("x:1e-8:1 w:0.01:1 z | z | z == x*w; z <= 0")]
    public void An_infeasible_model_is_proved_so(string sketch) => Assert.Equal(Status.Infeasible, Sketches.Read(sketch).Solve().Status);

    [Fact]
    public void Propagation_sees_a_square_and_a_linear_term_as_one_function()
    {
        var lifted = Sketches.Read("x w:0:1 | x | 2*(x - 1)^2 - 4*x + w <= 2").Lift();
        var domain = new Domain(lifted.Formulation);

        Assert.True(domain.TryPropagateAll());
        Assert.Equal(0, domain.Lower[0] * lifted.UnitOf(0), 1e-5);
        Assert.Equal(4, domain.Upper[0] * lifted.UnitOf(0), 1e-5);
        Assert.False(new Domain(Sketches.Read("x | x | x^2 - 3*x <= -2.3").Lift().Formulation).TryPropagateAll());
    }

    [Fact]
    public void A_model_that_only_an_epsilon_keeps_from_a_solution_gets_one_within_the_tolerance()
    {
        var result = Sketches.Read("x:1e-8:1 w:0.01:1 z v | z + v | z == x*w; z + v == 1; v == 1").Solve(new SolveOptions());

        Assert.Equal(Status.Optimal, result.Status);
        Assert.Contains(result.Warnings, warning => warning.Code == "within-tolerance");
    }

    /// <summary>Two of its rows force a variable to 0 that a third keeps above 1e-8. The published optimum holds within 1e-6.</summary>
    [Fact]
    public void Maxmineig2_has_its_published_optimum()
    {
        var model = ProblemReader.ReadFile(Path.Combine(Repository.PublicData("wrongly-infeasible"), "maxmineig2.nl")).Model;
        var result = model.Solve(new SolveOptions());

        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(0.3955069, result.Objective, 1e-5);
    }
}
