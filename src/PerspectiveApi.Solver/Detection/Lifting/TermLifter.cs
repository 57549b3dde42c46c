using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>What all the lifting of one model shares.</summary>
internal sealed record LiftingContext(Graph Graph, LinearPart Linear, QuadraticFactoring Factoring, LiftingOptions Options, Budget Budget)
{
    public Dictionary<(Vertex, int), QuadraticForm> Forms { get; } = [];

    public Dictionary<Vertex, MaximaForm?> Maxima { get; } = [];
}

/// <summary>
/// Turns an expression into an affine function of columns, by giving each nonlinear step an atom. Every call lifts scale × vertex, where
/// each leaf's column already holds scale × leaf. The scale is 1 for an ordinary term; otherwise the result is the vertex's perspective.
/// </summary>
internal sealed class TermLifter(LiftingContext context, FormulationBuilder builder)
{
    private readonly Dictionary<(Vertex, Sides, Operand), Affine> lifted = [];

    public LiftingContext Context => context;

    public FormulationBuilder Builder => builder;

    public Graph Graph => Context.Graph;

    public BinaryCases Cases => field ??= new BinaryCases(this);

    /// <summary>How many trials it lies within.</summary>
    public int TrialDepth { get; private init; }

    private ConvexPatterns Patterns => field ??= new ConvexPatterns(this);

    public Affine Lift(Vertex vertex, Sides sides, Operand scale)
    {
        if (vertex.IsConstant && !double.IsFinite(vertex.Constant) && !Graph.HasOverflowed)
            return Exclude(scale);
        if (vertex.IsAffine)
            return vertex.Terms.Aggregate(new AffineBuilder(), (sum, term) => sum.Add(term.Weight, term.Vertex.Column)).Add(vertex.Constant, scale)
                .Build();
        if (lifted.TryGetValue((vertex, sides, scale), out var known))
            return known;
        Context.Budget.ThrowIfSpent();
        return lifted[(vertex, sides, scale)] = vertex.Kind == VertexKind.Sum ? LiftSum(vertex, sides, scale)
            : (sides == Sides.Both ? null : Patterns.TryLift(vertex, sides, scale)) ?? LiftStep(vertex, sides, scale);
    }

    /// <summary>Whether some lifting would make only convex atoms. It runs as a trial, and leaves no trace.</summary>
    public bool IsConvex(Action<TermLifter> lifting)
    {
        var trial = new TermLifter(Context, new FormulationBuilder(Builder.ColumnCount)) { TrialDepth = TrialDepth + 1 };
        lifting(trial);
        return trial.Builder.Atoms.TrueForAll(atom => atom.IsConvex);
    }

    /// <summary>The quadratic and affine terms of sign × vertex.</summary>
    public QuadraticForm FormOf(Vertex vertex, int sign) => Context.Forms.TryGetValue((vertex, sign), out var form) ? form
        : Context.Forms[(vertex, sign)] =
        QuadraticForm.Of(Graph, sign * vertex.Constant, vertex.Terms.Select(term => (sign * term.Weight, term.Vertex)), Context.Factoring);

    /// <summary>The atom s·curve(argument/s), where the argument is lifted at the scale that <paramref name="s"/> was lifted at.</summary>
    public Operand LiftCurve(Curve curve, Vertex argument, Interval range, Sides sides, Operand scale, Operand s, Vertex term)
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

    private Affine LiftSum(Vertex vertex, Sides sides, Operand scale)
    {
        if (sides != Sides.Both && new Maxima(this).TryLift(vertex, sides, scale) is { } maxima)
            return maxima;
        var sum = new AffineBuilder();
        if (sides != Sides.Both && Patterns.TakeRelativeEntropies(ref vertex, sides, scale) is { } entropies)
            sum.Add(1, entropies);
        if (sides != Sides.Both && Patterns.TakeJointlyConvexTerms(ref vertex, sides, scale) is { } taken)
            sum.Add(1, taken);
        var sign = sides.Sign();
        var form = sides == Sides.Both || !vertex.Terms.Any(term => term.Vertex.IsQuadraticTerm) ? null : FormOf(vertex, sign);
        if (form is null)
            sum.Add(vertex.Constant, scale);
        else
            sum.Add(sign, Lift(form.Linear, sides, scale));
        foreach (var (weight, first, second) in form?.Squares.Concat(form.Rest) ?? [])
            sum.Add(sign * weight, Lift(Graph.Product([(first, 1), (second, 1)]), Sides.Above.Times(weight), scale, asWritten: first == second));
        foreach (var (weight, term) in vertex.Terms.Where(term => form is null || !(term.Vertex.IsAffine || term.Vertex.IsQuadraticTerm)))
        {
            if (term.Kind == VertexKind.Leaf)
                sum.Add(weight, term.Column);
            else
                sum.Add(weight, Lift(term, sides.Times(weight), scale));
        }

        return sum.Build();
    }

    /// <summary>A square of a scaled leaf comes back from the graph as a sum of one term, which must not be decomposed again.</summary>
    private Affine Lift(Vertex product, Sides sides, Operand scale, bool asWritten) => asWritten && product.Terms.Single() is var (weight, square)
        ? new AffineBuilder().Add(weight, LiftStep(square, sides, scale)).Build()
        : Lift(product, sides, scale);

    /// <summary>Lifts one function or product as it stands.</summary>
    private Affine LiftStep(Vertex vertex, Sides sides, Operand scale)
    {
        if (vertex.Children is [var argument])
            return Affine.Of(LiftCurve(vertex.Curve ?? PowerCurve.Of(vertex.Numbers[0]), argument, argument.Range, sides, scale, scale, vertex));
        if (Cases.TryLift(vertex, sides, scale) is { } byCases)
            return byCases;
        var half = vertex.Children.Length / 2;
        var (first, second) = (Graph.Product(vertex.Factors.Take(half)), Graph.Product(vertex.Factors.Skip(half)));
        Operand Factor(Vertex own, Vertex other) =>
            Builder.ToOperand(Lift(own, sides.Times(other.Range.Lower >= 0 && own.Range.Lower >= 0 && sides == Sides.Above ? 1 : 0), scale));
        return Affine.Of(Builder.AddAtom(new Atom(default, Factor(first, second), Factor(second, first), null, 0, sides), vertex));
    }
}
