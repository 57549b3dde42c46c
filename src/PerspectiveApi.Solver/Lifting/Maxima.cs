using PerspectiveApi.Solving.Expressions;
using PerspectiveApi.Solving.Expressions.Curves;
using PerspectiveApi.Solving.Formulations;

namespace PerspectiveApi.Solving.Lifting;

/// <summary>A sum as <paramref name="Rest"/> plus the larger of each pair, where the rest and both of each pair are convex.</summary>
internal sealed record MaximaForm(Node Rest, List<(Node First, Node Second)> Pairs);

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
    public Affine? TryLift(Node sum, Sides side, Operand scale)
    {
        if (!sum.Terms.Any(term => IsKink(side.Sign() * term.Weight, term.Node)) || FormOf(Graph.Scale(side.Sign(), sum)) is not var (rest, pairs))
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

    private static bool IsKink(double weight, Node node) => weight > 0 && node is { Curve: AbsCurve, Children: [{ IsAffine: false }] };

    private MaximaForm? FormOf(Node sum)
    {
        var known = lifter.Context.Maxima;
        if (known.TryGetValue(sum, out var form) || lifter.TrialDepth >= Deepest)
            return form;
        known[sum] = null;
        var kinks = sum.Terms.Where(term => IsKink(term.Weight, term.Node) && !IsConvex(term.Node)).ToList();

        // A maximum that is an argument of another cancels with that one.
        var inner = kinks.SelectMany(kink => kink.Node.Children[0].Terms).Select(term => term.Node).ToHashSet();
        kinks.RemoveAll(kink => inner.Contains(kink.Node));
        return known[sum] = kinks.Count == 0 ? null : ByTerms(sum, kinks) ?? (kinks is [var only] ? AsWhole(sum, only) : null);
    }

    /// <summary>p takes the terms of u that are convex, and q those that are concave. Any other goes by its sign.</summary>
    private MaximaForm? ByTerms(Node sum, List<(double Weight, Node Node)> kinks)
    {
        var (pairs, changes) = (new List<(Node, Node)>(), new List<(double, Node)> { (1, sum) });
        foreach (var (weight, kink) in kinks)
        {
            var u = kink.Children[0];
            bool IsInFirst((double Weight, Node Node) term) =>
                IsConvex(Graph.Scale(term.Weight, term.Node)) || (term.Weight > 0 && !IsConvex(Graph.Scale(-term.Weight, term.Node)));
            var p = Graph.Sum(u.Kind == NodeKind.Sum ? u.Constant : 0, u.Terms.Where(IsInFirst));
            var q = Graph.Sum(0, [(1, p), (-1, u)]);
            if (!IsConvex(p) || !IsConvex(q))
                return null;
            pairs.Add((Graph.Scale(2 * weight, p), Graph.Scale(2 * weight, q)));
            changes.AddRange((-weight, kink), (-weight, p), (-weight, q));
        }

        return Graph.Sum(0, changes) is var rest && IsConvex(rest) ? new MaximaForm(rest, pairs) : null;
    }

    /// <summary>r + |u| is the larger of r + u and r − u. This finds quadratics whose shared terms have cancelled in u.</summary>
    private MaximaForm? AsWhole(Node sum, (double Weight, Node Node) kink)
    {
        Node Case(int sign) => Graph.Sum(0, [(1, sum), (-kink.Weight, kink.Node), (sign * kink.Weight, kink.Node.Children[0])]);
        var (first, second) = (Case(1), Case(-1));
        return IsConvex(first) && IsConvex(second) ? new MaximaForm(Graph.Constant(0), [(first, second)]) : null;
    }

    private bool IsConvex(Node node) => node.IsAffine || lifter.IsConvex(trial => trial.Lift(node, Sides.Above, Operand.One));
}
