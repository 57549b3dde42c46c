using PerspectiveApi.Solving.Expressions;
using PerspectiveApi.Solving.Expressions.Curves;
using PerspectiveApi.Solving.Formulations;

namespace PerspectiveApi.Solving.Lifting;

/// <summary>What all the lifting of one model shares.</summary>
internal sealed record LiftingContext(Graph Graph, LinearPart Linear, QuadraticFactoring Factoring, LiftingOptions Options, Budget Budget)
{
    public Dictionary<(Node, int), QuadraticForm> Forms { get; } = [];
}

/// <summary>
/// Turns an expression into an affine function of columns, by giving each nonlinear step an atom. Every call lifts scale × node, where
/// each leaf's column already holds scale × leaf. The scale is 1 for an ordinary term; otherwise the result is the node's perspective.
/// </summary>
internal sealed class TermLifter
{
    private readonly Dictionary<(Node, Sides, Operand), Affine> lifted = [];
    private readonly Dictionary<(int, Literal), int> copies = [];
    private readonly Dictionary<(int Column, Operand Scale), (int Variable, Literal On)> copied = [];
    private readonly Dictionary<int, (Literal First, Literal Second)> conjunctions = [];
    private readonly Dictionary<(Literal, Literal), int> conjunctionColumns = [];
    private readonly ConvexPatterns patterns;

    public TermLifter(LiftingContext context, FormulationBuilder builder)
    {
        (Context, Builder) = (context, builder);
        patterns = new ConvexPatterns(this);
    }

    public LiftingContext Context { get; }

    public FormulationBuilder Builder { get; }

    public Graph Graph => Context.Graph;

    /// <summary>The variable that a column copies, or the column itself.</summary>
    public Dictionary<int, int> Originals { get; } = [];

    public Affine Lift(Node node, Sides sides, Operand scale)
    {
        if (node.IsAffine)
            return node.Terms.Aggregate(new AffineBuilder(), (sum, term) => sum.Add(term.Weight, term.Node.Column)).Add(node.Constant, scale).Build();
        if (lifted.TryGetValue((node, sides, scale), out var known))
            return known;
        if (lifted.Count % 1024 == 1023)
            Context.Budget.ThrowIfSpent();
        return lifted[(node, sides, scale)] = node.Kind == NodeKind.Sum ? LiftSum(node, sides, scale)
            : (sides == Sides.Both ? null : patterns.TryLift(node, sides, scale)) ?? LiftStep(node, sides, scale);
    }

    /// <summary>Whether some lifting would make only convex atoms. It runs as a trial, and leaves no trace.</summary>
    public bool IsConvex(Action<TermLifter> lifting)
    {
        var trial = new TermLifter(Context, new FormulationBuilder(Builder.ColumnCount));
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

    /// <summary>The leaf for a variable's value while a literal is true. Its column is 0 while the literal is false.</summary>
    public Node CopyOf(int variable, Literal on)
    {
        if (variable == on.Column)
            return Graph.Constant(on.TrueValue);
        if (!copies.TryGetValue((variable, on), out var copy))
            copies[(variable, on)] = copy = RangeWhile(on.Negated, variable).IsZero ? variable : AddCopy(variable, on);
        copied[(copy, on.AsOperand)] = (variable, on);
        return Graph.Leaf(copy, RangeWhile(on, variable));
    }

    /// <summary>Lifts literal × node, for a node over the model's own variables.</summary>
    public Affine LiftSwitched(Node node, Literal on, Sides sides) =>
        Lift(Graph.Substitute(node, leaf => CopyOf(leaf.Column, on)), sides, on.AsOperand);

    private Interval RangeWhile(Literal on, int variable) =>
        !conjunctions.TryGetValue(on.Column, out var both) ? Context.Linear.RangeWhile(on, variable)
        : on.IsOn && RangeWhile(both.First, variable).Intersect(RangeWhile(both.Second, variable)) is { IsEmpty: false } range ? range
        : Context.Linear.Range(variable);

    /// <summary>A new binary that is 1 just when two literals are true.</summary>
    private Literal Conjunction(Literal first, Literal second)
    {
        if (!conjunctionColumns.TryGetValue((first, second), out var column))
        {
            column = Builder.AddColumn(new Interval(0, 1), point => first.ValueAt(point) * second.ValueAt(point), integer: true);
            (conjunctionColumns[(first, second)], conjunctions[column]) = (column, (first, second));
            AffineBuilder Less(Literal literal) => new AffineBuilder().Add(1, column).Add(-1, literal.AsOperand);
            Builder.AddRow(Less(first).Build().AtMost(0));
            Builder.AddRow(Less(second).Build().AtMost(0));
            Builder.AddRow(Less(first).Add(-1, second.AsOperand).Build().AtLeast(-1));
        }

        return new Literal(column, IsOn: true);
    }

    /// <summary>Lifts a product with a binary factor that is itself switched, as in a <c>when</c> row: by each value of that binary.</summary>
    private Affine? TryLiftSwitchedTwice(Node node, Sides sides, Operand scale)
    {
        if (!node.Leaves().All(leaf => copied.ContainsKey((leaf.Column, scale))))
            return null;
        foreach (var (factor, _) in node.Factors.Where(factor => factor.Exponent > 0 && factor.Node.IsAffine))
        {
            if (factor.Leaves().ToList() is not [var only])
                continue;
            var (binary, outer) = copied[(only.Column, scale)];
            if (!Context.Linear.IsBinary(Context.Linear.Leaf(binary)))
                continue;
            var sum = new AffineBuilder();
            foreach (var inner in new[] { new Literal(binary, IsOn: true), new Literal(binary, IsOn: false) })
            {
                var known = Graph.Substitute(node, leaf => leaf.Column == only.Column ? Graph.Constant(inner.TrueValue) : leaf);
                if (known is { IsConstant: true, Constant: 0 })
                    continue;
                var both = Conjunction(outer, inner);
                sum.Add(1, Lift(Graph.Substitute(known, leaf => CopyOf(copied[(leaf.Column, scale)].Variable, both)), sides, both.AsOperand));
            }

            return sum.Build();
        }

        return null;
    }

    /// <summary>Splits x into x¹ + x⁰, one for each value of the literal: the convex hull of that choice.</summary>
    private int AddCopy(int variable, Literal on)
    {
        // Bounds that only rows imply are loosened, so that they take no share of those rows' duals.
        var implied = Context.Linear.Range(variable);
        var range = Context.Linear.Declared(variable)
            .Intersect(implied.Plus(new Interval(-0.01, 0.01).Times(implied.IsBounded ? implied.Magnitude : 0)));
        range = implied.IsBounded && !implied.IsZero ? range : Context.Linear.Declared(variable);
        var copy = Builder.AddColumn(range.WithZero(), point => on.ValueAt(point) * point[variable]);
        Originals[copy] = variable;
        Builder.AddSwitched(Affine.Of(new Operand(copy)), on, range);
        Builder.AddSwitched(new AffineBuilder().Add(1, variable).Add(-1, copy).Build(), on.Negated, range);
        return copy;
    }

    private Affine LiftSum(Node node, Sides sides, Operand scale)
    {
        var sum = new AffineBuilder();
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
        if (scale == Operand.One
            && node.Factors.FirstOrDefault(factor => factor.Exponent > 0 && Context.Linear.IsBinary(factor.Node)).Node is { } binary)
            return LiftSwitched(node, new Literal(binary.Column, IsOn: true), sides);
        if (scale == Operand.One && node.Factors.FirstOrDefault(factor => factor.Exponent == 1 && IsOfOneBinary(factor.Node)).Node is { } either)
        {
            var on = new Literal(either.Children[0].Column, IsOn: true);
            return new AffineBuilder().Add(1, LiftSwitched(node, on, sides)).Add(1, LiftSwitched(node, on.Negated, sides)).Build();
        }

        if (TryLiftSwitchedTwice(node, sides, scale) is { } switchedTwice)
            return switchedTwice;
        var half = node.Children.Length / 2;
        var (first, second) = (Graph.Product(node.Factors.Take(half)), Graph.Product(node.Factors.Skip(half)));
        Operand Factor(Node own, Node other) =>
            Builder.ToOperand(Lift(own, sides.Times(other.Range.Lower >= 0 && own.Range.Lower >= 0 && sides == Sides.Above ? 1 : 0), scale));
        return Affine.Of(Builder.AddAtom(new Atom(default, Factor(first, second), Factor(second, first), null, 0, sides), node));
    }

    private bool IsOfOneBinary(Node node) => node is { Kind: NodeKind.Sum, Children: [var only] } && Context.Linear.IsBinary(only);
}
