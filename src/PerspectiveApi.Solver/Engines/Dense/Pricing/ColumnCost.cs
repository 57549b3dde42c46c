using System.Runtime.CompilerServices;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Weight·φ(Scale·x + Shift), where φ is the curve, or with none |·| to the power of the exponent.</summary>
internal readonly record struct CostTerm(double Weight, double Scale, double Shift, double Exponent, Curve? Curve)
{
    /// <summary>The usual exponent of market impact, for which everything has a closed form.</summary>
    public const double ThreeHalves = 1.5;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Jet At(double x)
    {
        var argument = Scale * x + Shift;
        var jet = Curve?.At(argument) ?? PowerAt(argument);
        return new Jet(Weight * jet.Value, Weight * Scale * jet.Slope, Weight * Scale * Scale * jet.Bend);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Jet PowerAt(double argument)
    {
        var size = Math.Abs(argument);
        var rate = Exponent == ThreeHalves ? Math.Sqrt(size) : Math.Pow(size, Exponent - 1);
        var bend = size > 0 ? Exponent * (Exponent - 1) * rate / size : Exponent < 2 ? double.PositiveInfinity : 0;
        return new Jet(rate * size, Math.CopySign(Exponent * rate, argument), bend);
    }
}

/// <summary>A convex cost f of one variable that has a slope everywhere: the sum of its terms, less a constant.</summary>
internal sealed class ColumnCost(CostTerm[] terms, double offset = 0)
{
    private const int MostSteps = 100;

    /// <summary>The search ends at a bracket this narrow, beside the size of its ends.</summary>
    private const double Narrow = 4e-16;

    /// <summary>No value in the column's range is lower.</summary>
    public double Floor { get; private init; } = double.NegativeInfinity;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Jet At(double x)
    {
        var sum = new Jet(-offset, 0, 0);
        foreach (ref readonly var term in terms.AsSpan())
            sum = sum.Plus(1, term.At(x));
        return sum;
    }

    /// <summary>The cost weight·(f(unit·x) − f(origin)), for an x within a range.</summary>
    public ColumnCost Rescaled(double unit, double weight, double origin, Interval range)
    {
        var own = Array.ConvertAll(terms, term => term with { Weight = weight * term.Weight, Scale = unit * term.Scale });
        var shift = weight * (At(origin).Value + offset);
        var unfloored = new ColumnCost(own, shift);
        var (x, doubt) = unfloored.Minimise(0, 0, 1, range.Lower, range.Upper);
        return new ColumnCost(own, shift) { Floor = unfloored.At(x).Value - doubt };
    }

    /// <summary>Solves min square·x² + slope·x + weight·f(x) over lower ≤ x ≤ upper.</summary>
    /// <returns>The minimiser, and how much lower the least value may be than the one there.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double X, double Doubt) Minimise(double square, double slope, double weight, double lower, double upper)
    {
        if (terms is not [{ Curve: null, Exponent: CostTerm.ThreeHalves } term] || !(weight > 0))
            return Search(square, slope, weight, lower, upper);

        // With x = centre ∓ r², the slope is 0 where 2·square·r² + steepness·r = |pull|.
        var centre = -term.Shift / term.Scale;
        var pull = slope + 2 * square * centre;
        var steepness = 1.5 * weight * term.Weight * Math.Abs(term.Scale) * Math.Sqrt(Math.Abs(term.Scale));
        var root = 2 * Math.Abs(pull) / (steepness + Math.Sqrt(steepness * steepness + 8 * square * Math.Abs(pull)));
        return (double.ClampNative(centre - Math.CopySign(root * root, pull), lower, upper), 0);
    }

    /// <summary>Newton's method on the slope, inside a bracket that is halved whenever a step has not halved the slope.</summary>
    private (double X, double Doubt) Search(double square, double slope, double weight, double lower, double upper)
    {
        double SlopeAt(double x, Jet jet) => 2 * square * x + slope + weight * jet.Slope;
        if (SlopeAt(lower, At(lower)) >= 0)
            return (lower, 0);
        if (SlopeAt(upper, At(upper)) <= 0)
            return (upper, 0);
        var (x, before) = ((lower + upper) / 2, double.PositiveInfinity);
        for (var step = 0; ; step++)
        {
            var jet = At(x);
            var residual = SlopeAt(x, jet);
            (residual > 0 ? ref upper : ref lower) = x;
            var isFlat = Math.Abs(residual) <= Narrow * (Math.Abs(slope) + Math.Abs(weight * jet.Slope));
            if (isFlat || step == MostSteps || upper - lower <= Narrow * (Math.Abs(lower) + Math.Abs(upper)))
                return (x, Math.Abs(residual) * (upper - lower));
            var next = x - residual / (2 * square + weight * jet.Bend);
            x = next > lower && next < upper && Math.Abs(residual) < before / 2 ? next : (lower + upper) / 2;
            before = Math.Abs(residual);
        }
    }
}
