using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>Terms that are convex as a whole though their steps are not, and the convex atoms that each becomes.</summary>
internal sealed class ConvexPatterns(TermLifter lifter)
{
    /// <summary>Each perspective within a perspective multiplies the trials, so only this many are looked for.</summary>
    private const int DeepestPerspective = 3;

    private Graph Graph => lifter.Graph;

    private FormulationBuilder Builder => lifter.Builder;

    /// <summary>Lifts a function or product on one side, if it fits a pattern.</summary>
    public Affine? TryLift(Vertex vertex, Sides side, Operand scale)
    {
        if (vertex.Children is [{ IsAffine: true }])
            return null;
        if (TryComposite(vertex, side, scale) is { } composite)
            return composite;
        if (vertex.Children.Length > 1)
            return TryQuadraticOverLinear(vertex, side, scale) ?? TryMonomial(vertex, side, scale) ?? TryPerspective(vertex, side, scale);
        if (side != Sides.Above)
            return null;
        Affine? TryWhole(Vertex whole, Operand at) => whole.Curve is LogCurve ? TryLogSumExp(whole, at)
            : whole.Kind == VertexKind.Product ? TryNorm(whole, at) : null;
        if (scale != Operand.One || CommonSwitch(vertex) is not { } on || vertex.Children[0].Kind != VertexKind.Sum
            || Graph.Substitute(vertex, _ => Graph.Constant(0)) is not { IsConstant: true, Constant: var off } || !double.IsFinite(off))
        {
            return TryWhole(vertex, scale);
        }

        // The columns that these patterns add would not inherit the switch, so the whole term takes its perspective here.
        return TryWhole(vertex, on.AsOperand) is { } whileOn ? new AffineBuilder().Add(1, whileOn).Add(off, on.Negated.AsOperand).Build() : null;
    }

    /// <summary>
    /// Takes out of a sum each u·log(q) that is convex together with a part of v·log(v), where u = k·v. It is k·v·log(q/v) + k·v·log(v),
    /// of which the first is a perspective, and the second goes back into the sum.
    /// </summary>
    public Affine? TakeRelativeEntropies(ref Vertex sum, Sides side, Operand scale)
    {
        var entropies = sum.Terms.Where(term => term.Vertex is { Curve: EntropyCurve, Children: [{ IsAffine: true }] })
            .ToLookup(term => term.Vertex.Children[0].Terms.First().Vertex);
        if (entropies.Count == 0)
            return null;
        var left = entropies.SelectMany(group => group).ToDictionary(term => term.Vertex, term => side.Sign() * term.Weight);
        var (taken, changes) = (new AffineBuilder(), new List<(double, Vertex)>());
        foreach (var (weight, product) in sum.Terms.Where(term => term.Vertex is { Kind: VertexKind.Product, Numbers: [1, 1] }))
        {
            var factors = product.Children;
            var (u, logarithm) = factors[0].IsAffine ? (factors[0], factors[1]) : (factors[1], factors[0]);
            foreach (var (_, entropy) in logarithm.Curve is LogCurve ? entropies[u.Terms.First().Vertex] : [])
            {
                var (v, q) = (entropy.Children[0], logarithm.Children[0]);
                if (weight * u.RatioTo(v) is not { } share || side.Sign() * share > 0 || Graph.Net(left[entropy], side.Sign() * share) < 0)
                    continue;
                left[entropy] += side.Sign() * share;
                var range = q.Range.Intersect(Interval.Nonnegative).DividedBy(v.Range.Intersect(Interval.Nonnegative));
                taken.Add(share, lifter.LiftCurve(LogCurve.Instance, q, range, Sides.Below, scale, LiftDenominator(lifter, v, scale), product));
                changes.AddRange((-weight, product), (share, entropy));
                break;
            }
        }

        sum = changes.Count == 0 ? sum : Graph.Sum(0, [(1, sum), .. changes]);
        return changes.Count == 0 ? null : taken.Build();
    }

    /// <summary>Takes out of a sum the terms of one argument that are convex only together, such as x⁴ − x² for x ≥ 1.</summary>
    public Affine? TakeJointlyConvexTerms(ref Vertex sum, Sides side, Operand scale)
    {
        AffineBuilder? taken = null;
        var removed = new List<(double, Vertex)>();
        bool IsRight((double Weight, Vertex Vertex) term) =>
            CompositeCurve.Of(term.Vertex) is { } curve && Fits(curve, term.Vertex, side.Times(term.Weight));
        var groups = sum.IsQuadratic
            ? [] : sum.Terms.Where(term => !term.Vertex.IsAffine && term.Vertex.Core is not null).GroupBy(term => term.Vertex.Core);
        foreach (var group in groups.Where(group => group.Skip(1).Any() && !group.All(IsRight)))
        {
            // A convex square is left out if it can be, since cross terms may need it.
            var smooth = group.Where(term => CompositeCurve.Of(term.Vertex) is { IsSmooth: true }).ToList();
            foreach (var together in new[] { smooth.FindAll(term => !(term.Vertex.IsQuadraticTerm && IsRight(term))), smooth }.Select(
                terms => Graph.Sum(0, terms)))
            {
                if (TryComposite(together, side, scale) is not { } lifted)
                    continue;
                (taken ??= new AffineBuilder()).Add(1, lifted);
                removed.Add((-1, together));
                break;
            }
        }

        sum = taken is null ? sum : Graph.Sum(0, [(1, sum), .. removed]);
        return taken?.Build();
    }

    /// <summary>Σ weight·base²/s, for an s that was lifted from <paramref name="denominator"/> at this scale.</summary>
    public static Affine SquaresOver(TermLifter lifter, List<QuadraticTerm> squares, Interval denominator, Operand s, Operand scale)
    {
        var sum = new AffineBuilder();
        foreach (var (weight, root, _) in squares)
            sum.Add(weight, lifter.LiftCurve(PowerCurve.Square, root,
                denominator.Lower > 0 ? root.Range.DividedBy(denominator).Outward() : Interval.All, Sides.Above, scale, s, root));
        return sum.Build();
    }

    /// <summary>The operand for a denominator, which must not be negative.</summary>
    public static Operand LiftDenominator(TermLifter lifter, Vertex denominator, Operand scale, Sides sides = Sides.Both)
    {
        var s = lifter.Builder.ToOperand(lifter.Lift(denominator, sides, scale));
        lifter.Builder.RequireNonnegative(Affine.Of(s));
        return s;
    }

    private static bool Fits(CompositeCurve curve, Vertex vertex, Sides side) => ((int)curve.ShapeOn(vertex.Core!.Range) & (int)side) != 0;

    private Literal? CommonSwitch(Vertex vertex) => lifter.Context.Options.UsesPerspective
        && vertex.Leaves().Select(lifter.Context.Linear.SwitchOf).Distinct().Take(2).ToList() is [{ } binary]
        ? new Literal(binary, IsOn: true) : null;

    private Affine? TryComposite(Vertex vertex, Sides side, Operand scale) =>
        lifter.Context.Options.JoinsCurves && CompositeCurve.Of(vertex) is { IsSmooth: true } curve
            && curve.IsDefinedOn(vertex.Core!.Range) && Fits(curve, vertex, side)
            ? Affine.Of(lifter.LiftCurve(curve, vertex.Core, vertex.Core.Range, side, scale, scale, vertex)) : null;

    private Affine? TryQuadraticOverLinear(Vertex vertex, Sides side, Operand scale)
    {
        if (vertex.Numbers is not ([1, -1] or [-1, 1]))
            return null;
        var (top, bottom) = vertex.Numbers[0] == 1 ? (vertex.Children[0], vertex.Children[1]) : (vertex.Children[1], vertex.Children[0]);
        return top is { IsAffine: false, IsQuadratic: true } && bottom is { IsAffine: true, Range.Lower: >= 0 }
            && lifter.FormOf(top, side.Sign()).AsSumOfSquares(Graph) is { } squares
            ? new AffineBuilder().Add(side.Sign(), SquaresOver(lifter, squares, bottom.Range, LiftDenominator(lifter, bottom, scale), scale)).Build()
            : null;
    }

    /// <summary>s·h(x/s) is convex when h is. That covers x²/s, √(x·s), x·log(x/s), and the form with s = ε + (1 − ε)·y.</summary>
    private Affine? TryPerspective(Vertex vertex, Sides side, Operand scale)
    {
        foreach (var s in lifter.TrialDepth < DeepestPerspective ? RatioArguments.Denominators(vertex) : [])
        {
            var inner = Graph.Product(vertex.Factors.Select(factor => (factor.Vertex, factor.Exponent - (factor.Vertex == s ? 1 : 0))));
            Affine LiftBy(TermLifter by) => by.Lift(
                RatioArguments.OverRatios(Graph, inner, s, top => RatioLeaf(by, top, s, scale)), side, LiftDenominator(by, s, scale));
            if (RatioArguments.IsFunctionOfRatios(inner) && lifter.IsConvex(trial => LiftBy(trial)))
                return LiftBy(lifter);
        }

        return null;
    }

    private Vertex RatioLeaf(TermLifter by, Vertex top, Vertex s, Operand scale)
    {
        var x = by.Builder.ToOperand(by.Lift(top, Sides.Both, scale));
        if (x.Offset != 0)
        {
            var numerator = x;
            var shifted = by.Builder.AddColumn(Interval.All, point => numerator.ValueAt(point));
            by.Builder.AddRow(new AffineBuilder().Add(1, x).Add(-1, shifted).Build().Within(0, 0));
            x = new Operand(shifted);
        }

        return Graph.Scale(x.Scale, Graph.Leaf(x.Column, RatioRange(top, s).Preimage(x.Scale, 0)));
    }

    /// <summary>Where s is a function of one binary, each of its two values is taken with the numerators that it allows.</summary>
    private Interval RatioRange(Vertex top, Vertex s)
    {
        var linear = lifter.Context.Linear;
        if (s is not { IsAffine: true, Core: { } binary } || !linear.IsBinary(binary) || !top.IsAffine || !top.Leaves().All(linear.IsVariable))
            return top.Range.DividedBy(s.Range);
        Interval While(Literal state)
        {
            Interval RangeOf(Vertex sum) => Graph.Substitute(sum, leaf =>
                leaf.Column == state.Column ? Graph.Constant(state.TrueValue) : Graph.Leaf(leaf.Column, linear.RangeWhile(state, leaf.Column))).Range;
            return RangeOf(s).IsZero && RangeOf(top).IsZero ? Interval.Empty : RangeOf(top).DividedBy(RangeOf(s));
        }

        return While(new Literal(binary.Column, IsOn: true)).Hull(While(new Literal(binary.Column, IsOn: false)))
            .Intersect(top.Range.DividedBy(s.Range));
    }

    /// <summary>
    /// Π xᵢ^eᵢ over x ≥ 0 is a power of the monomial of degree 1. That is the perspective b·(a/b)^p, where a and b are geometric means:
    /// of the two halves of the factors when it is concave, and else of the factor that rises and of those that fall.
    /// </summary>
    private Affine? TryMonomial(Vertex vertex, Sides side, Operand scale)
    {
        var (degree, rising) = (vertex.Numbers.Sum(), vertex.Numbers.Count(exponent => exponent > 0));
        var isHomogeneous = RatioArguments.IsDegree(degree, 1);
        var fits = side == Sides.Below ? rising == vertex.Numbers.Length && (degree < 1 || isHomogeneous)
            : rising == 0 || (rising == 1 && (degree > 1 || isHomogeneous));
        if (!fits || !Array.TrueForAll(vertex.Children, child => child.IsAffine && child.Range.Lower >= 0))
            return null;
        Vertex MeanOf(List<(Vertex Vertex, double Exponent)> factors)
        {
            var total = factors.Sum(factor => factor.Exponent);
            return Graph.Product(factors.Select(factor => (factor.Vertex, factor.Exponent / total)));
        }

        var ordered = vertex.Factors.OrderBy(factor => factor.Exponent).ToList();
        if (!isHomogeneous && MeanOf(ordered) is var mean)
            return Affine.Of(lifter.LiftCurve(PowerCurve.Of(degree), mean, mean.Range, side, scale, scale, vertex));
        var split = side == Sides.Below ? ordered.Count / 2 : ordered.Count - 1;
        var (a, b) = (MeanOf(ordered[split..]), MeanOf(ordered[..split]));
        var power = PowerCurve.Of(ordered[split..].Sum(factor => factor.Exponent));
        var range = RatioRange(a, b).Intersect(Interval.Nonnegative);
        return Affine.Of(lifter.LiftCurve(power, a, range, side, scale, LiftDenominator(lifter, b, scale, Sides.Below), vertex));
    }

    /// <summary>t ≥ (Σ wₖ·|aₖ|^p)^(1/p) is Σ wₖ·t·|aₖ/t|^p ≤ t. A higher power of the sum is a convex power of t.</summary>
    private Affine? TryNorm(Vertex vertex, Operand scale)
    {
        var (sum, exponent) = (vertex.Children[0], vertex.Numbers[0]);
        List<(double Weight, Vertex Base)>? terms = null;
        var power = 2.0;
        if (exponent is >= 1 or <= 0)
            return null;
        if (sum.IsQuadratic)
            terms = lifter.FormOf(sum, 1).AsSumOfSquares(Graph)?.ConvertAll(square => (square.Weight, square.First));

        // Squares that were multiplied out cannot always be completed again. They are then taken as they were written.
        if (terms is null && sum.Constant >= 0
            && sum.Terms.All(term => term is { Weight: > 0, Vertex: { Kind: VertexKind.Product, Children.Length: 1 } })
            && sum.Terms.Select(term => term.Vertex.Numbers[0]).Distinct().ToList() is [> 1 and var common])
        {
            power = common;
            terms = [.. sum.Terms.Select(term => (term.Weight, term.Vertex.Children[0])),
                .. sum.Constant > 0 ? [(sum.Constant, Graph.Constant(1))] : Array.Empty<(double, Vertex)>()];
        }

        if (terms is null || exponent * power < 1 - 1e-12 || !(double.IsEvenInteger(power) || terms.TrueForAll(term => term.Base.Range.Lower >= 0)))
            return null;
        var range = PowerCurve.Of(1 / power).Enclose(sum.Range.Intersect(Interval.Nonnegative));
        var norm = Graph.Leaf(LiftNorm(terms, power, scale, vertex), range);
        Builder.Implied.Add((norm.Column, scale == Operand.One ? range : Interval.Nonnegative));
        return lifter.Lift(exponent * power < 1 + 1e-12 ? norm : Graph.Power(norm, exponent * power), Sides.Above, scale);
    }

    private int LiftNorm(List<(double Weight, Vertex Base)> terms, double power, Operand scale, Vertex vertex)
    {
        var curve = PowerCurve.Of(power);
        Interval Sign(Vertex root) => root.IsAffine && double.IsEvenInteger(power) ? Interval.All
            : root.Range.Lower >= 0 ? Interval.Nonnegative : Interval.All;
        var parts = terms.ConvertAll(term => (term.Weight, Value: lifter.Lift(term.Base, Sides.Above.Times(curve.TrendOn(Sign(term.Base))), scale)));
        var t = Builder.AddColumn(Interval.Nonnegative,
            point => Math.Pow(parts.Sum(part => part.Weight * Math.Pow(Math.Abs(part.Value.ValueAt(point)), power)), 1 / power));
        var row = new AffineBuilder().Add(-1, t);
        foreach (var (weight, root) in terms)
        {
            var reach = Sign(root).Intersect(new Interval(-1, 1).Times(2 * Math.Pow(weight, -1 / power)));
            row.Add(weight, lifter.LiftCurve(curve, root, reach, Sides.Above, scale, new Operand(t), vertex));
        }

        Builder.AddRow(row.Build().AtMost(0));
        return t;
    }

    /// <summary>w ≥ log Σ cₖ·exp(aₖ) is Σ cₖ·exp(aₖ − w) ≤ 1.</summary>
    private Affine? TryLogSumExp(Vertex vertex, Operand scale)
    {
        var sum = vertex.Children[0];
        if (sum.Constant < 0 || !sum.Terms.All(term => term is { Weight: > 0, Vertex.Curve: ExpCurve }))
            return null;
        var exponents = sum.Terms.Select(term => Graph.Sum(Math.Log(term.Weight), [(1, term.Vertex.Children[0])])).ToList();
        if (sum.Constant > 0)
            exponents.Add(Graph.Constant(Math.Log(sum.Constant)));
        var values = exponents.ConvertAll(exponent => lifter.Lift(exponent, Sides.Above, scale));
        var column = Builder.AddColumn(Interval.All, point =>
        {
            var (s, largest) = (scale.ValueAt(point), values.Max(value => value.ValueAt(point)));
            return s > 0 ? largest + s * Math.Log(values.Sum(value => Math.Exp((value.ValueAt(point) - largest) / s))) : largest;
        });
        Builder.Implied.Add((column, scale == Operand.One ? vertex.Range : Interval.All));
        var row = new AffineBuilder().Add(-1, scale);
        foreach (var exponent in exponents)
        {
            var excess = Graph.Sum(0, [(1, exponent), (-1, Graph.Leaf(column, vertex.Range))]);
            row.Add(1, lifter.LiftCurve(ExpCurve.Instance, excess, new Interval(double.NegativeInfinity, 1), Sides.Above, scale, scale, vertex));
        }

        Builder.AddRow(row.Build().AtMost(0));
        return Affine.Of(new Operand(column));
    }
}
