using System.Numerics;
using System.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Verifying;
using Range = PerspectiveApi.Verifying.Interval;

namespace PerspectiveApi.Solving.Tests.Proofs;

/// <summary>The checker's rounding against exact arithmetic, with no tolerance. Every double is a whole multiple of 2⁻¹⁰⁷⁴.</summary>
public sealed class OutwardTests
{
    private static readonly BigInteger One = BigInteger.One << 1074;

    [Fact]
    public void No_sum_product_or_quotient_is_above_the_true_one()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 20_000; trial++)
        {
            var (a, b) = (Draw(random), Draw(random));
            var (sum, product, quotient) = (Outward.SumDown(a, b), Outward.ProductDown(a, b), Outward.QuotientDown(a, Math.Abs(b)));

            Assert.True(double.IsNegativeInfinity(sum) || Exact(sum) <= Exact(a) + Exact(b), $"{a} + {b}");
            Assert.True(double.IsNegativeInfinity(product) || Exact(product) * One <= Exact(a) * Exact(b), $"{a} * {b}");
            Assert.True(b == 0 || double.IsNegativeInfinity(quotient) || Exact(quotient) * Exact(Math.Abs(b)) <= Exact(a) * One, $"{a} / {b}");
        }

        Assert.Equal((0, 6, 0.25), (Outward.SumDown(0.1, -0.1), Outward.ProductDown(-2, -3), Outward.QuotientDown(1, 4)));
    }

    [Fact]
    public void No_point_of_a_parabola_is_below_its_least_value()
    {
        var random = new Random(2);
        for (var trial = 0; trial < 5000; trial++)
        {
            var isInteger = trial % 2 == 0;
            double Whole(double x) => isInteger ? Math.Round(x) : x;
            var (d, g, first, second) = (Draw(random), Draw(random), Whole(Draw(random)), Whole(Draw(random)));
            var (range, slopes) = (new Range(Math.Min(first, second), Math.Max(first, second)), new Range(g, g + Math.Abs(g) / 1e9));
            var least = Parabola.Least(d, slopes, range, isInteger);
            if (!(least > double.NegativeInfinity) || double.IsInfinity(slopes.Upper))
                continue;
            foreach (var near in new[] { first, second, 0, -g / d / 2, Whole(-g / d / 2) + 1 }.Where(double.IsFinite))
            {
                var x = Exact(Math.Clamp(Whole(near), range.Lower, range.Upper));
                Assert.All([slopes.Lower, slopes.Upper], slope => Assert.True(Exact(least) * One * One <= (Exact(d) * x + Exact(slope) * One) * x));
            }
        }
    }

    /// <summary>Q = vv' has whole entries, and is singular. So any diagonal above 0 makes it indefinite, by less than rounding shows.</summary>
    [Theory]
    [InlineData(1e-17, false), InlineData(0, false), InlineData(-1e-11, true)]
    public void A_diagonal_passes_only_with_room_for_rounding(double share, bool isAccepted)
    {
        for (var seed = 0; seed < 50; seed++)
        {
            var (random, builder, objective) = (new Random(seed), new ModelBuilder(), new FunctionBuilder());
            double[] v = [.. Enumerable.Range(0, 2 + seed % 9).Select(_ => random.Next(1, 1000))];
            foreach (var i in Enumerable.Range(0, v.Length).Select(i => builder.AddVariable($"x{i}")))
                Array.ForEach([.. Enumerable.Range(0, i + 1)], j => objective.AddProduct(j, i, (i == j ? 1 : 2) * v[i] * v[j]));
            builder.SetObjective(Sense.Minimize, objective.Build());
            var entries = string.Concat(v.Select((entry, i) => $" {i} {share * entry * entry}"));
            var proof = Encoding.ASCII.GetBytes($"perspective-proof 1 {v.Length} 0\ndiagonal{entries}\nleaf\nend\n");

            Assert.Equal(isAccepted, Record.Exception(() => Verifier.Bound(builder.Build(), proof)) is not InvalidProofException);
        }
    }

    private static double Draw(Random random) => (random.Next(2) == 0 ? -1 : 1) * random.Next(8) switch
    {
        0 => random.Next(4),
        1 => Math.ScaleB(1 + random.NextDouble(), random.Next(-1075, 1024)),
        2 => Math.ScaleB(1 + random.NextDouble(), random.Next(3) switch { 0 => 1023, 1 => -1060, _ => -520 }),
        _ => Math.ScaleB(random.NextDouble(), random.Next(-8, 9)),
    };

    private static BigInteger Exact(double number)
    {
        Assert.True(double.IsFinite(number));
        var bits = BitConverter.DoubleToInt64Bits(Math.Abs(number));
        var (exponent, digits) = ((int)(bits >> 52), new BigInteger(bits & ((1L << 52) - 1)));
        return Math.Sign(number) * (exponent == 0 ? digits : (digits + (1L << 52)) << (exponent - 1));
    }
}
