using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests.Algebra;

/// <summary>The graph, the lifting and propagation against plain evaluation of what was written, on seeded boxes and points.</summary>
public sealed class RewriteTests
{
    private readonly Random random = new(1);

    /// <summary>One for each rewrite, and for the forms beside it that must be left alone.</summary>
    public static TheoryData<string> Forms =>
    [
        "x/x", "x*w/x", "(2*x + 2)/(x + 1)", "x^3/x", "log(x) - log(x) + w", "sqrt(x)/sqrt(x)", "sqrt(x)^2", "sqrt(x*w)^2*x", "(x^2)^0.5",
        "(x^3)^(1/3)", "(x^(1/3))^3", "(x^-1)^-1", "(-2*x)^0.5", "(x*w)^1.5", "(x^2*w)^0.5", "abs(x)*sqrt(w)", "abs(log(x))", "exp(x)*exp(w)^2",
        "exp(log(x))*exp(-log(x))", "log(exp(x))", "log(x*w)", "log(x^2)", "log(x^3)", "log(3/x)", "log(x/w)", "log(sqrt(x)*w^2)", "x/(3 - x)",
        "x/(1e9 + x)", "log(x/(3 - x))", "log((x - 1)/(x + 2))", "log(1 - 2/x)", "x*log(x)", "x*log(x/3)", "x*log(-x)", "x*log(3/x)*w",
        "(2 - 2*x)*log(1 - x)", "x*(log(x) - log(w) - 1)", "x*log(x/w)", "x*log(x^2/w)", "x*log(x/(3 - x))", "x^2*log(x)", "sqrt(x)*log(2*x)",
        "abs(x)*log(abs(x)/2)", "x*log(x)*log(2*x)", "log(x + sqrt(x^2 + 1))", "log(sqrt(4*x^2 + 3) - 2*x)", "log(x + sqrt(w^2 + 1))",
        "log(3*sqrt(x + w) + sqrt((3*sqrt(x + w))^2 + 1))",
        "asinh(x*w)", "abs(x)^w", "(sqrt(x) + 1)^w",
        "abs(x)^(w^2 + 1)", "x^2*sin(w) - 3*x + x^2", "x^0.3*w^0.7", "x^3/w", "w*exp(x/w)", "sqrt(x^2 + w^2 + 1)",
    ];

    [Theory, MemberData(nameof(Forms))]
    public void A_form_keeps_its_value_its_domain_and_its_points(string form)
    {
        for (var box = 0; box < 30; box++)
            Check(form);
    }

    [Fact]
    public void Random_expressions_keep_their_values_their_domains_and_their_points()
    {
        for (var trial = 0; trial < 1500; trial++)
            Check(Draw(3, []));
    }

    [Theory]
    [InlineData("x:-1:1 | x/x + x^2", 0)]
    [InlineData("x:-1:1 y:binary | y*sqrt(x) + x + y", 0)]
    [InlineData("x:-1:1 y:binary | x + log(1 - y) - 5*y", -1)]
    [InlineData("x:1:2 y:binary | (2 - y)*log(x*(1 - y)) - 5*y", 0)]
    [InlineData("x:semicontinuous:1:3 w:1:2 | x*log(x)*w + x", 0)]
    [InlineData("x:semicontinuous:1:3 | sqrt(x)*log(x) + x", 0)]
    [InlineData("n:integer:0:3 w:1:2 | n^w", 0)]
    [InlineData("x:0.75:5 | (sqrt(x^2 + 1) - x)^(-0.1*x)", 1.0533610359548359)]
    [InlineData("x:-2:2 w:1:2 | (sqrt(x)^2 + 0.5)^w", 0.25)]
    [InlineData("x:0:2 w:0:3 | -1e-10*(x/(w + 0.002))^6", -1e8)]
    [InlineData("x:0:3 | 1/(log(x + 1) - 2)", -1.6294456766354644)]
    [InlineData("x:0:3.74 | sqrt(-1.39*x + 2.36 + 1.560783)^2 + 1.01*exp(-1.03*x + 2.98)", 1.0883055223968372)]
    [InlineData("x:-1.69:1.36 | log(0.00076 + sqrt(0.99*x + 0.43 - 0.05176355)/(1.31 - 0.67*x))", -7.182192124683898)]
    [InlineData("x:-1e9:5 | asinh(x)", -21.416413017506358)]
    [InlineData("x:-1e5:5 | log(x + sqrt(x^2 + 1))", -12.206072645555174)]
    [InlineData("x:0:1 | x^2 - 1e9*x/(1e9 + x)", -0.25)]
    [InlineData("x:-1.18:-0.82 n:integer:1:2 | sqrt(log(10.9833 - log(141.519 - n/(x + 1.194159))))", 1.3416583235300164)]
    [InlineData("x:0.077:4.087 | -(4.094589 - x)^-2/(0.1700195 + (x + 0.08807069)*log((x + 0.08807069)/(x + 0.3897267)))", 1.0159083624980838)]
    public void An_edge_of_a_domain_or_a_near_pole_keeps_the_optimum(string sketch, double optimum)
    {
        var result = Sketches.Read(sketch).Solve(new SolveOptions());

        Assert.Equal(Status.Optimal, result.Status);
        AssertClose(optimum, result.Objective, 1e-4);
    }

    private static double ValueOf(Vertex vertex, double[] point) => new Expression([.. Postfix.Of(vertex)]).Evaluate(point);

    private void Check(string form)
    {
        Interval[] box = [DrawRange(), DrawRange()];
        var model = Sketches.Read($"x:{box[0].Lower}:{box[0].Upper} w:{box[1].Lower}:{box[1].Upper} | {form}");
        var graph = new Graph();
        var vertex = new Import(graph, column => graph.Leaf(column, box[column])).Of(model.Objective);
        LiftedModel? lifted = null;
        for (var sample = 0; sample < 8; sample++)
        {
            double[] point = [.. box.Select(range => range.Clamp(range.Lower + range.Width * (1.4 * random.NextDouble() - 0.2)))];
            var (written, place) = (model.Objective.Evaluate(point).Value, $"{form} at {point[0]}, {point[1]} in {box[0]}, {box[1]}");
            var isDefined = double.IsFinite(ValueOf(vertex, point)) && graph.LostDomains.TrueForAll(argument => !(ValueOf(argument, point) < -1e-12));

            // At a pole or on the edge of a domain, a value may be a convention, or depend on the order of the operations.
            double[] beside = [.. point.Select((value, k) => value + 1e-9 * (box[k].Lower + box[k].Width / (2 + k) - value))];
            var drift = Math.Abs(model.Objective.Evaluate(beside).Value - written);
            Assert.False(isDefined && double.IsNaN(written) && double.IsNaN(model.Objective.Evaluate(beside).Value) && !point.Contains(0), place);
            if (!(drift < 1e-5 * (1 + Math.Abs(written))) || point.Contains(0) || Math.Abs(written) > 1e9)
                continue;
            var tolerance = 1e-9 * (1 + Math.Abs(written));
            Assert.True(isDefined && Math.Abs(ValueOf(vertex, point) - written) <= tolerance, place);
            Assert.True(Math.Abs(vertex.Range.Clamp(written) - written) <= tolerance, place);
            AssertPropagationKeeps(lifted ??= model.Lift(), point, place);
        }
    }

    /// <summary>Each column in turn is narrowed to near the point, which must stay inside every range.</summary>
    private void AssertPropagationKeeps(LiftedModel lifted, double[] values, string place)
    {
        var (point, domain) = (lifted.ToPoint(values), new Domain(lifted.WithImpliedBounds));
        Assert.True(domain.TryPropagateAll(), place);
        foreach (var (column, value) in point.Index())
        {
            var reach = (1 + Math.Abs(value)) * Math.Pow(10, -8 * random.NextDouble());
            Assert.True(domain.TryRestrict(column, value - reach, value + reach) && domain.TryPropagate(10_000), place);
        }

        foreach (var (column, value) in point.Index())
            Assert.True(Math.Abs(domain[column].Clamp(value) - value) <= 1e-11 * (1 + Math.Abs(value)), place);
    }

    private Interval DrawRange()
    {
        var lower = random.Next(4) == 0 ? 0 : Math.Round(7 * random.NextDouble() - 3.5, 3);
        return new Interval(lower, Math.Round(lower + 0.1 + 4 * random.NextDouble(), 3));
    }

    /// <param name="earlier">Parts to use again, since most rewrites need the same part twice.</param>
    private string Draw(int depth, List<string> earlier)
    {
        string Part() => Draw(depth - 1, earlier);
        string Number() => $"({Math.Round(0.3 + 3 * random.NextDouble(), 2) * (random.Next(4) == 0 ? -1 : 1)})";
        var variable = random.Next(2) == 0 ? "x" : "w";
        earlier.Add(earlier.Count > 0 && random.Next(4) == 0 ? earlier[random.Next(earlier.Count)] : random.Next(depth == 0 ? 2 : 14) switch
        {
            0 => variable,
            1 => $"({Number()}*{variable} + {Number()})",
            2 => $"({Part()} + {Number()}*{Part()})",
            3 or 4 or 5 => $"({Part()}*{Part()})",
            6 or 7 => $"({Part()}/{Part()})",
            8 or 9 => $"log({Part()})",
            10 or 11 => $"({Part()}^{new[] { -2, -1, -0.5, 0.5, 1.5, 2, 3 }[random.Next(7)]})",
            _ => $"{new[] { "exp", "abs", "sin", "cos", "sqrt" }[random.Next(5)]}({Part()})",
        });
        return earlier[^1];
    }
}
