using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Lines that stay on one side of a curve over a range. Side 1 is below the curve, and −1 above it.</summary>
internal static class CurveHull
{
    private const int Samples = 16;
    private const int MostSplits = 60;

    /// <summary>An LP has no use for a tangent that is this many times steeper than was asked for.</summary>
    private const double Unusable = 1e3;

    /// <summary>The line that is nearest to the curve at an argument, as far as can be told; null when the curve leaves room for none.</summary>
    /// <param name="steepest">A tangent with a larger slope is taken further inside the range.</param>
    public static (double Slope, double Level)? LineAt(Curve curve, int side, Interval range, double u, double steepest)
    {
        var (shape, outward) = (curve.ShapeOn(range), side > 0 ? Shape.Convex : Shape.Concave);
        if (shape.HasFlag(outward) && range.Width > 0)
            return Tangent(curve, range, u, steepest) is var tangent && Math.Abs(tangent?.Slope ?? double.NaN) <= Unusable * steepest ? tangent
                : TangentOutside(curve, outward, range, steepest) ?? tangent;
        if (!range.IsBounded)
            return shape == Shape.Unknown ? null : Ray(curve, range);
        var slope = range.Width <= 1e-11 * range.Magnitude ? 0 : shape == Shape.Unknown ? SlopeOfHull(curve, side, range, u)
            : (curve.At(range.Upper).Value - curve.At(range.Lower).Value) / range.Width;
        return double.IsFinite(slope) && Least(curve, side, slope, range) is var least && double.IsFinite(least) ? (slope, side * least) : null;
    }

    /// <summary>
    /// A lower bound on g(u) = side·(φ(u) − slope·u) over a range. On a piece of width h where g'' ≤ M, g is at most M·h²/8 below the lower of
    /// its ends. The piece with the lowest bound is halved until that is nearly met.
    /// </summary>
    public static double Least(Curve curve, int side, double slope, Interval range)
    {
        if (!range.IsBounded)
            return curve.Enclose(range).Plus(range.Times(-slope)).Times(side).Lower;
        double G(double u) => side * (curve.At(u).Value - slope * u);
        double Bound(Interval piece)
        {
            var (jet, left, right) = (curve.EncloseJet(piece), G(piece.Lower), G(piece.Upper));
            var natural = jet.Value.Plus(piece.Times(-slope)).Times(side).Lower;
            if (!double.IsFinite(left + right))
                return double.IsNaN(natural) ? double.NegativeInfinity : natural;
            var bend = jet.Slope.Lower >= slope || jet.Slope.Upper <= slope || piece.Width == 0 ? 0 : Math.Max(jet.Bend.Times(side).Upper, 0);
            return curve is AbsCurve && piece.HasZero ? Math.Min(Math.Min(left, right), 0)
                : Math.Max(natural, Math.Min(left, right) - bend * piece.Width * piece.Width / 8);
        }

        var (pieces, attained, first) = (new PriorityQueue<Interval, double>(), Math.Min(G(range.Lower), G(range.Upper)), Bound(range));
        var (lowest, least, accuracy) = (range, first, double.IsFinite(attained - first) ? 1e-6 * (attained - first) : 0);
        for (var split = 0; split < MostSplits && attained - least > accuracy && double.IsFinite(least); split++)
        {
            var middle = (lowest.Lower + lowest.Upper) / 2;
            attained = Math.Min(attained, G(middle));
            foreach (var half in (ReadOnlySpan<Interval>)[lowest with { Upper = middle }, lowest with { Lower = middle }])
                pieces.Enqueue(half, Bound(half));
            pieces.TryDequeue(out lowest, out least);
        }

        return least - 4e-15 * (Math.Abs(least) + Math.Abs(slope) * range.Magnitude);
    }

    private static (double Slope, double Level)? Tangent(Curve curve, Interval range, double u, double steepest)
    {
        var reach = Math.Max(1, Math.Abs(u));
        var inside = range.Intersect(new Interval(u - reach, u + reach));
        var (low, high) = (Math.Abs(curve.At(inside.Lower).Slope), Math.Abs(curve.At(inside.Upper).Slope));
        var (tame, jet) = (low < high || double.IsNaN(high) ? inside.Lower : inside.Upper, curve.At(u));
        var at = u;
        for (var share = 1e-9; !(Math.Abs(jet.Slope) <= steepest && double.IsFinite(jet.Value)) && share < 1; share *= 4)
            jet = curve.At(at = u + share * (tame - u));
        return double.IsFinite(jet.Value + jet.Slope) ? (jet.Slope, jet.Value - jet.Slope * at) : null;
    }

    /// <summary>
    /// Where the curve is steep all over a range that lies far out, a tangent from nearer to 0 holds too, if the shape is the same between.
    /// It can still show that two curves never meet, when propagation has only pushed their ranges out until they overflow.
    /// </summary>
    private static (double, double)? TangentOutside(Curve curve, Shape shape, Interval range, double steepest)
    {
        var at = range.Clamp(0);
        while (Math.Abs(at) > 1 && !(Math.Abs(curve.At(at).Slope) <= steepest))
            at /= 2;
        var jet = curve.At(at);
        return curve is not CompositeCurve && Math.Abs(jet.Slope) <= steepest && curve.ShapeOn(range.Hull(Interval.At(at))).HasFlag(shape)
            ? (jet.Slope, jet.Value - jet.Slope * at) : null;
    }

    /// <summary>The limit of the secants from a range's one finite end.</summary>
    private static (double, double)? Ray(Curve curve, Interval range)
    {
        var (end, direction) = double.IsFinite(range.Lower) ? (range.Lower, 1) : (range.Upper, -1);
        var (slope, value) = (direction * curve.Recession(direction), curve.At(end).Value);
        return double.IsFinite(end + slope + value) ? (slope, value - slope * end) : null;
    }

    /// <summary>The slope at u of the convex hull of evenly spaced points on the curve.</summary>
    private static double SlopeOfHull(Curve curve, int side, Interval range, double u)
    {
        Span<(double U, double Value)> hull = stackalloc (double, double)[Samples + 1];
        static double Slope((double U, double Value) from, (double U, double Value) to) => (to.Value - from.Value) / (to.U - from.U);
        var count = 0;
        for (var k = 0; k <= Samples; k++)
        {
            var at = range.Lower + range.Width * k / Samples;
            var next = (at, side * curve.At(at).Value);
            while (count >= 2 && Slope(hull[count - 2], hull[count - 1]) >= Slope(hull[count - 1], next))
                count--;
            hull[count++] = next;
        }

        var right = 1;
        while (right < count - 1 && hull[right].U < u)
            right++;
        var touches = hull[right].U - hull[right - 1].U < 1.5 * range.Width / Samples && side * curve.At(u).Bend > 0;
        return touches ? curve.At(u).Slope : side * Slope(hull[right - 1], hull[right]);
    }
}
