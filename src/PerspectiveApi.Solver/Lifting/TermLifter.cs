using PerspectiveApi.Solving.Expressions;
using PerspectiveApi.Solving.Expressions.Curves;
using PerspectiveApi.Solving.Formulations;

namespace PerspectiveApi.Solving.Lifting;

/// <summary>What all the lifting of one model shares.</summary>
internal sealed record LiftingContext(Graph Graph, LinearPart Linear, QuadraticFactoring Factoring, LiftingOptions Options, Budget Budget)
{
    public Dictionary<(Node, int), QuadraticForm> Forms { get; } = [];

    public Dictionary<Node, MaximaForm?> Maxima { get; } = [];
}

/// <summary>
/// Turns an expression into an affine function of columns, by giving each nonlinear step an atom. Every call lifts scale × node, where
/// each leaf's column already holds scale × leaf. The scale is 1 for an ordinary term; otherwise the result is the node's perspective.
/// </summary>
internal sealed class TermLifter
{
    private readonly Dictionary<(Node, Sides, Operand), Affine> lifted = [];
    private readonly ConvexPatterns patterns;

    public TermLifter(LiftingContext context, FormulationBuilder builder)
    {
        Context = context;
        Builder = builder;
        Cases = new BinaryCases(this);
        patterns = new ConvexPatterns(this);
    }

    public LiftingContext Context { get; }

    public FormulationBuilder Builder { get; }

    public Graph Graph => Context.Graph;

    public BinaryCases Cases { get; }

    /// <summary>How many trials it lies within.</summary>
    public int TrialDepth { get; private init; }

    public Affine Lift(Node node, Sides sides, Operand scale)
    {
        if (node.IsConstant && !double.IsFinite(node.Constant) && !Graph.HasOverflowed)
            return Exclude(scale);
        if (node.IsAffine)
            return node.Terms.Aggregate(new AffineBuilder(), (sum, term) => sum.Add(term.Weight, term.Node.Column)).Add(node.Constant, scale).Build();
        if (lifted.TryGetValue((node, sides, scale), out var known))
            return known;
        Context.Budget.ThrowIfSpent();
        return lifted[(node, sides, scale)] = node.Kind == NodeKind.Sum ? LiftSum(node, sides, scale)
            : (sides == Sides.Both ? null : patterns.TryLift(node, sides, scale)) ?? LiftStep(node, sides, scale);
    }

    /// <summary>Whether some lifting would make only convex atoms. It runs as a trial, and leaves no trace.</summary>
    public bool IsConvex(Action<TermLifter> lifting)
    {
        var trial = new TermLifter(Context, new FormulationBuilder(Builder.ColumnCount)) { TrialDepth = TrialDepth + 1 };
        lifting(trial);
        return trial.Builder.Atoms.TrueForAll(atom => atom.IsConvex);
    }

    /// <summary>The quadratic and affine terms of sign × node.</summary>
    public QuadraticForm FormOf(Node node, int sign) => Context.Forms.TryGetValue((node, sign), out var form) ? form
        : Context.Forms[(node, sign)] =
        QuadraticForm.Of(Graph, sign * node.Constant, node.Terms.Select(term => (sign * term.Weight, term.Node)), Context.Factoring);

    /// <summary>The atom s·curve(argument/s), where the argument is lifted at the scale that <paramref name="s"/> was lifted at.</summary>
    public Operand LiftCurve(Curve curve, Node argument, Interval range, Sides sides, Operand scale, Operand s, Node term)
    {
        var shift = s == scale ? argument.Constant : 0;

        // The argument's column keeps the argument inside the domain only if it cannot exceed it.
        var needed = sides.Times(curve.TrendOn(range)) | (range.Lower < curve.Domain.Lower ? Sides.Below : 0);
        var x = Builder.ToOperand(Lift(shift == 0 ? argument : Graph.Sum(-shift, [(1, argument)]), needed, scale));
        if (curve.Domain.Lower == 0 && range.Lower <= 0)
            Builder.RequireNonnegative(new AffineBuilder().Add(1, x).Add(shift, s).Build());
        var inside = range.Intersect(curve.Domain);
        return Builder.AddAtom(new Atom(default, x, s, curve, shift, sides) { Range = inside.IsEmpty ? curve.Domain : inside }, term);
    }

    /// <summary>For a term that has no value, such as log(1 − y) while y is 1: its scale can only be 0.</summary>
    private Affine Exclude(Operand scale)
    {
        Builder.AddRow(Affine.Of(scale).AtMost(0));
        return Affine.Of(Operand.Constant(0));
    }

    private Affine LiftSum(Node node, Sides sides, Operand scale)
    {
        if (sides != Sides.Both && new Maxima(this).TryLift(node, sides, scale) is { } maxima)
            return maxima;
        var sum = new AffineBuilder();
        if (sides != Sides.Both && patterns.TakeRelativeEntropies(ref node, sides, scale) is { } entropies)
            sum.Add(1, entropies);
        if (sides != Sides.Both && patterns.TakeJointlyConvexTerms(ref node, sides, scale) is { } taken)
            sum.Add(1, taken);
        var sign = sides.Sign();
        var form = sides == Sides.Both || !node.Terms.Any(term => term.Node.IsQuadraticTerm) ? null : FormOf(node, sign);
        if (form is null)
            sum.Add(node.Constant, scale);
        else
            sum.Add(sign, Lift(form.Linear, sides, scale));
        foreach (var (weight, first, second) in form?.Squares.Concat(form.Rest) ?? [])
            sum.Add(sign * weight, Lift(Graph.Product([(first, 1), (second, 1)]), Sides.Above.Times(weight), scale, asWritten: first == second));
        foreach (var (weight, term) in node.Terms.Where(term => form is null || !(term.Node.IsAffine || term.Node.IsQuadraticTerm)))
        {
            if (term.Kind == NodeKind.Leaf)
                sum.Add(weight, term.Column);
            else
                sum.Add(weight, Lift(term, sides.Times(weight), scale));
        }

        return sum.Build();
    }

    /// <summary>A square of a scaled leaf comes back from the graph as a sum of one term, which must not be decomposed again.</summary>
    private Affine Lift(Node product, Sides sides, Operand scale, bool asWritten) => asWritten && product.Terms.Single() is var (weight, square)
        ? new AffineBuilder().Add(weight, LiftStep(square, sides, scale)).Build()
        : Lift(product, sides, scale);

    /// <summary>Lifts one function or product as it stands.</summary>
    private Affine LiftStep(Node node, Sides sides, Operand scale)
    {
        if (node.Children is [var argument])
            return Affine.Of(LiftCurve(node.Curve ?? PowerCurve.Of(node.Numbers[0]), argument, argument.Range, sides, scale, scale, node));
        if (Cases.TryLift(node, sides, scale) is { } byCases)
            return byCases;
        var half = node.Children.Length / 2;
        var (first, second) = (Graph.Product(node.Factors.Take(half)), Graph.Product(node.Factors.Skip(half)));
        Operand Factor(Node own, Node other) =>
            Builder.ToOperand(Lift(own, sides.Times(other.Range.Lower >= 0 && own.Range.Lower >= 0 && sides == Sides.Above ? 1 : 0), scale));
        return Affine.Of(Builder.AddAtom(new Atom(default, Factor(first, second), Factor(second, first), null, 0, sides), node));
    }
}
