using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>
/// An atom's function for the interior-point method. With u = X/S, its gradient in (X, S) is (φ', φ − u·φ') and its Hessian is
/// φ''/S·(1, −u)(1, −u)'. Outside the atom's range the curve goes on as its Taylor parabola, so it is never evaluated outside its domain.
/// </summary>
/// <param name="atom">Its X and S are in the programme's columns.</param>
internal sealed class AtomElement(Atom atom) : Element
{
    private readonly Interval smooth = SmoothRange(atom);

    public Atom Atom => atom;

    /// <summary>The value and the partial derivatives in X and S, at any point.</summary>
    public static (double Value, double ByX, double ByS) Linearise(Atom atom, double x, double s)
    {
        if (atom.Curve is null)
            return (x * s, s, x);
        var u = s > 0 ? x / s : 0;
        var jet = Extended(atom, SmoothRange(atom), u + atom.Shift);
        return (s * jet.Value, jet.Slope, jet.Value - u * jet.Slope);
    }

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian)
    {
        var (x, s) = (atom.X.ValueAt(point), atom.S.ValueAt(point));
        double value, byX, byS, xx, xs, ss;
        if (atom.Curve is null)
        {
            (value, byX, byS, xx, xs, ss) = (x * s, s, x, 0, 1, 0);
        }
        else
        {
            s = Math.Max(s, 1e-100);
            var u = x / s;
            var jet = Extended(atom, smooth, u + atom.Shift);
            (value, byX, byS, xx) = (s * jet.Value, jet.Slope, jet.Value - u * jet.Slope, jet.Bend / s);
            (xs, ss) = (-u * xx, u * u * xx);
        }

        for (int i = 0, entry = 0; i < Columns.Length; i++)
        {
            var (a, b) = (Part(atom.X, i), Part(atom.S, i));
            gradient[i] = a * byX + b * byS;
            for (var j = 0; j <= i; j++)
                hessian[entry++] = a * (xx * Part(atom.X, j) + xs * Part(atom.S, j)) + b * (xs * Part(atom.X, j) + ss * Part(atom.S, j));
        }

        return value;
    }

    private static Jet Extended(Atom atom, Interval smooth, double u)
    {
        var inside = smooth.Clamp(u);
        var (jet, beyond) = (atom.Curve!.At(inside), u - inside);
        return beyond == 0 ? jet : new Jet(jet.Value + beyond * (jet.Slope + beyond * jet.Bend / 2), jet.Slope + beyond * jet.Bend, jet.Bend);
    }

    /// <summary>The atom's range, drawn in from where the curve or its derivatives are infinite.</summary>
    private static Interval SmoothRange(Atom atom)
    {
        if (atom.Curve is not { } curve)
            return Interval.All;
        var (lower, upper) = atom.Range;
        upper = curve is ExpCurve ? Math.Max(Math.Min(upper, 200), lower) : upper;
        var margin = 1e-14 * Math.Min(1, Math.Abs(atom.X.IsConstant ? 1 : atom.X.Scale));
        return new Interval(
            double.IsFinite(lower) && !curve.At(lower).IsFinite ? lower + Math.Max(margin, 1e-14 * Math.Abs(lower)) : lower,
            double.IsFinite(upper) && !curve.At(upper).IsFinite ? upper - Math.Max(margin, 1e-14 * Math.Abs(upper)) : upper);
    }

    private double Part(Operand operand, int position) => operand.Column == Columns[position] ? operand.Scale : 0;
}
