using PerspectiveApi.Modeling;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Engines.General;
using PerspectiveApi.Solving.Tests.Oracle;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>The planes and cuts that stand for nonconvex terms, against the functions themselves at sampled points.</summary>
public sealed class EstimatorTests
{
    private static readonly Budget Unlimited = new(null, CancellationToken.None);

    [Fact]
    public void The_paper_s_example_gives_its_cut_and_its_violation()
    {
        // Columns x, y, z and w = y³, with 0.5·z ≤ y ≤ z and y − w ≤ x.
        const double None = double.PositiveInfinity;
        var formulation = new Formulation([-None, 0, 0, 0], [None, 1, 1, 1], [false, false, true, false], [1, 0, 0, 0], 0,
            [new Row([1, 2], [1, -0.5], 0, None), new Row([1, 2], [1, -1], -None, 0), new Row([0, 1, 3], [-1, 1, -1], -None, 0)],
            [new Atom(new Operand(3), new Operand(1), Operand.One, PowerCurve.Of(3), 0, Sides.Below) { Shape = Shape.Convex }]);
        var cuts = new List<LinearRow>();
        double[] point = [0, 0.4, 0.7, 0.4];

        Envelopes(formulation, new Domain(formulation), takesBoxes: false).Separate(point, 1e-6, cuts);

        // With w = y − x, the cut a·y + b·z + w ≤ 0 reads (a + 1)·y + b·z ≤ x.
        var cut = Assert.Single(cuts);
        Assert.Equal([1, 2, 3], cut.Columns);
        AssertClose(-0.75, cut.Values[0] / cut.Values[2] + 1, 1e-12);
        AssertClose(0.75, cut.Values[1] / cut.Values[2], 1e-12);
        AssertClose(0, cut.Upper, 1e-12);
        AssertClose(0.225, cut.Violation(point) / cut.Values[2], 1e-12);
    }

    [Fact]
    public void Every_plane_is_on_its_side_of_its_function_and_closes_in_on_it()
    {
        var random = new Random(1);
        Curve?[] curves =
        [
            null, ExpCurve.Instance, LogCurve.Instance, EntropyCurve.Instance, AbsCurve.Instance, WaveCurve.Sin, WaveCurve.Cos,
            .. new[] { -3, -2, -1, -0.5, 0.3, 0.5, 1.5, 2, 3, 4, 5 }.Select(PowerCurve.Of),
        ];
        double Within(Interval range) => range.Intersect(new Interval(-30, 30)) is var near ? near.Lower + random.NextDouble() * near.Width : 0;
        Interval Draw(double width) => (8 * random.NextDouble() - 4, random.Next(12)) switch
        {
            (_, 0) when width > 1 => new Interval(0, width),
            (_, 1) when width > 1 => new Interval(-width, 0),
            (var end, 2) when width > 1 => new Interval(end, double.PositiveInfinity),
            (var end, 3) when width > 1 => new Interval(double.NegativeInfinity, end),
            (var end, _) => new Interval(end, end + width * random.NextDouble()),
        };
        foreach (var (curve, trial) in curves.SelectMany(curve => Enumerable.Range(0, 300).Select(trial => (curve, trial))))
        {
            var (side, width) = (trial % 2 * 2 - 1, trial % 3 == 0 ? 1e-4 : 9);
            var atom = new Atom(new Operand(2), new Operand(0), curve is null ? new Operand(1) : Operand.One, curve, 0, Sides.Both)
            {
                Range = curve?.Domain ?? Interval.All,
            };
            var box = new Box(Draw(width).Intersect(atom.Range), curve is null ? Draw(width) : Interval.At(1));
            var (x, s) = (Within(box.X), Within(box.S));
            var plane = box.IsEmpty ? null : Estimators.At(atom, side, box, x, s);
            if (width < 1 && !box.IsEmpty && Math.Abs(x) > 0.5)
                Assert.Equal(atom.Function(x, s), plane!.Value.At(x, s), 1e-5);
            for (var sample = 0; plane is { } found && sample < 40; sample++)
            {
                (x, s) = (Within(box.X), Within(box.S));
                var (margin, rounding) =
                    (side * (atom.Function(x, s) - found.At(x, s)), 1e-12 * (1 + Math.Abs(atom.Function(x, s)) + Math.Abs(found.ByS)));
                Assert.True(margin >= -rounding, $"{curve?.Name} at {x} in {box.X.Lower}..{box.X.Upper}: {margin}");
                Assert.True(sample > 2 || !(Estimators.LeastMargin(atom, side, found, box) > margin + rounding));
            }
        }
    }

    [Theory, InlineData(false), InlineData(true)]
    public void Every_cut_holds_at_sampled_points_with_switches_on_and_off(bool takesBoxes)
    {
        var (random, withSwitch) = (new Random(2), 0);
        for (var seed = 0; seed < 40; seed++)
        {
            var model = Json(NonconvexModel.Draw(seed).Replace("==", "<=")); // No sample would meet an equality.
            var lifted = ModelLifter.Lift(model, new LiftingOptions(), Unlimited);
            var (domain, cuts) = (new Domain(lifted.WithImpliedBounds), new List<LinearRow>());
            if (!domain.TryPropagateAll())
                continue;
            var formulation = lifted.Formulation with { Lower = [.. domain.Lower], Upper = [.. domain.Upper] };
            var (envelopes, products) = (Envelopes(formulation, domain, takesBoxes), new RowProducts(formulation));
            envelopes.EncloseAll(4, cuts);
            for (var trial = 0; trial < 20; trial++)
            {
                double[] point = [.. domain.Lower.Zip(domain.Upper, (lower, upper) => lower + random.NextDouble() * (upper - lower))];
                envelopes.Separate(point, 1e-6, cuts);
                products.Separate(point, domain, isGlobal: true, 100, cuts);
            }

            withSwitch += cuts.Count(cut => cut.Columns.Any(formulation.IsBinary));
            foreach (var values in Enumerable.Range(0, 400).Select(_ => Sample(model, random)))
            {
                var point = lifted.ToPoint(values);
                if (Modeling.Results.SolutionChecker.MaxViolation(model, values) == 0)
                    Assert.DoesNotContain(cuts.Concat(products.Equalities), cut => cut.Violation(point) > 1e-9);
            }
        }

        Assert.True(withSwitch > 200, $"Only {withSwitch} cuts hold a switch.");
    }

    private static EnvelopeCuts Envelopes(Formulation formulation, Domain domain, bool takesBoxes) =>
        new(formulation, Alternatives.Find(formulation, domain.Incidence, takesBoxes, Unlimited), domain, tightens: true);

    /// <summary>Each variable at an end of its range or anywhere inside, and 0 when its indicator is.</summary>
    private static double[] Sample(Model model, Random random)
    {
        var (variables, values) = (model.Variables, new double[model.Variables.Count]);
        for (var k = 0; k < values.Length; k++)
        {
            var share = variables.IsIntegral(k) || random.Next(2) == 0 ? random.Next(2) : random.NextDouble();
            values[k] = variables.Indicators[k] >= 0 && values[variables.Indicators[k]] == 0 ? 0
                : variables.Lower[k] + share * (variables.Upper[k] - variables.Lower[k]);
        }

        return values;
    }
}
