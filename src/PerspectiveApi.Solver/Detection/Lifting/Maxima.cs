using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>A sum as <paramref name="Rest"/> plus the larger of each pair, where the rest and both of each pair are convex.</summary>
internal sealed record MaximaForm(Vertex Rest, List<(Vertex First, Vertex Second)> Pairs);

/// <summary>
/// The larger of two convex functions is convex, but it arrives as (a + b + |a − b|)/2, whose last term is not. With u = p − q, a term |u|
/// is max(2p, 2q) − p − q, and the sum around it cancels what is subtracted.
/// </summary>
internal sealed class Maxima(TermLifter lifter)
{
    /// <summary>Each maximum within a maximum is tried within its trial, and only so many are.</summary>
    private const int Deepest = 12;

    private Graph Graph => lifter.Graph;

    /// <summary>Lifts a sum on one side, if its maxima make all of it convex.</summary>
    public Affine? TryLift(Vertex sum, Sides side, Operand scale)
    {
        if (!sum.Terms.Any(term => IsKink(side.Sign() * term.Weight, term.Vertex)) || FormOf(Graph.Scale(side.Sign(), sum)) is not var (rest, pairs))
            return null;
        var total = new AffineBuilder().Add(side.Sign(), lifter.Lift(rest, Sides.Above, scale));
        foreach (var (first, second) in pairs)
        {
            var (one, other) = (lifter.Lift(first, Sides.Above, scale), lifter.Lift(second, Sides.Above, scale));
            var difference = lifter.Builder.ToOperand(new AffineBuilder().Add(1, one).Add(-1, other).Build());
            var distance = lifter.Builder.AddAtom(
                new Atom(default, difference, Operand.One, AbsCurve.Instance, 0, Sides.Above), Graph.Sum(0, [(1, first), (-1, second)]));
            total.Add(side.Sign() / 2.0, new AffineBuilder().Add(1, one).Add(1, other).Add(1, distance).Build());
        }

        return total.Build();
    }

    private static bool IsKink(double weight, Vertex vertex) => weight > 0 && vertex is { Curve: AbsCurve, Children: [{ IsAffine: false }] };

    private MaximaForm? FormOf(Vertex sum)
    {
        var known = lifter.Context.Maxima;
        if (known.TryGetValue(sum, out var form) || lifter.TrialDepth >= Deepest)
            return form;
        known[sum] = null;
        var kinks = sum.Terms.Where(term => IsKink(term.Weight, term.Vertex) && !IsConvex(term.Vertex)).ToList();

        // A maximum that is an argument of another cancels with that one.
        var inner = kinks.SelectMany(kink => kink.Vertex.Children[0].Terms).Select(term => term.Vertex).ToHashSet();
        kinks.RemoveAll(kink => inner.Contains(kink.Vertex));
        return known[sum] = kinks.Count == 0 ? null : ByTerms(sum, kinks) ?? (kinks is [var only] ? AsWhole(sum, only) : null);
    }

    /// <summary>p takes the terms of u that are convex, and q those that are concave. Any other goes by its sign.</summary>
    private MaximaForm? ByTerms(Vertex sum, List<(double Weight, Vertex Vertex)> kinks)
    {
        var (pairs, changes) = (new List<(Vertex, Vertex)>(), new List<(double, Vertex)> { (1, sum) });
        foreach (var (weight, kink) in kinks)
        {
            var u = kink.Children[0];
            bool IsInFirst((double Weight, Vertex Vertex) term) =>
                IsConvex(Graph.Scale(term.Weight, term.Vertex)) || (term.Weight > 0 && !IsConvex(Graph.Scale(-term.Weight, term.Vertex)));
            var p = Graph.Sum(u.Kind == VertexKind.Sum ? u.Constant : 0, u.Terms.Where(IsInFirst));
            var q = Graph.Sum(0, [(1, p), (-1, u)]);
            if (!IsConvex(p) || !IsConvex(q))
                return null;
            pairs.Add((Graph.Scale(2 * weight, p), Graph.Scale(2 * weight, q)));
            changes.AddRange((-weight, kink), (-weight, p), (-weight, q));
        }

        return Graph.Sum(0, changes) is var rest && IsConvex(rest) ? new MaximaForm(rest, pairs) : null;
    }

    /// <summary>r + |u| is the larger of r + u and r − u. This finds quadratics whose shared terms have cancelled in u.</summary>
    private MaximaForm? AsWhole(Vertex sum, (double Weight, Vertex Vertex) kink)
    {
        Vertex Case(int sign) => Graph.Sum(0, [(1, sum), (-kink.Weight, kink.Vertex), (sign * kink.Weight, kink.Vertex.Children[0])]);
        var (first, second) = (Case(1), Case(-1));
        return IsConvex(first) && IsConvex(second) ? new MaximaForm(Graph.Constant(0), [(first, second)]) : null;
    }

    private bool IsConvex(Vertex vertex) => vertex.IsAffine || lifter.IsConvex(trial => trial.Lift(vertex, Sides.Above, Operand.One));
}
