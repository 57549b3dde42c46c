using System.Numerics;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Engines.General;

namespace PerspectiveApi.Solving.Tests.Algebra;

/// <summary>Each range rule, preimage and estimator alone, on ranges of any size and at their very ends.</summary>
public sealed class RoundingTests
{
    private static readonly Curve[] Curves =
    [
        ExpCurve.Instance, LogCurve.Instance, EntropyCurve.Instance, AbsCurve.Instance, AsinhCurve.Instance, NonzeroCurve.Instance,
        WaveCurve.Sin, WaveCurve.Cos, .. new[] { -6, -2, -1, -0.5, 0.1, 1 / 3.0, 0.5, 1.5, 2, 3, 4, 7 }.Select(PowerCurve.Of),
    ];

    private readonly Random random = new(1);

    [Fact]
    public void Sums_products_and_quotients_hold_the_exact_result_between_neighbouring_numbers()
    {
        for (var trial = 0; trial < 5000; trial++)
        {
            var (a, b) = (Number(), Number());
            var (sum, product) = (Interval.At(a).Plus(Interval.At(b)), Interval.At(a).Times(Interval.At(b)));
            var quotient = Interval.At(a).DividedBy(Interval.At(Math.Abs(b)));

            Assert.InRange(Exact(a) + Exact(b), Exact(sum.Lower), Exact(sum.Upper));
            Assert.InRange(Exact(a) * Exact(b), Exact(product.Lower) * Exact(1), Exact(product.Upper) * Exact(1));
            Assert.InRange(Exact(a) * Exact(1), Exact(quotient.Lower) * Exact(Math.Abs(b)), Exact(quotient.Upper) * Exact(Math.Abs(b)));
            Assert.All([sum, product, quotient], range => Assert.True(range.Upper <= Math.BitIncrement(range.Lower)));
        }
    }

    [Fact]
    public void What_needs_no_rounding_gets_none_and_what_cancels_to_rounding_reaches_zero()
    {
        Assert.Equal(new Interval(0, 1), new Interval(0, 1).Image(-1, 1));
        Assert.Equal(Interval.At(2), Interval.At(6).DividedBy(Interval.At(3)));
        Assert.Equal(0, new Interval(0.1 + 0.2, 1).Image(1, -0.3).Lower);
        Assert.Equal(1e-20, new Interval(0, 1).Image(1, 1e-20).Lower);
    }

    [Fact]
    public void Ranges_of_operations_hold_their_points()
    {
        for (var trial = 0; trial < 20_000; trial++)
        {
            var (first, second) = (Range(), Range());
            var (a, b, scale, offset) = (PointOf(first), PointOf(second), Number(), Number());

            AssertHolds(first.Plus(second), a + b);
            AssertHolds(first.Times(second), a * b);
            AssertHolds(first.DividedBy(second), a / b);
            AssertHolds(first.Image(scale, offset), scale * a + offset);
            AssertHolds(first.Image(scale, offset).Preimage(scale, offset), a);
        }
    }

    [Fact]
    public void Enclosures_and_preimages_of_curves_hold_their_points()
    {
        foreach (var (curve, range) in Draws(3000))
        {
            var u = PointOf(range);
            var (jet, enclosure) = (curve.At(u), curve.EncloseJet(range));
            if (!jet.IsFinite || u == 0 || (jet.Value == 0 && curve is PowerCurve))
                continue;

            AssertHolds(enclosure.Value, jet.Value);
            AssertHolds(enclosure.Slope.Outward(), jet.Slope);
            AssertHolds(enclosure.Bend.Outward(), jet.Bend);
            AssertHolds(curve.Preimage(curve.Enclose(Interval.At(u)), range), u);
        }
    }

    /// <summary>The shift puts a pole beside a range of X that lies far from 0.</summary>
    [Fact]
    public void Planes_stay_on_their_side_beside_a_pole_and_far_out()
    {
        foreach (var (curve, range) in Draws(300))
        {
            var (side, shift) = (2 * random.Next(2) - 1, random.Next(2) * Math.Round(1000 * random.NextDouble()));
            var atom = new Atom(new Operand(1), new Operand(0), Operand.One, curve, shift, Sides.Both) { Range = curve.Domain };
            var box = new Box(range.Shift(-shift), Interval.At(1));
            var found = Estimators.At(atom, side, box, PointOf(box.X), 1);
            for (var sample = 0; found is { } plane && sample < 10; sample++)
            {
                var x = PointOf(box.X);
                var rounding = 1e-14 * (Math.Abs(atom.Function(x, 1)) + Math.Abs(plane.ByS) + Math.Abs(plane.ByX * x));
                Assert.False(side * (atom.Function(x, 1) - plane.At(x, 1)) < -rounding, $"{curve.Name} at {x} + {shift} in {box.X}");
            }
        }
    }

    private static void AssertHolds(Interval range, double value) =>
        Assert.True(!double.IsFinite(value) || (range.Lower <= value && value <= range.Upper), $"{value} is not in {range.Lower}..{range.Upper}.");

    /// <summary>The number times 2^200.</summary>
    private static BigInteger Exact(double number) => new(Math.ScaleB(number, 200));

    private IEnumerable<(Curve Curve, Interval Range)> Draws(int count) =>
        Curves.SelectMany(curve => Enumerable.Range(0, count).Select(_ => (curve, Range: Range().Intersect(curve.Domain))))
            .Where(draw => !draw.Range.IsEmpty);

    private double Number() => (2 * random.Next(2) - 1) * (random.Next(5) == 0 ? random.Next(1, 9) : Math.Pow(10, 14 * random.NextDouble() - 7));

    private Interval Range() => (Number(), random.Next(8)) switch
    {
        (var end, 0) => Interval.Between(0, end),
        (var end, 1) => Interval.Between(end, Math.Sign(Number()) * double.PositiveInfinity),
        (var end, 2) => Interval.Between(end, end * (1 + 1e-9 * random.NextDouble())),
        (var end, _) => Interval.Between(end, Number()),
    };

    private double PointOf(Interval range)
    {
        var near = range.IsBounded ? range : range.Intersect(new Interval(-1e8, 1e8));
        return random.Next(4) switch { 0 => near.Lower, 1 => near.Upper, _ => near.Clamp(near.Lower + near.Width * random.NextDouble()) };
    }
}
