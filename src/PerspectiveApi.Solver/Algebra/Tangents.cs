using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;
using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>
/// Cuts for convex atoms. The tangent of φ at u gives W ≥ α·X + β·S, with α = φ'(u) and β = φ(u) − α·(u − shift). Where a literal y fixes
/// X and S while it is false, adding γ·(1 − y) makes the cut exact there too: that is the perspective cut, best at u = (X − X⁰·(1 − y))/y.
/// </summary>
internal sealed class Tangents(Formulation formulation, AtomSwitch[][] switches)
{
    /// <summary>A cut whose coefficients exceed W's by more than this is replaced by the deepest one nearby.</summary>
    private const double Steep = 300;

    /// <summary>A smaller price of an atom's unit is no price, and an atom that is broken by so many units gets a cut at any price.</summary>
    private const double LeastPrice = 1e-9;
    private const double LargestExcess = 1;

    private readonly AffineBuilder sum = new();

    /// <summary>Adds a cut for each convex atom that the point breaks by more than the tolerance.</summary>
    /// <param name="prices">By column. An atom whose value has a price needs a cut only if its excess costs more than the least loss.</param>
    /// <returns>How much more the point would cost, if those atoms that stand in the objective held.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Separate(double[] point, double tolerance, List<LinearRow> cuts, double[]? prices = null, double leastLoss = 0)
    {
        var shortfall = 0.0;
        for (var index = 0; index < formulation.Atoms.Length; index++)
        {
            var atom = formulation.Atoms[index];
            if (!atom.IsConvex)
                continue;
            var price = prices is null || atom.W.IsConstant ? 0 : Math.Abs(prices[atom.W.Column] / atom.W.Scale) * atom.Unit;
            var least = price > LeastPrice ? Math.Clamp(leastLoss / price, tolerance, LargestExcess) : tolerance;
            if (Separate(index, point, least, out var excess) is not { } cut)
                continue;
            cuts.Add(cut);
            shortfall += atom.W.IsConstant ? 0 : Math.Abs(excess * formulation.Cost[atom.W.Column] / atom.W.Scale);
        }

        return shortfall;
    }

    /// <summary>The cut at one argument of an atom; null when it is too steep.</summary>
    public Cut? At(int index, double argument)
    {
        var atom = formulation.Atoms[index];
        AtomSwitch? chosen = switches[index] is [var first, ..] ? first : null;
        var line = LineAt(atom, (chosen?.Arguments ?? atom.Range).Clamp(argument), chosen);
        return Steepness(atom, line) < 1e6 ? ToCut(atom, SideOf(atom, 0), line, chosen) : null;
    }

    /// <summary>Arguments that bound an atom roughly, before anything is known.</summary>
    public IEnumerable<double> FirstArguments(int index)
    {
        var atom = formulation.Atoms[index];
        var range = switches[index] is [var first, ..] ? first.Arguments : atom.Range;
        var (centre, step) = (range.Clamp(atom.Shift), Step(atom));
        double[] ends = range.Width < 30 * step ? [range.Lower, range.Upper] : [range.Clamp(centre - step), range.Clamp(centre + step)];
        return ends.Distinct();
    }

    /// <summary>Evenly spaced arguments over an atom's range; none when that is wide.</summary>
    public IEnumerable<double> Grid(int index, int count)
    {
        var atom = formulation.Atoms[index];
        var range = switches[index] is [var first, ..] ? first.Arguments : atom.Range;
        return range.Width < 30 * Step(atom) ? Enumerable.Range(0, count).Select(k => range.Lower + range.Width * k / (count - 1)).Distinct()
            : FirstArguments(index);
    }

    /// <summary>The change of the argument that goes with a change of 1 in X's column.</summary>
    public static double Step(Atom atom) =>
        Math.Abs(atom.X.IsConstant ? atom.X.Offset : atom.X.Scale) / (Math.Abs(atom.S.Scale) + Math.Abs(atom.S.IsConstant ? atom.S.Offset : 0));

    private static int SideOf(Atom atom, double excess) => atom.Sides == Sides.Both ? (excess >= 0 ? 1 : -1) : atom.Sides.Sign();

    private static Line LineAt(Atom atom, double u, AtomSwitch? chosen)
    {
        var jet = atom.Curve!.At(u);
        var byS = jet.Value - jet.Slope * (u - atom.Shift);
        return new Line(jet.Slope, byS, chosen is { } off ? off.OffValue - jet.Slope * off.OffX - byS * off.OffS : 0);
    }

    private static double Steepness(Atom atom, Line line) =>
        (Math.Abs(line.ByX * atom.X.Scale) + Math.Abs(line.ByS * atom.S.Scale) + Math.Abs(line.WhileOff)) / atom.Unit + 0 * line.ByS;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Cut? Separate(int index, double[] point, double tolerance, out double excess)
    {
        var atom = formulation.Atoms[index];
        var (w, x, s) = (atom.W.ValueAt(point), atom.X.ValueAt(point), atom.S.ValueAt(point));
        var (chosen, on) = ((AtomSwitch?)null, 2.0);
        foreach (var candidate in switches[index])
        {
            if (candidate.On.ValueAt(point) is var value && value < on)
                (chosen, on) = (candidate, value);
        }

        var (off, range) = (chosen is null ? 0 : 1 - on, chosen?.Arguments ?? atom.Range);
        var u = range.Clamp(chosen is { } found ? atom.Argument(x - off * found.OffX, s - off * found.OffS) : atom.Argument(x, s));
        double Excess(Line line) => line.ByX * x + line.ByS * s + line.WhileOff * off - w;
        var best = LineAt(atom, u, chosen);
        var side = SideOf(atom, excess = Excess(best));
        if (side * excess <= tolerance * atom.Unit)
            return null;
        if (!(Steepness(atom, best) <= Steep))
        {
            // Walk from a tame argument towards u, and from u back, in growing steps.
            double Depth(Line line) => side * Excess(line) / atom.Unit / Math.Sqrt(1 + Math.Pow(Steepness(atom, line), 2));
            var tame = range.Clamp(range.Clamp(atom.Shift) + (range.Upper > atom.Shift ? 1 : -1) * Math.Min(Step(atom), range.Width / 2));
            var (reach, deepest) = (Math.Clamp(u - tame, -1e12 * Step(atom), 1e12 * Step(atom)), Steepness(atom, best) < 1e8 ? Depth(best) : 0);
            for (var share = 0.5; share > 1e-15; share /= 2)
            {
                foreach (var line in (ReadOnlySpan<Line>)[LineAt(atom, tame + share * reach, chosen),
                    LineAt(atom, tame + (1 - share) * reach, chosen)])
                {
                    if (Steepness(atom, line) < 1e8 && Depth(line) > deepest)
                        (best, deepest) = (line, Depth(line));
                }
            }

            if (!(deepest > 0))
                return null;
            excess = Excess(best);
        }

        return ToCut(atom, side, best, chosen) is { } cut && cut.Violation(point) > 2 * Simplex.Tolerance ? cut : null;
    }

    private Cut? ToCut(Atom atom, int side, Line line, AtomSwitch? chosen)
    {
        sum.Add(side * line.ByX, atom.X).Add(side * line.ByS, atom.S).Add(-side, atom.W).Add(-atom.Doubt);
        var excess = (chosen is { } found ? sum.Add(side * line.WhileOff, found.On.Negated.AsOperand) : sum).Build();
        return Cut.From(excess, Math.Sqrt(atom.Unit * Math.Max(atom.Unit, Vectors.MaxMagnitude(excess.Values) / 30)), formulation);
    }

    /// <summary>α, β and γ.</summary>
    private readonly record struct Line(double ByX, double ByS, double WhileOff);
}
