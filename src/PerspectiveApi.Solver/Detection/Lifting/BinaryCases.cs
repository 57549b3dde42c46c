using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>
/// Lifts a product whose factors include functions of one binary, case by case. In each case those factors are constants, and the rest is
/// lifted over copies of its variables, at the scale of the literal that stands for the case.
/// </summary>
internal sealed class BinaryCases(TermLifter lifter)
{
    /// <summary>A factor such as 1 + y doubles the cases. With more of those than this, they form a chain, which is weaker.</summary>
    private const int MostDoublings = 4;

    private readonly Dictionary<(int, Literal), int> copies = [];
    private readonly Dictionary<(int Column, Operand Scale), (int Variable, Literal On)> copied = [];
    private readonly Dictionary<int, (Literal First, Literal Second)> conjunctions = [];
    private readonly Dictionary<(Literal, Literal), int> conjunctionColumns = [];
    private readonly Dictionary<Literal, int> doublingsAbove = [];

    /// <summary>The variable that a column copies.</summary>
    public Dictionary<int, int> Originals { get; } = [];

    private Graph Graph => lifter.Graph;

    private LinearPart Linear => lifter.Context.Linear;

    private FormulationBuilder Builder => lifter.Builder;

    /// <summary>The leaf for a variable's value while a literal is true. Its column is 0 while the literal is false.</summary>
    public Vertex CopyOf(int variable, Literal on)
    {
        if (variable == on.Column)
            return Graph.Constant(on.TrueValue);
        if (!copies.TryGetValue((variable, on), out var copy))
            copies[(variable, on)] = copy = RangeWhile(on.Negated, variable).IsZero ? variable : AddCopy(variable, on);
        copied[(copy, on.AsOperand)] = (variable, on);
        return Graph.Leaf(copy, RangeWhile(on, variable));
    }

    /// <summary>Whether a vertex over the model's own variables is a product with such a factor.</summary>
    public bool Applies(Vertex vertex) => vertex.Children.Length > 1 && vertex.Kind == VertexKind.Product && vertex.Factors.Any(factor =>
        factor is { Exponent: > 0, Vertex: { IsAffine: true, Core: { } leaf } } && Linear.IsBinary(leaf));

    /// <summary>Null when the product has no such factor, or is at a scale that is no literal's, or is too long and has no bound.</summary>
    public Affine? TryLift(Vertex product, Sides sides, Operand scale)
    {
        var isSwitched = scale != Operand.One;
        if (isSwitched ? !product.Leaves().All(leaf => copied.ContainsKey((leaf.Column, scale))) : !Applies(product))
            return null;
        Literal? outer = isSwitched ? copied[(product.Leaves().First().Column, scale)].On : null;
        int VariableOf(Vertex leaf) => isSwitched ? copied[(leaf.Column, scale)].Variable : leaf.Column;
        var (required, doubling) = (new List<Literal>(), new List<(Vertex Factor, Literal On)>());
        foreach (var (factor, exponent) in product.Factors)
        {
            if (exponent < 0 || factor is not { IsAffine: true, Core: { Kind: VertexKind.Leaf } leaf } || !Linear.IsBinary(VariableOf(leaf)))
                continue;
            if (factor.Constant == 0 || factor.Constant + factor.Terms.Single().Weight == 0)
                required.Add(new Literal(VariableOf(leaf), IsOn: factor.Constant == 0));
            else
                doubling.Add((factor, new Literal(VariableOf(leaf), IsOn: true)));
        }

        var doublings = outer is { } known ? doublingsAbove.GetValueOrDefault(known) : 0;
        Affine LiftCase(List<Literal> literals, int doublingsNow)
        {
            var values = literals.DistinctBy(literal => literal.Column).ToDictionary(literal => literal.Column, literal => literal.TrueValue);
            var rest = Graph.Substitute(product, leaf => values.TryGetValue(VariableOf(leaf), out var value) ? Graph.Constant(value) : leaf);
            if (rest is { IsConstant: true, Constant: 0 })
                return Affine.Of(Operand.Constant(0));
            var on = (outer is { } first ? literals.Prepend(first) : literals).Aggregate(Conjunction);
            doublingsAbove[on] = Math.Max(doublingsAbove.GetValueOrDefault(on), doublingsNow);
            return lifter.Lift(Graph.Substitute(rest, leaf => CopyOf(VariableOf(leaf), on)), sides, on.AsOperand);
        }

        // Of binaries alone, the last is cheaper as a copy than as one more integer.
        if (required.Count > 0)
            return LiftCase(required.Count == product.Children.Length ? required[..^1] : required, doublings);
        if (doubling is not [var (_, either), ..])
            return null;
        if (doublings + doubling.Count > MostDoublings)
            return TryChain(product, doubling.ToDictionary(), sides, scale);
        return new AffineBuilder().Add(1, LiftCase([either], doublings + 1)).Add(1, LiftCase([either.Negated], doublings + 1)).Build();
    }

    /// <summary>One factor at a time: f(y)·v = f(0)·v + (f(1) − f(0))·y·v, where four rows give y·v exactly if v is bounded.</summary>
    private Affine? TryChain(Vertex product, Dictionary<Vertex, Literal> binaries, Sides sides, Operand scale)
    {
        var rest = Graph.Product(product.Factors.Where(factor => !binaries.ContainsKey(factor.Vertex)));
        var steps = product.Factors.Where(factor => binaries.ContainsKey(factor.Vertex)).Select(factor => (
            On: binaries[factor.Vertex],
            WhileOff: Math.Pow(factor.Vertex.Constant, factor.Exponent),
            WhileOn: Math.Pow(factor.Vertex.Constant + factor.Vertex.Numbers[0], factor.Exponent))).ToList();
        if (!rest.Range.IsBounded || steps.Exists(step => !double.IsFinite(step.WhileOff + step.WhileOn)))
            return null;
        var value = lifter.Lift(rest, steps.TrueForAll(step => step is { WhileOff: > 0, WhileOn: > 0 }) ? sides : Sides.Both, scale);
        var range = scale == Operand.One ? rest.Range : rest.Range.WithZero();
        foreach (var (on, whileOff, whileOn) in steps)
        {
            var before = Affine.Of(Builder.ToOperand(value));
            var part = Split(before, on, range);
            value = new AffineBuilder().Add(whileOff, before).Add(whileOn - whileOff, part).Build();
            range = range.Times(Interval.Between(whileOff, whileOn)).Outward();
        }

        return value;
    }

    private Interval RangeWhile(Literal on, int variable) =>
        !conjunctions.TryGetValue(on.Column, out var both) ? Linear.RangeWhile(on, variable)
        : on.IsOn && RangeWhile(both.First, variable).Intersect(RangeWhile(both.Second, variable)) is { IsEmpty: false } range ? range
        : Linear.Range(variable);

    /// <summary>A new binary that is 1 just when two literals are true.</summary>
    private Literal Conjunction(Literal first, Literal second)
    {
        if (!conjunctionColumns.TryGetValue((first, second), out var column))
        {
            column = Builder.AddColumn(new Interval(0, 1), point => first.ValueAt(point) * second.ValueAt(point), integer: true);
            conjunctionColumns[(first, second)] = column;
            conjunctions[column] = (first, second);
            AffineBuilder Less(Literal literal) => new AffineBuilder().Add(1, column).Add(-1, literal.AsOperand);
            Builder.AddRow(Less(first).Build().AtMost(0));
            Builder.AddRow(Less(second).Build().AtMost(0));
            Builder.AddRow(Less(first).Add(-1, second.AsOperand).Build().AtLeast(-1));
        }

        return new Literal(column, IsOn: true);
    }

    /// <summary>Splits x into x¹ + x⁰, one for each value of the literal: the convex hull of that choice.</summary>
    private int AddCopy(int variable, Literal on)
    {
        // Bounds that only rows imply are loosened, so that they take no share of those rows' duals.
        var implied = Linear.Range(variable);
        var range = Linear.Declared(variable).Intersect(implied.Plus(new Interval(-0.01, 0.01).Times(implied.IsBounded ? implied.Magnitude : 0)));
        range = implied.IsBounded && !implied.IsZero ? range : Linear.Declared(variable);
        var copy = Split(Affine.Of(new Operand(variable)), on, range);
        Originals[copy] = variable;
        return copy;
    }

    /// <summary>A column for literal × sum, where the sum lies in the range.</summary>
    private int Split(Affine sum, Literal on, Interval range)
    {
        var part = Builder.AddColumn(range.WithZero(), point => on.ValueAt(point) * sum.ValueAt(point));
        Builder.AddSwitched(Affine.Of(new Operand(part)), on, range);
        Builder.AddSwitched(new AffineBuilder().Add(1, sum).Add(-1, part).Build(), on.Negated, range);
        return part;
    }
}
