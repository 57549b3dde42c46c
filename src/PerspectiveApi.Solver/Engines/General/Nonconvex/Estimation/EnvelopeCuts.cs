using PerspectiveApi.Numerics;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Cuts for nonconvex atoms over a domain: side·(plane − W) ≤ 0. Where a literal y switches an atom, the plane is taken over the box that the
/// atom has while y is true, and m·(1 − y) is added, with m the least of side·(function − plane) while y is false. That is the generalised
/// perspective cut (Bestuzheva, Gleixner and Vigerske, theorem 1) when the atom is then at a point, and its box variant otherwise.
/// </summary>
/// <param name="tightens">Whether the box for a true literal is found again at each node, by propagating the node's own bounds.</param>
internal sealed class EnvelopeCuts(Formulation formulation, Alternatives alternatives, Domain domain, bool tightens)
{
    private const int ProbesOfOneNode = 8;
    private const long ProbingWork = 1000;

    private readonly int[] nonconvex = [.. Enumerable.Range(0, formulation.Atoms.Length).Where(index => !formulation.Atoms[index].IsConvex)];
    private readonly HashSet<Literal> probed = [];
    private readonly Dictionary<(Literal, int), Box> tightened = [];
    private readonly AffineBuilder sum = new();

    /// <summary>Whether the domain holds every node that is still to come, so that cuts are never dropped for lying outside it.</summary>
    public bool IsGlobal { get; private set; } = true;

    public long Work { get; private set; }

    /// <summary>Says that the domain has moved to another node.</summary>
    public void Begin(bool isGlobal)
    {
        IsGlobal = isGlobal;
        probed.Clear();
        tightened.Clear();
    }

    /// <summary>Adds the deepest cut for each side of each atom that the point breaks by more than the tolerance.</summary>
    public void Separate(double[] point, double tolerance, List<LinearRow> cuts)
    {
        Work += 100L * nonconvex.Length;
        foreach (var index in nonconvex)
        {
            for (var side = -1; side <= 1; side += 2)
            {
                if (Needs(formulation.Atoms[index], side) && Separate(index, side, point, tolerance) is { } cut)
                    cuts.Add(cut);
            }
        }
    }

    /// <summary>Adds cuts that enclose every nonconvex atom, with this many for each side of a curve.</summary>
    public void EncloseAll(int count, List<LinearRow> cuts)
    {
        foreach (var index in nonconvex)
            Enclose(index, count, cuts);
    }

    public void Enclose(int index, int count, List<LinearRow> cuts)
    {
        var atom = formulation.Atoms[index];
        var box = Box.Of(atom, domain);
        for (var side = -1; side <= 1 && !atom.IsConvex; side += 2)
        {
            if (!Needs(atom, side))
                continue;
            var own = alternatives.Of(index).Where(found => found.WhileOff.IsPoint && !domain.IsFixed(found.On.Column)).Take(1).ToList();
            var inner = own is [var first] && box.Intersect(first.WhileOn) is { IsEmpty: false } whileOn ? whileOn : (Box?)null;
            foreach (var plane in Estimators.Around(atom, side, inner ?? box, count))
            {
                var margin = inner is null ? 0 : Estimators.LeastMargin(atom, side, plane, own[0].WhileOff);
                if (ToCut(atom, side, new Estimate(plane, inner is null ? null : own[0].On, margin), box) is { } cut)
                    cuts.Add(cut);
            }
        }
    }

    private static bool Needs(Atom atom, int side) => atom.Sides.HasFlag(side > 0 ? Sides.Above : Sides.Below);

    private LinearRow? Separate(int index, int side, double[] point, double tolerance)
    {
        var atom = formulation.Atoms[index];
        var (w, x, s, box) = (atom.W.ValueAt(point), atom.X.ValueAt(point), atom.S.ValueAt(point), Box.Of(atom, domain));
        var (best, deepest) = ((Estimate?)null, tolerance * atom.Unit);
        var isBroken = !(side * (atom.Function(x, s) - w) <= deepest) || (!atom.S.IsConstant && atom.Curve is not null);
        if (isBroken && Estimators.At(atom, side, box, x, s) is { } plain && side * (plain.At(x, s) - w) is var excess && excess > deepest)
            (best, deepest) = (new Estimate(plain, null, 0), excess);
        var found = alternatives.Of(index);
        for (var k = 0; k < found.Count; k++)
        {
            var (on, whileOn, whileOff) = found[k];
            if (on.ValueAt(point) is not (> 1e-6 and < 1 - 1e-6 and var y))
                continue;
            var narrower = isBroken ? Tighten(index, on) : null;
            (whileOn, whileOff) = (box.Intersect(whileOn).Intersect(narrower ?? box), whileOff.IsPoint ? whileOff : box.Intersect(whileOff));
            if (whileOn.IsEmpty || whileOff.IsEmpty)
                continue;

            // The point is y times a point that is on, plus 1 − y times one that is off.
            var (onX, onS) = ((x - (1 - y) * whileOff.X.Clamp(x)) / y, (s - (1 - y) * whileOff.S.Clamp(s)) / y);
            if (Estimators.At(atom, side, whileOn, whileOn.X.Clamp(onX), whileOn.S.Clamp(onS)) is not { } plane)
                continue;
            var margin = Estimators.LeastMargin(atom, side, plane, whileOff);
            if (side * (plane.At(x, s) - w) + margin * (1 - y) is var depth && depth > deepest)
                (best, deepest) = (new Estimate(plane, on, margin, narrower is not null), depth);
            Work += 300;
        }

        return best is { } chosen && ToCut(atom, side, chosen, box) is { } cut && cut.Violation(point) > 3 * Simplex.Tolerance ? cut : null;
    }

    /// <summary>An atom's box in this node while a literal is true, if propagation finds it smaller than it was known to be.</summary>
    private Box? Tighten(int index, Literal on)
    {
        if (tightens && (IsGlobal || probed.Count < ProbesOfOneNode) && probed.Add(on))
        {
            var mark = domain.Mark;
            foreach (var atom in domain.TrySet(on) && domain.TryPropagate(IsGlobal ? 20 * ProbingWork : ProbingWork) ? alternatives.AtomsOf(on) : [])
                tightened[(on, atom)] = Box.Of(formulation.Atoms[atom], domain);
            domain.Undo(mark);
        }

        return tightened.TryGetValue((on, index), out var box) && alternatives.Of(index)
            .Any(known => known.On == on && !box.Contains(known.WhileOn.Intersect(Box.Of(formulation.Atoms[index], domain)))) ? box : null;
    }

    private LinearRow? ToCut(Atom atom, int side, Estimate estimate, Box box)
    {
        var (plane, on, margin, isProbed) = estimate;
        var size = Math.Abs(plane.Constant) + Math.Abs(plane.ByS * atom.S.Offset) + Math.Abs(plane.ByX * atom.X.Offset) + Math.Abs(margin);
        if (!(size < 1e10 * atom.Unit))
            return null;
        sum.Add(side * plane.ByX, atom.X).Add(side * plane.ByS, atom.S).Add(side * plane.Constant - 2e-15 * size - atom.Doubt);
        sum.Add(-side, atom.W);
        var excess = (on is { } literal ? sum.Add(margin, literal.Negated.AsOperand) : sum).Build();
        var largest = Vectors.MaxMagnitude(excess.Values);
        Work += 1000;
        return largest < 1e8 * atom.Unit && Cut.From(excess, Math.Sqrt(atom.Unit * Math.Max(atom.Unit, largest / 30)), formulation) is { } cut
            ? IsGlobal ? cut : new LocalCut(cut, isProbed ? null : atom, box) : null;
    }

    /// <summary>A plane, and the margin that is added while a literal is false.</summary>
    private readonly record struct Estimate(Plane Plane, Literal? On, double Margin, bool IsProbed = false);
}
