using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Planes that stay on one side of an atom's function over a box. Side 1 is below the function, and −1 above it.</summary>
internal static class Estimators
{
    /// <summary>The most by which a tangent's coefficient should exceed W's.</summary>
    private const double Steep = 1e4;

    /// <summary>The plane that is nearest to the function at a point; null when the box is too wide for any.</summary>
    public static Plane? At(Atom atom, int side, Box box, double x, double s)
    {
        if (atom.Curve is not { } curve)
            return McCormick(side, box, x, s);
        var range = Arguments(atom, box);
        var steepest = Steep * Math.Max(atom.Unit, Math.Abs(atom.W.Scale)) / Math.Abs(atom.X.IsConstant ? 1 : atom.X.Scale);
        var u = range.Clamp(atom.Argument(x, s));
        if (range.IsEmpty || CurveHull.LineAt(curve, side, range, u, steepest) is not var (slope, level))
            return null;

        // Near a pole, the level and the shift's part are large and cancel.
        var rounding = ResidualSlope.Roundoff * (Math.Abs(level) + Math.Abs(slope * atom.Shift));
        return new Plane(slope, level + slope * atom.Shift - side * rounding, 0);
    }

    /// <summary>The planes at the box's corners and, for a curve, at evenly spaced arguments.</summary>
    public static IEnumerable<Plane> Around(Atom atom, int side, Box box, int count)
    {
        static Interval Near(Interval range, double step) =>
            range.IsBounded ? range : range.Intersect(new Interval(-step, step).Shift(range.Clamp(0)));
        var (x, s) = (Near(box.X, Math.Abs(atom.X.Scale)), Near(box.S, Math.Abs(atom.S.Scale)));
        var arguments = atom.Curve is null ? default : Near(Arguments(atom, box), Tangents.Step(atom));
        IEnumerable<(double X, double S)> points = atom.Curve is null
            ? [(x.Lower, side > 0 ? s.Lower : s.Upper), (x.Upper, side > 0 ? s.Upper : s.Lower)]
            : Enumerable.Range(0, count).Select(k => (arguments.Lower + arguments.Width * k / (count - 1) - atom.Shift, 1.0));
        return points.Select(point => At(atom, side, box, point.X, point.S)).OfType<Plane>().Distinct();
    }

    /// <summary>(X − a)(S − b) keeps its sign over the box for each corner (a, b), so b·X + a·S − a·b is on one side of X·S.</summary>
    public static Plane? McCormick(int side, Box box, double x, double s)
    {
        if (box.X.Width == 0 || box.S.Width == 0)
            return box.X.Width == 0 ? new Plane(0, box.X.Lower, 0) : new Plane(box.S.Lower, 0, 0);
        static Plane? Corner(double a, double b) => double.IsFinite(a) && double.IsFinite(b) ? new Plane(b, a, -a * b) : null;
        var (first, second) = (Corner(box.X.Lower, side > 0 ? box.S.Lower : box.S.Upper), Corner(box.X.Upper, side > 0 ? box.S.Upper : box.S.Lower));
        return first is null || side * second?.At(x, s) > side * first.Value.At(x, s) ? second : first;
    }

    /// <summary>A lower bound on side·(function − plane) over a box. At a point it is exact.</summary>
    public static double LeastMargin(Atom atom, int side, Plane plane, Box box)
    {
        if (atom.Curve is { } curve)
        {
            // With u = X/S + shift, the margin is S·(φ(u) − ByX·u + ByX·shift − ByS).
            var range = Arguments(atom, box);
            return range.IsEmpty ? double.NegativeInfinity : box.S.Times(Interval.At(
                CurveHull.Least(curve, side, plane.ByX, range) + side * (plane.ByX * atom.Shift - plane.ByS))).Lower - side * plane.Constant;
        }

        return box.X.Shift(-plane.ByS).Times(box.S.Shift(-plane.ByX)).Times(side).Lower - side * (plane.ByX * plane.ByS + plane.Constant);
    }

    /// <summary>
    /// Where the curve's argument lies. A nonconvex atom's S is a constant or a literal. While it is 0, so are X and W, and every plane through
    /// the origin holds; so only its other value counts.
    /// </summary>
    public static Interval Arguments(Atom atom, Box box) =>
        box.S.Upper > 0 ? atom.Arguments(box.X, box.S.Lower > 0 ? box.S : Interval.At(box.S.Upper)) : Interval.Empty;
}
