using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Tests;

public sealed class CurveTests
{
    [Theory]
    [InlineData("x^2")]
    [InlineData("x^3")]
    [InlineData("x^1.5")]
    [InlineData("1/x")]
    [InlineData("x^-2")]
    [InlineData("sqrt(x)")]
    [InlineData("exp(x)")]
    [InlineData("log(x)")]
    [InlineData("x*log(x)")]
    [InlineData("abs(x)")]
    [InlineData("sin(x)")]
    [InlineData("cos(x)")]
    [InlineData("log2(1 + x^2)*cos(2*x) - log10(5 + exp(x))/(3 + sin(x))")]
    public void Derivatives_enclosures_preimages_and_shapes_agree_with_samples(string text)
    {
        var (graph, random) = (new Graph(), new Random(1));
        var objective = ConvexModelTests.Continuous(text, "").Objective;
        var vertex = new Import(graph, column => graph.Leaf(column, Interval.All)).Of(objective);
        var curve = vertex.Children is [{ IsAffine: true }] ? vertex.Curve ?? PowerCurve.Of(vertex.Numbers[0]) : CompositeCurve.Of(vertex)!;
        double Value(double u) => objective.Evaluate([u, 0, 0, 0]).Value;
        for (var trial = 0; trial < 300; trial++)
        {
            var range = Interval.Between(8 * random.NextDouble() - 4, 8 * random.NextDouble() - 4).Intersect(curve.Domain);
            var u = range.Lower + range.Width * random.NextDouble();
            if (range.IsEmpty || Math.Abs(u) < 0.1)
                continue;
            var (jet, enclosure, shape) = (curve.At(u), curve.EncloseJet(range), curve.ShapeOn(range));
            Assert.Equal(Value(u), jet.Value, 1e-12 * (1 + Math.Abs(jet.Value)));
            Assert.Equal((Value(u + 1e-5) - Value(u - 1e-5)) / 2e-5, jet.Slope, 1e-6 * (1 + Math.Abs(jet.Slope)));
            Assert.Equal((Value(u + 1e-4) - 2 * Value(u) + Value(u - 1e-4)) / 1e-8, jet.Bend, 1e-4 * (1 + Math.Abs(jet.Bend)));
            Assert.InRange(jet.Value, enclosure.Value.Lower, enclosure.Value.Upper);
            Assert.InRange(jet.Slope, enclosure.Slope.Lower, enclosure.Slope.Upper);
            Assert.InRange(jet.Bend, enclosure.Bend.Lower, enclosure.Bend.Upper);
            Assert.Equal(u, curve.Preimage(new Interval(jet.Value - 0.1, jet.Value + 0.1), range).Clamp(u));
            Assert.False((shape == Shape.Convex && jet.Bend < 0) || (shape == Shape.Concave && jet.Bend > 0));
        }
    }

    [Theory]
    [InlineData("exp(x)*exp(z)", "exp(z + x)")]
    [InlineData("(2*x)^3/x/4", "2*x*x")]
    [InlineData("log(exp(x)) + sin(z) - sin(z)", "x")]
    [InlineData("x/(1 + x)", "1 - 1/(x + 1)")]
    [InlineData("abs(p)*sqrt(p*q)", "p^1.5*q^0.5")]
    public void Equal_expressions_become_one_node(string first, string second)
    {
        var graph = new Graph();
        var import = new Import(graph, column => graph.Leaf(column, column < 2 ? Interval.All : Interval.Nonnegative));
        Assert.Same(import.Of(ConvexModelTests.Continuous(first, "").Objective), import.Of(ConvexModelTests.Continuous(second, "").Objective));
    }
}
