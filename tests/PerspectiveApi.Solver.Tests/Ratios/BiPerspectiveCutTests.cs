using PerspectiveApi.Modeling;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Engines.Sequential;

namespace PerspectiveApi.Solving.Tests.Ratios;

/// <summary>
/// Blocks (y, z, x) under one at-most-one row, with t in [ℓ, u]. A t-increasing block has z ≤ log(1 + a·y). A t-decreasing one has
/// z ≥ x·exp(a·y/x), with a·y/x below 1.
/// </summary>
public sealed class BiPerspectiveCutTests
{
    private const double Least = 0.4, Most = 1.5, Reach = 0.9;

    [Theory]
    [InlineData(RatioCuts.Type1, true), InlineData(RatioCuts.Type2, true), InlineData(RatioCuts.MultipleChoice, true)]
    [InlineData(RatioCuts.Type1, false), InlineData(RatioCuts.Type2, false), InlineData(RatioCuts.MultipleChoice, false)]
    public void No_cut_removes_a_solution(RatioCuts family, bool isIncreasing)
    {
        var (random, (scaled, separator), own) = (new Random(1), Build(3, family, isIncreasing), 0);
        var solutions = Enumerable.Range(0, 200).Select(turn =>
        {
            var t = turn % 3 == 0 ? Least : turn % 3 == 1 ? Most : Between(random, Least, Most);
            return Point(scaled, t, block => block != turn % 4 ? (0, 0, 0, 0)
                : Between(random, 0, Reach) * t is var y ? (y, Value(block, y, t, isIncreasing), 1, t) : default);
        }).ToList();

        for (var trial = 0; trial < 200; trial++)
        {
            var (cuts, t) = (new List<LinearRow>(), Between(random, Least, Most));
            separator.Separate(Point(scaled, t, block =>
            {
                var (x, y) = (Between(random, 0.01, 0.33), Between(random, 0, 0.1));
                return (y, Value(block, y, Between(random, 0.1, 1) * t, isIncreasing) * (isIncreasing ? 1 : 0.3), x, 0.01);
            }), 1e-7, cuts);
            own += cuts.Count(cut => cut.Columns.Count(column => column > scaled.Scale) >= (family == RatioCuts.MultipleChoice ? 2 : 1));
            cuts.AddRange(trial == 0 ? separator.Fences().Concat(separator.AtomFences()) : []);
            Assert.All(cuts, cut => Assert.InRange(solutions.Max(solution => cut.Violation(solution)), double.MinValue, 1e-9));
        }

        Assert.InRange(own, 10, int.MaxValue);
    }

    /// <summary>Propositions 1 and 2 of the paper.</summary>
    [Theory]
    [InlineData(true), InlineData(false)]
    public void Types_1_and_2_give_the_envelope(bool isIncreasing)
    {
        var (random, (scaled, separator)) = (new Random(2), Build(1, RatioCuts.Type1 | RatioCuts.Type2, isIncreasing));
        for (var trial = 0; trial < 500; trial++)
        {
            var (x, t) = (Between(random, 0.05, 1), Between(random, Least, Most));
            var y = Between(random, 0.1, Reach) * Least * x;
            var envelope = isIncreasing ? Math.Min(Value(0, y, Most * x, true), Value(0, y, t - Least * (1 - x), true))
                : Value(0, y, Math.Max(Least * x, t - Most * (1 - x)), false);
            int CutsAt(double beyond)
            {
                var cuts = new List<LinearRow>();
                separator.Separate(Point(scaled, t, _ => (y, envelope + (isIncreasing ? beyond : -beyond), x, y / Reach)), 1e-8, cuts);
                return cuts.Count;
            }

            Assert.Equal((1, 0), (CutsAt(1e-6), CutsAt(-1e-9)));
        }
    }

    [Fact]
    public void The_multiple_choice_separation_is_exact()
    {
        var (random, (scaled, separator)) = (new Random(3), Build(3, RatioCuts.MultipleChoice, isIncreasing: true));
        for (var trial = 0; trial < 100; trial++)
        {
            // Each term is just met at its share, and the shares add up to what the row allows, or a little more or less.
            double[] weights = [Between(random, 1, 2), Between(random, 1, 2), Between(random, 1, 2)];
            var t = Between(random, 1, Most);
            bool IsCut(double factor)
            {
                var cuts = new List<LinearRow>();
                separator.Separate(Point(scaled, t, block => factor * (t - Least * 0.4) * weights[block] / weights.Sum() is var share
                    ? (0.2 * weights[block] * share, Value(block, 0.2 * weights[block] * share, share, true), 0.2, share) : default), 1e-8, cuts);
                return cuts.Count > 0;
            }

            Assert.Equal((true, false), (IsCut(1.001), IsCut(0.999)));
        }
    }

    private static double Between(Random random, double least, double most) => least + (most - least) * random.NextDouble();

    private static double SlopeOf(int block) => 1 - 0.2 * block;

    private static double Value(int block, double y, double share, bool isIncreasing) =>
        share * (isIncreasing ? Math.Log(1 + SlopeOf(block) * y / share) : Math.Exp(SlopeOf(block) * y / share));

    private static double[] Point(CharnesCooper scaled, double t, Func<int, (double Y, double Z, double X, double Product)> blockAt)
    {
        var point = new double[scaled.Program.ColumnCount];
        (point[scaled.Scale], point[scaled.Scale - 1]) = (t, 1);
        for (var block = 0; block < scaled.Binaries.Length; block++)
            (point[3 * block], point[3 * block + 1], point[scaled.ColumnOf(3 * block + 2)], point[3 * block + 2]) = blockAt(block);
        return point;
    }

    private static (CharnesCooper, BiPerspectiveCuts) Build(int count, RatioCuts families, bool isIncreasing)
    {
        var blocks = Enumerable.Range(0, count).ToList();
        Atom[] atoms = [.. blocks.Select(block => isIncreasing
            ? new Atom(new(3 * block + 1), new(3 * block, SlopeOf(block)), Operand.One, LogCurve.Instance, 1, Sides.Below)
            { Range = new(1, 2), Shape = Shape.Concave }
            : new Atom(new(3 * block + 1), new(3 * block, SlopeOf(block)), new(3 * block + 2), ExpCurve.Instance, 0, Sides.Above)
            { Range = new(0, Reach), Shape = Shape.Convex })];
        var lifted = new Formulation(
            new double[3 * count + 1], [.. blocks.SelectMany(_ => new[] { Reach, 10, 1 }), 10],
            [.. blocks.SelectMany(_ => new[] { false, false, true }), false], new double[3 * count + 1], 0,
            [new Row([.. blocks.Select(block => 3 * block + 2)], [.. blocks.Select(_ => 1.0)], double.NegativeInfinity, 1)], atoms);
        var switches = new Switches(lifted);
        blocks.ForEach(block => switches.Add(new Switch(3 * block, new Literal(3 * block + 2, IsOn: true), 0, new Interval(0, Reach))));
        var scaled = new CharnesCooper(lifted, 3 * count, 1, new Interval(Least, Most));
        return (scaled, new BiPerspectiveCuts(scaled, lifted, switches, families));
    }
}
