using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// Writes the perspective of a rational power with rotated cones. Each case is z ≤ g^(m/n)·h^(1 − m/n) for g, h ≥ 0. For the power of two
/// N ≥ n that is z^N ≤ g^m·h^(n − m)·z^(N − n), and the N factors are multiplied in pairs, each pair under one square root.
/// </summary>
internal static class ConeTower
{
    private const int LargestDenominator = 1024;

    public static bool CanWrite(Atom atom) =>
        atom.IsConvex && (atom.Curve is AbsCurve || (atom.Curve is PowerCurve power && Fraction(power.Exponent) is not null));

    /// <summary>Replaces every atom but the squares. Afterwards each atom is W ≥ S·(X/S + shift)².</summary>
    public static void Apply(Draft draft)
    {
        foreach (var atom in draft.Atoms.FindAll(atom => atom.Curve != PowerCurve.Square && CanWrite(atom)))
        {
            var u = new AffineBuilder().Add(1, atom.X).Add(atom.Shift, atom.S).Build();
            if (atom.Curve is PowerCurve power)
                AddPower(draft, atom, power.Exponent, u);
            else
                draft.Rows.AddRange(new[] { 1, -1 }.Select(sign => AtLeast(Affine.Of(atom.W), Times(sign, u), atom.Unit, atom.Sides.Sign())));
        }

        draft.Atoms.RemoveAll(atom => atom.Curve != PowerCurve.Square && CanWrite(atom));
    }

    private static (int Numerator, int Denominator)? Fraction(double exponent) => Math.Abs(exponent) > LargestDenominator ? null
        : Enumerable.Range(1, LargestDenominator)
        .Where(denominator => Math.Abs(exponent * denominator - Math.Round(exponent * denominator)) <= 1e-12 * denominator * Math.Abs(exponent))
        .Select(denominator => ((int, int)?)((int)Math.Round(exponent * denominator), denominator)).FirstOrDefault();

    private static Affine Times(double factor, Affine sum) => new AffineBuilder().Add(factor, sum).Build();

    private static Row AtLeast(Affine larger, Affine smaller, double unit, int sign = 1) =>
        new AffineBuilder().Add(sign / unit, larger).Add(-sign / unit, smaller).Build().AtLeast(0);

    private static void AddPower(Draft draft, Atom atom, double exponent, Affine u)
    {
        // Where the argument is negative, the curve is mirrored: an odd power in both axes, and an even one in the argument alone.
        var (numerator, denominator) = Fraction(exponent)!.Value;
        var isMirrored = atom.Range.Upper <= 0 && atom.Range.Lower < 0;
        var (w, s) = (Times(isMirrored && double.IsOddInteger(exponent) ? -1 : 1, Affine.Of(atom.W)), Affine.Of(atom.S));
        var unit = Math.Abs(atom.X.IsConstant ? 1 : atom.X.Scale);
        u = Times(isMirrored ? -1 : 1, u);
        Affine Above(Affine sum, double size, bool bothSigns)
        {
            var column = Affine.Of(new Operand(draft.AddColumn(Interval.Nonnegative), size));
            draft.Rows.AddRange(new[] { 1, bothSigns ? -1 : 1 }.Distinct().Select(sign => AtLeast(column, Times(sign, sum), size)));
            return column;
        }

        if (exponent > 1)
            AddMean(draft, atom, Above(u, unit, bothSigns: double.IsEvenInteger(exponent)), (w, denominator), (s, numerator - denominator));
        else if (exponent > 0)
            AddMean(draft, atom, Above(w, atom.Unit, bothSigns: false), (u, numerator), (s, denominator - numerator));
        else
            AddMean(draft, atom, s, (w, denominator), (u, -numerator));
    }

    /// <summary>z ≤ the geometric mean of g and h with these weights.</summary>
    private static void AddMean(Draft draft, Atom atom, Affine z, (Affine Sum, int Weight) g, (Affine Sum, int Weight) h)
    {
        static double Size(Affine sum) => sum.Columns.Length == 0 ? Math.Abs(sum.Constant) : sum.Values.Max(Math.Abs);
        var count = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(g.Weight + h.Weight));
        Operand[] factors = [.. new[] { g, h, (z, count - g.Weight - h.Weight) }
            .SelectMany(part => Enumerable.Repeat(draft.ToOperand(part.Item1, Size(part.Item1)), part.Item2))];
        Operand Mean(ArraySegment<Operand> part, Operand? root)
        {
            if (part[0] == part[^1])
                return part[0];
            var (left, right) = (Mean(part[..(part.Count / 2)], null), Mean(part[(part.Count / 2)..], null));
            (left, right) = left.IsConstant ? (right, left) : (left, right);
            var mean = root ?? new Operand(draft.AddColumn(Interval.Nonnegative), Math.Sqrt(Size(Affine.Of(left)) * Size(Affine.Of(right))));
            draft.Atoms.Add(
                new Atom(left, mean, right, PowerCurve.Square, 0, Sides.Above) { Shape = Shape.Convex, Origin = atom.Origin, IsRelation = true });
            return mean;
        }

        Mean(factors, draft.ToOperand(z, Size(z)));
    }
}
