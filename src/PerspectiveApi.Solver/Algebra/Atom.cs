namespace PerspectiveApi.Solving.Algebra;

/// <summary>Which way a column that stands for a function may differ from it, without harm to the model.</summary>
[Flags]
internal enum Sides
{
    /// <summary>It must be at least the function.</summary>
    Above = 1,

    /// <summary>It must be at most the function.</summary>
    Below = 2,
    Both = Above | Below,
}

/// <summary>
/// The one kind of nonlinear relation: W ⋛ S·φ(X/S + Shift), the perspective of a curve, with S ≥ 0. An ordinary term has S = 1.
/// With no curve it is the product W ⋛ X·S. Every solution of the model extends to one in which each W equals its function, and
/// bounds and cuts need to hold only for those.
/// </summary>
internal sealed record Atom(Operand W, Operand X, Operand S, Curve? Curve, double Shift, Sides Sides)
{
    /// <summary>Presolve fixes a column whose range is half this share of its value.</summary>
    private const double FixingError = 2e-12;

    /// <summary>How far a W that has become a constant may be from its true value. A cut gives that much away.</summary>
    public double Doubt => W.IsConstant ? FixingError * Math.Abs(W.Offset) : 0;

    /// <summary>Holds the curve's argument X/S + Shift, and lies in its domain.</summary>
    public Interval Range { get; init; } = Interval.All;

    /// <summary>How the curve bends over <see cref="Range"/>.</summary>
    public Shape Shape { get; init; }

    /// <summary>The typical size of W, by which its errors are judged.</summary>
    public double Unit { get; init; } = 1;

    /// <summary>Whether it only relates columns that have meanings of their own, so that W is not its value.</summary>
    public bool IsRelation { get; init; }

    /// <summary>The atom that it comes from, in the formulation of the model as sent.</summary>
    public int Origin { get; init; }

    /// <summary>Whether the relation describes a convex set.</summary>
    public bool IsConvex => ((int)Sides & ~(int)Shape) == 0;

    public IEnumerable<int> Columns => new[] { W.Column, X.Column, S.Column }.Where(column => column >= 0).Distinct();

    public Atom Map(Func<Operand, Operand> map) => this with { W = map(W), X = map(X), S = map(S) };

    /// <summary>The curve's argument, moved into its range.</summary>
    public double Argument(double x, double s) => Range.Clamp((s > 0 || x != 0 ? x / Math.Max(s, 0) : 0) + Shift);

    public double FunctionAt(ReadOnlySpan<double> point) => Function(X.ValueAt(point), S.ValueAt(point));

    /// <summary>NaN where X or S is, as in a start that leaves variables out.</summary>
    public double Function(double x, double s) => Curve is null || double.IsNaN(x) || double.IsNaN(s) ? x * s
        : s > 0 ? s * Curve.At(Argument(x, s)).Value
        : x == 0 ? 0 : Math.Abs(x) * Curve.Recession(Math.Sign(x));

    /// <summary>The curve's arguments over ranges of X and S.</summary>
    public Interval Arguments(Interval x, Interval s) => Range.Intersect(x.DividedBy(s).Image(1, Shift));

    /// <summary>The values of X that give such arguments, over a range of S.</summary>
    public Interval Numerators(Interval arguments, Interval s) => arguments.Preimage(1, Shift).Times(s);
}

internal static class SidesExtensions
{
    /// <summary>The sides that a term needs, when it is multiplied by a number or passed through a function with this trend.</summary>
    public static Sides Times(this Sides sides, double sign) => sides == Sides.Both || sign > 0 ? sides : sign < 0 ? Sides.Both ^ sides : Sides.Both;

    /// <summary>1 for <see cref="Sides.Above"/>, and −1 for <see cref="Sides.Below"/>.</summary>
    public static int Sign(this Sides side) => side == Sides.Below ? -1 : 1;
}
