using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>Reads functions as <see cref="Terms"/>, and finds the ranges that the variables' own bounds give them.</summary>
internal sealed class TermReader(VariableTable variables)
{
    public Terms Read(Function function, double factor)
    {
        var terms = new Terms().AddAffine(factor, function);
        foreach (var (affine, weight) in function.Squares())
            terms.Curved.Add((factor * weight, new Term.Square(affine)));
        foreach (var quadratic in function.Quadratics.Where(quadratic => quadratic is not SumOfSquares))
            AddProducts(terms, quadratic, factor);
        foreach (var expression in function.Expressions)
            terms.Add(factor, Read(expression) ?? Terms.Of(1, new Term.Other(Function.Zero with { Expressions = [expression] })));
        return terms;
    }

    public Interval RangeOf(Function affine) => affine.LinearTerms().Aggregate(
        Interval.At(affine.Constant), (sum, term) => sum.Plus(variables.HullOf(term.Variable).Times(term.Coefficient)));

    public Interval RangeOf(Terms terms) => terms.Curved.Aggregate(
        RangeOf(terms.Affine()), (sum, curved) => sum.Plus(RangeOf(curved.Term).Times(curved.Weight)));

    public Interval RangeOf(Term term) => term switch
    {
        Term.Square square => RangeOf(new Term.Power(square.Base, 2)),
        Term.Power power when RangeOf(power.Base) is var range =>
            Interval.Between(Math.Pow(Math.Abs(range.Clamp(0)), power.Exponent), Math.Pow(range.Magnitude, power.Exponent)),
        Term.Norm norm when RangeOf(norm.Squares) is var (least, most) => new Interval(Math.Sqrt(Math.Max(least, 0)), Math.Sqrt(most)),
        Term.Exponential exponential when RangeOf(exponential.Exponent) is var (least, most) => new Interval(Math.Exp(least), Math.Exp(most)),
        _ => Interval.All,
    };

    /// <summary>The square of a variable that is in no cross term is a term of its own.</summary>
    private static void AddProducts(Terms terms, Quadratic quadratic, double factor)
    {
        if (quadratic is not SparseQuadratic sparse)
        {
            terms.Curved.Add((factor, new Term.Other(Function.Zero with { Quadratics = [quadratic] })));
            return;
        }

        var crossed = new HashSet<int>();
        foreach (var (first, second) in sparse.First.Zip(sparse.Second).Where(pair => pair.First != pair.Second))
            crossed.UnionWith([first, second]);
        var others = new FunctionBuilder();
        foreach (var (first, second, coefficient) in sparse.First.Zip(sparse.Second, sparse.Coefficients))
        {
            if (crossed.Contains(first))
                others.AddProduct(first, second, coefficient);
            else
                terms.Curved.Add((factor * coefficient, new Term.Square(new Function(0, [first], [1], [], []))));
        }

        if (crossed.Count > 0)
            terms.Curved.Add((factor, new Term.Other(others.Build())));
    }

    private static Terms? Apply(Operation operation, Terms? argument) => (operation, argument) switch
    {
        (_, null) => null,
        (Operation.Negate, _) => Times(-1, argument),
        (Operation.Abs, { Curved: [] }) => Terms.Of(1, new Term.Power(argument.Affine(), 1)),
        (Operation.Exp, { Curved: [] }) => Terms.Of(1, new Term.Exponential(argument.Affine())),
        (Operation.Sqrt, { Linear: [], Constant: >= 0 }) when argument.Curved.TrueForAll(curved => curved is { Weight: > 0, Term: Term.Square }) =>
            Terms.Of(1, new Term.Norm(argument)),
        _ => null,
    };

    private static Terms? Times(double factor, Terms terms) => factor != 0 && double.IsFinite(factor) ? new Terms().Add(factor, terms) : null;

    /// <summary>Null when it has a term of another kind.</summary>
    private Terms? Read(Expression expression) => Postfix.Run<Terms?>(
        expression.Program, number => new Terms { Constant = number }, variable => new Terms { Linear = { (variable, 1) } }, Apply, Combine);

    private Terms? Combine(Operation operation, Terms? left, Terms? right) => left is null || right is null ? null : operation switch
    {
        Operation.Add => left.Add(1, right),
        Operation.Subtract => left.Add(-1, right),
        Operation.Multiply when left.IsConstant => Times(left.Constant, right),
        Operation.Multiply when right.IsConstant => Times(right.Constant, left),
        Operation.Divide when right.IsConstant => Times(1 / right.Constant, left),
        Operation.Power when right is { IsConstant: true, Constant: > 0 } => Raise(left, right.Constant),
        _ => null,
    };

    private Terms? Raise(Terms radix, double exponent)
    {
        if (radix is { Constant: 0, Linear: [], Curved: [( > 0 and var weight, Term.Power { Exponent: 1 } size)] })
            return Terms.Of(Math.Pow(weight, exponent), size with { Exponent = exponent });
        if (radix.Curved.Count > 0)
            return null;
        var affine = radix.Affine();
        return exponent == 2 ? Terms.Of(1, new Term.Square(affine))
            : RangeOf(affine).Lower >= 0 ? Terms.Of(1, new Term.Power(affine, exponent))
            : null;
    }
}
