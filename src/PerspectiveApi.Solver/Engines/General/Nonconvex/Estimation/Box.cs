using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Ranges of an atom's X and S.</summary>
internal readonly record struct Box(Interval X, Interval S)
{
    public bool IsEmpty => X.IsEmpty || S.IsEmpty;

    public bool IsPoint => IsNarrow(X) && IsNarrow(S);

    public static Box Of(Atom atom, Domain domain) => new(domain.RangeOf(atom.X), domain.RangeOf(atom.S));

    public Box Intersect(Box other) => new(X.Intersect(other.X), S.Intersect(other.S));

    public bool Contains(Box other) => Intersect(other) == other;

    private static bool IsNarrow(Interval range) => range.IsBounded && range.Width <= 1e-10 * Math.Max(1, range.Magnitude);
}

/// <summary>ByX·X + ByS·S + Constant.</summary>
internal readonly record struct Plane(double ByX, double ByS, double Constant)
{
    public double At(double x, double s) => ByX * x + ByS * s + Constant;
}
