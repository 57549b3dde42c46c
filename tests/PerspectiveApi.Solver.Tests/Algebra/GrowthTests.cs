using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests.Algebra;

/// <summary>Expressions on which a step that doubles with each factor or level would never end.</summary>
public sealed class GrowthTests
{
    private const int Size = 60;

    [Theory]
    [InlineData("x#^-0.1", "", true)]
    [InlineData("x#^0.01", "-", true)]
    [InlineData("y#", "-", true)]
    [InlineData("(1 - y#)", "exp(x0)*", true)]
    [InlineData("(1 - 0.1*y#)", "exp(x0)*", true)]
    [InlineData("x#^0.5/(x# + 1)^0.5", "x0*", false)]
    public void A_long_product_is_lifted_to_few_columns(string factor, string before, bool isConvex)
    {
        var product = before + string.Join('*', Enumerable.Range(0, Size).Select(k => factor.Replace("#", $"{k}")));
        foreach (var sketch in new[] { product, $"0 | {product} <= 1 when y{Size}" })
        {
            var formulation = Over(Size + 1, sketch).Lift().Formulation;

            Assert.Equal(isConvex, formulation.IsConvex);
            Assert.InRange(formulation.ColumnCount, 1, 10 * Size);
        }
    }

    [Theory]
    [InlineData("(1 + 0.1*y#)*log(2 + @)")]
    [InlineData("y#*sqrt(x# + @ - 1.5)")]
    [InlineData("sqrt((@)^2 + x#^2)")]
    [InlineData("log(exp(@) + exp(x#))")]
    [InlineData("log(2 + @) + x0^2")]
    [InlineData("x#*sin(@/x#)")]
    public void A_deep_nest_is_lifted(string level) =>
        Assert.InRange(Over(40, Nest(level, 40)).Lift().Formulation.ColumnCount, 1, 40 * 40 * 40);

    [Fact]
    public void Perspectives_within_perspectives_are_lifted()
    {
        var nest = Enumerable.Range(1, 25).Reverse().Aggregate("1", (inner, k) => $"x{k}/x{k - 1}*exp(0.1*{inner})");

        Assert.NotEmpty(Over(26, $"x0*exp({nest})").Lift().Formulation.Atoms);
    }

    [Fact]
    public void Reading_a_long_product_takes_work_that_is_linear_in_its_factors()
    {
        var graph = new Graph();
        var model = Over(5000, string.Join('*', Enumerable.Range(0, 5000).Select(k => $"x{k}")));

        new Import(graph, column => graph.Leaf(column, Interval.All)).Of(model.Objective);

        Assert.InRange(graph.Work, 5000, 5 * 5000);
    }

    [Fact]
    public void A_part_that_is_shared_at_every_level_is_walked_once()
    {
        var graph = new Graph();
        var (x, s) = (graph.Leaf(0, new Interval(1, 2)), graph.Leaf(1, new Interval(1, 2)));
        Vertex Shared(Vertex seed) => Enumerable.Range(0, Size).Aggregate(seed, (part, _) =>
            graph.Sum(0, [(1, graph.Apply(WaveCurve.Sin, part)), (1, graph.Apply(WaveCurve.Cos, part))]));
        var ofRatio = Shared(graph.Product([(x, 1), (s, -1)]));

        Assert.True(RatioArguments.IsFunctionOfRatios(ofRatio));
        Assert.Same(Shared(x), RatioArguments.OverRatios(graph, ofRatio, s, top => top));
        Assert.Same(Shared(s), graph.Substitute(Shared(x), _ => s));
        Assert.Null(CompositeCurve.Of(Shared(x)));
    }

    [Fact]
    public void A_cancel_ends_the_reading_and_the_lifting_of_an_expression()
    {
        var spent = new Budget(null, new CancellationToken(canceled: true));
        var graph = new Graph(spent);
        var import = new Import(graph, column => graph.Leaf(column, Interval.All));
        var model = Over(1, string.Join('+', Enumerable.Range(1, 5000).Select(k => $"sin({k}*x0)")));

        Assert.Throws<OperationCanceledException>(() => import.Of(model.Objective));
        Assert.Throws<OperationCanceledException>(() => Over(2, "exp(x0*x1)").Lift(spent));
    }

    /// <summary>Each binary costs 0.02, and the best are those of the largest shares.</summary>
    [Fact]
    public void A_chain_of_binary_factors_has_the_optimum_of_its_best_choice()
    {
        double[] shares = [0.1, 0.7, 0.2, 0.6, 0.3, 0.5, 0.4, 0.05];
        var best = Enumerable.Range(0, 9).Min(count => 0.02 * count + shares.OrderDescending().Take(count).Aggregate(1.0, (p, q) => p * (1 - q)));
        var product = string.Join('*', shares.Select((share, k) => $"(1 - {share}*y{k})"));

        var result = Over(8, $"0.02*({string.Join('+', shares.Select((_, k) => $"y{k}"))}) + {product}*x0^2").Solve(new SolveOptions());

        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(best, result.Objective, 1e-6);
    }

    private static string Nest(string level, int depth) =>
        Enumerable.Range(0, depth).Aggregate("x0", (inner, k) => level.Replace("#", $"{k}").Replace("@", inner));

    /// <summary>A model over x0, x1, … in [1, 2], and as many binaries y0, y1, ….</summary>
    private static Model Over(int count, string rest) =>
        Sketches.Read($"{string.Join(' ', Enumerable.Range(0, count).Select(k => $"x{k}:1:2 y{k}:binary"))} | {rest}");
}
