using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests.Algebra;

/// <summary>Convex models that do not look it.</summary>
public sealed class RecognitionTests
{
    [Theory]
    [InlineData("x | x*log(x/5)", -5 / Math.E)]
    [InlineData("x | x*log(0.2*x)", -5 / Math.E)]
    [InlineData("x | -x*log(5/x)", -5 / Math.E)]
    [InlineData("x | x*(log(x) - log(5))", -5 / Math.E)]
    [InlineData("x | x*(log(x/7) - 1)", -7)]
    [InlineData("x | 5*(3e-6*x - 7)*log((3e-6*x - 7)/0.013)", -0.065 / Math.E)]
    [InlineData("x | (2 - 2*x)*log((1 - x)/0.7)", -1.4 / Math.E)]
    [InlineData("x w::2 | x*log(x) - x*log(w)", -2 / Math.E)]
    [InlineData("x w::2 | x*(log(x) - log(w))", -2 / Math.E)]
    [InlineData("x w:0:2 | x*log(x/w)", -2 / Math.E)]
    [InlineData("x:0: w:0:2 | -x*log(w/x)", -2 / Math.E)]
    [InlineData("x w::2 v::2 | x*(log(x) - 0.3*log(w) - 0.7*log(v))", -2 / Math.E)]
    [InlineData("x:0:1 w:0:1 | x*log(x/w) + (1 - x)*log((1 - x)/(1 - w)) | x >= 0.5; w <= 0.25", 0.14384103622589042)]
    [InlineData("x:0:2 | x*log(x/(2 - x)) - 2*x", -2)]
    [InlineData("a b | -a*b | a + 2*b == 4", -2)]
    [InlineData("a b s | -a*b | a + s == 4; s == 2*b", -2)]
    [InlineData("a b t | t | a + 2*b == 4; -a*b <= t", -2)]
    [InlineData("a b c | a^2 - b^2 + c^2 - c | 1e6*a == 1e6*b", -0.25)]
    [InlineData("x z:-1e6:1e6 | z | z == exp(x) - x", 1)]
    [InlineData("x z:-1e6:1e6 | -z | 3*z + exp(x) == x", 1 / 3.0)]
    [InlineData("x w z v t | t | t == z + v; z == exp(x) - x; v == w^2 - w; z <= 5", 0.75)]
    [InlineData("x | (x - 1)^2 + (x - 3)^2 + abs((x - 1)^2 - (x - 3)^2)", 2)]
    [InlineData("x | exp(x) + exp(-2*x) + abs(exp(x) - exp(-2*x))", 2)]
    [InlineData("x:0.1:9 | abs(log(x) - log(4 - x)) - log(x) - log(4 - x)", -1.3862943611198906)]
    [InlineData("x w | x^2 + w^2 + abs(x*w) | x + 2*w == 5", 6.25)]
    [InlineData("x w | -x - w | x^2 + w^2 + abs(x^2 - w^2) <= 8", -4)]
    public void A_convex_form_is_recognised_and_solved(string sketch, double optimum)
    {
        var model = Sketches.Read(sketch);
        var result = model.Solve(new SolveOptions());

        Assert.True(model.Lift().Formulation.IsConvex);
        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(optimum, result.Objective, 1e-6);
    }

    [Theory]
    [InlineData("x:0:3 w:0:2 | x*log(x) - 2*x*log(w)")]
    [InlineData("x:0:3 w:0:2 | x*log(x) + x*log(w)")]
    [InlineData("a b | a*b | a + 2*b == 4")]
    [InlineData("x:-3:3 w:-3:3 | x^2 + 0.9*w^2 + abs(x^2 - w^2)")]
    [InlineData("x:-3:3 w:-3:3 | x^2 + w^2 - abs(x^2 - w^2)")]
    [InlineData("a b | -a*b | a + 2*b <= 4")]
    [InlineData("x z | z | z == exp(x); z >= 2")]
    [InlineData("x z:2: | z | z == exp(x)")]
    [InlineData("x z t | t | t == 1 - z; z == exp(x)")]
    [InlineData("x z | x | z == exp(x); z <= 5")]
    public void A_form_beside_it_is_not(string sketch) => Assert.False(Sketches.Read(sketch).Lift().Formulation.IsConvex);

    [Fact]
    public void A_defined_cost_that_does_reach_its_far_bound_keeps_its_equality()
    {
        var result = Sketches.Read("x y:binary z:-1000: | z + x^2 + y | z == (x - y)^2 - 2000").Solve(new SolveOptions());

        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(Math.Pow(Math.Sqrt(1000) - 1, 2) - 999, result.Objective, 1e-6);
    }

    [Theory]
    [InlineData("a b c | 3*a^2 - b^2 - 4*a + a*c + 2*c^2", "a - b + 0.1*c == 1; a + c == 3")]
    [InlineData("a b s t | t + s", "a + s == 4; s - 2*b == 1; -a*b - t <= 2")]
    [InlineData("x w z v t | t", "t - z - 2*v == 0; z - exp(x) + x == 0; v - w^2 == 1; x + w == 2")]
    public void The_duals_of_equalities_that_were_put_in_are_still_the_slopes_of_the_optimum(string head, string rows)
    {
        const double Step = 1e-4;
        var result = Sketches.Read($"{head} | {rows}").Solve();
        foreach (var (index, row) in rows.Split(';').Index())
        {
            double Optimum(double change) => Sketches.Read($"{head} | {rows.Replace(row, $"{row} + {change:r}")}").Solve().Objective!.Value;
            Assert.Equal((Optimum(Step) - Optimum(-Step)) / (2 * Step), result.Duals!.Fixed![$"#{index}"], 1e-5);
        }
    }

    /// <summary>Σ (uⱼ − j)² less multiples of the equalities times linear terms, which vanish on them. Each uⱼ has its own unit.</summary>
    [Fact]
    public void Random_quadratics_that_are_convex_on_their_equalities_have_the_optimum_of_their_convex_twins()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 40; trial++)
        {
            string[] scaled = [.. Enumerable.Range(0, 5).Select(j => $"{Math.Pow(10, random.Next(-3, 4))}*x{j}")];
            string Sum() => $"({string.Join('+', scaled.Select(term => $"({random.Next(-9, 10) / 4.0})*{term}"))} + {random.Next(5)})";
            string[] equalities = [Sum(), Sum()];
            var convex = string.Join('+', scaled.Select((term, j) => $"({term} - {j})^2"));
            Model With(string cost) => Sketches.Read($"x0 x1 x2 x3 x4 | {cost} | {equalities[0]} == 0; {equalities[1]} == 0");

            var result = With($"{convex} + {equalities[0]}*{Sum()} - 3*{equalities[1]}^2").Solve(new SolveOptions());

            Assert.Equal(Status.Optimal, result.Status);
            AssertClose(With(convex).Solve().Objective!.Value, result.Objective, 1e-6);
        }
    }
}
