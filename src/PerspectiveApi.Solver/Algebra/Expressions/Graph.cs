using System.Runtime.InteropServices;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>
/// Builds expressions in a simplified form, each once, with interval bounds. The simplified form has the value of the written one wherever
/// that has one. It may be defined more widely, and <see cref="Import"/> then says where the written one is.
/// </summary>
/// <param name="budget">Ends the building by an <see cref="OperationCanceledException"/> when it is spent.</param>
internal sealed class Graph(Budget? budget = null)
{
    /// <summary>Levels of functions within functions. Sums and products of any length count as one.</summary>
    public const int DepthLimit = 2000;

    /// <summary>What is left of numbers that agree to this share is their own rounding.</summary>
    private const double Cancelled = 1e-15;

    /// <summary>Work between looks at the budget: about a millisecond.</summary>
    private const int CheckInterval = 4096;

    private readonly HashSet<Vertex> vertices = new(EqualityComparer<Vertex>.Create(HaveSameStructure, HashOfStructure));
    private long nextCheck = CheckInterval;

    /// <summary>Expressions that must not be negative, though simplification has removed the function that said so. The caller empties it.</summary>
    public List<Vertex> LostDomains { get; } = [];

    /// <summary>The terms and factors handled so far.</summary>
    public long Work { get; private set; }

    /// <summary>Whether some constant is infinite for being too large, and not for lying at a pole.</summary>
    public bool HasOverflowed { get; private set; }

    /// <summary>a + b, or 0 when only rounding is left.</summary>
    public static double Net(double a, double b) => Math.Abs(a + b) <= Cancelled * (Math.Abs(a) + Math.Abs(b)) && double.IsFinite(a + b) ? 0 : a + b;

    /// <param name="range">Part of the leaf's identity: the same column may stand for a ratio, or for its value while a switch is on.</param>
    public Vertex Leaf(int column, Interval range) => Intern(new Vertex { Kind = VertexKind.Leaf, Column = column, Range = range });

    public Vertex Constant(double value) => Sum(value, []);

    public Vertex Scale(double weight, Vertex vertex) => weight == 1 ? vertex : Sum(0, [(weight, vertex)]);

    public Vertex Sum(double constant, IEnumerable<(double Weight, Vertex Vertex)> terms)
    {
        var flat = new List<(Vertex Vertex, double Number)>();
        foreach (var (weight, vertex) in terms)
        {
            if (vertex.Kind != VertexKind.Sum)
            {
                flat.Add((vertex, weight));
                continue;
            }

            constant += weight * vertex.Constant;
            for (var k = 0; k < vertex.Children.Length; k++)
                flat.Add((vertex.Children[k], weight * vertex.Numbers[k]));
        }

        var (children, weights) = Merge(flat);
        for (var k = 0; k < children.Length; k++)
        {
            if (double.IsNaN(weights[k]) || (double.IsInfinity(weights[k]) && !children[k].Range.HasZero))
                constant += weights[k] * Math.Sign(children[k].Range.Lower);
        }

        return constant == 0 && weights is [1] ? children[0]
            : !double.IsFinite(constant) ? Intern(new Vertex { Kind = VertexKind.Sum, Constant = constant })
            : Intern(new Vertex { Kind = VertexKind.Sum, Constant = constant + 0.0, Children = children, Numbers = weights });
    }

    public Vertex Power(Vertex vertex, double exponent) => Product([(vertex, exponent)]);

    public Vertex Product(IEnumerable<(Vertex Vertex, double Exponent)> factors)
    {
        var flat = new List<(Vertex Vertex, double Number)>();
        var weight = Flatten(factors, flat);
        var mayVanish = flat.FindAll(factor => factor.Number < 0 && factor.Vertex.Range.HasZero);
        var (children, exponents) = Merge(flat);
        if (mayVanish.Count > 0 && mayVanish.Select(factor => factor.Vertex).Except(children).ToList() is [_, ..] cancelled)
            return Scale(weight, Product([.. children.Zip(exponents), .. cancelled.Select(vertex => (Apply(NonzeroCurve.Instance, vertex), 1.0))]));
        return Scale(weight, children.Length == 0 ? Constant(1) : exponents is [1] ? children[0]
            : Logarithms.AsEntropy(this, children, exponents) ?? Quotients.AsPole(this, children, exponents)
            ?? Intern(new Vertex { Kind = VertexKind.Product, Children = children, Numbers = exponents }));
    }

    public Vertex Apply(Curve curve, Vertex argument)
    {
        if (curve is PowerCurve power)
            return Power(argument, power.Exponent);
        if (argument.IsConstant)
            return Constant(ValueOf(curve, argument.Constant));
        if (curve is AbsCurve && (argument.Range.Lower >= 0 || argument.Range.Upper <= 0))
            return Scale(argument.Range.Lower >= 0 ? 1 : -1, argument);
        if (curve is NonzeroCurve && !argument.Range.HasZero)
            return Constant(1);
        return (curve is LogCurve ? Logarithms.Simplify(this, argument) : null)
            ?? Intern(new Vertex { Kind = VertexKind.Function, Curve = curve, Children = [argument] });
    }

    /// <summary>The same expression over other leaves.</summary>
    public Vertex Substitute(Vertex root, Func<Vertex, Vertex> replaceLeaf)
    {
        var done = new Dictionary<Vertex, Vertex>();
        Vertex Visit(Vertex vertex) => done.TryGetValue(vertex, out var known) ? known
            : done[vertex] = vertex.Kind == VertexKind.Leaf ? replaceLeaf(vertex) : WithChildren(vertex, Visit);
        return Visit(root);
    }

    /// <summary>The same sum, product or function of other children.</summary>
    public Vertex WithChildren(Vertex vertex, Func<Vertex, Vertex> replace) => vertex.Kind switch
    {
        VertexKind.Sum => Sum(vertex.Constant, vertex.Terms.Select(term => (term.Weight, replace(term.Vertex)))),
        VertexKind.Product => Product(vertex.Factors.Select(factor => (replace(factor.Vertex), factor.Exponent))),
        _ => Apply(vertex.Curve!, replace(vertex.Children[0])),
    };

    /// <summary>
    /// Each end is summed with rounding both ways. Where that leaves its sign open, as in 0.3 − 3·x for x ≤ 0.1, the end is 0.
    /// </summary>
    private static Interval RangeOfSum(Vertex sum)
    {
        double End(int side)
        {
            var end = Interval.At(sum.Constant);
            var terms = Math.Abs(sum.Constant);
            for (var k = 0; k < sum.Children.Length; k++)
            {
                var own = side * sum.Numbers[k] > 0 ? sum.Children[k].Range.Upper : sum.Children[k].Range.Lower;
                if (double.IsInfinity(own))
                    return side * double.PositiveInfinity;
                end = end.Plus(Interval.At(own).Scaled(sum.Numbers[k]));
                terms += Math.Abs(own * sum.Numbers[k]);
            }

            return end.HasZero && end.IsBounded ? 0 : side > 0 ? end.WithZeroBeside(terms).Upper : end.WithZeroBeside(terms).Lower;
        }

        return new Interval(End(-1), End(1));
    }

    private static Interval RangeOfProduct(Vertex product)
    {
        var range = Interval.At(1);
        for (var k = 0; k < product.Children.Length; k++)
            range = range.Times(PowerCurve.Of(product.Numbers[k]).Enclose(product.Children[k].Range));
        return range;
    }

    private double ValueOf(Curve curve, double constant)
    {
        var value = double.IsNaN(constant) ? constant : curve.At(constant).Value;
        HasOverflowed |= double.IsInfinity(value) && double.IsFinite(constant) && constant != 0;
        return value;
    }

    /// <summary>Lists the factors, with products within products opened and all exponentials made one. Returns the constant factor.</summary>
    private double Flatten(IEnumerable<(Vertex Vertex, double Exponent)> factors, List<(Vertex Vertex, double Number)> flat)
    {
        var weight = 1.0;
        void Multiply(double number)
        {
            HasOverflowed |= double.IsInfinity(weight * number) && double.IsFinite(weight) && double.IsFinite(number);
            weight = Operation.Multiply.Apply(weight, number);
        }

        var exponents = new List<(double, Vertex)>();
        for (var pending = new Stack<(Vertex, double)>(factors); pending.TryPop(out var factor);)
        {
            var (vertex, exponent) = factor;
            if (vertex.IsConstant)
            {
                Multiply(ValueOf(PowerCurve.Of(exponent), vertex.Constant));
            }
            else if (vertex is { Kind: VertexKind.Sum, Constant: 0, Numbers: [var scale] } && Math.Pow(scale, exponent) is var power
                && double.IsNormal(power))
            {
                Multiply(power);
                pending.Push((vertex.Children[0], exponent));
            }
            else if (vertex.Kind == VertexKind.Product
                && (double.IsInteger(exponent) || Array.TrueForAll(vertex.Children, child => child.Range.Lower >= 0)))
            {
                foreach (var (child, inner) in vertex.Factors)
                    pending.Push((child, inner * exponent));
            }
            else if (vertex.Curve is ExpCurve)
            {
                exponents.Add((exponent, vertex.Children[0]));
            }
            else
            {
                flat.Add((vertex, exponent));
            }
        }

        if (exponents.Count > 0 && Apply(ExpCurve.Instance, Sum(0, exponents)) is var exponential)
        {
            if (exponential.IsConstant)
                Multiply(exponential.Constant);
            else
                flat.Add((exponential, 1));
        }

        return weight;
    }

    /// <summary>Sorts by id, adds up the numbers of repeats, and drops what cancels.</summary>
    private (Vertex[] Children, double[] Numbers) Merge(List<(Vertex Vertex, double Number)> entries)
    {
        Count(entries.Count);
        entries.Sort((a, b) => a.Vertex.Id.CompareTo(b.Vertex.Id));
        var count = 0;
        for (var next = 0; next < entries.Count;)
        {
            var vertex = entries[next].Vertex;
            var (rising, falling) = (0.0, 0.0);
            for (; next < entries.Count && entries[next].Vertex == vertex; next++)
                (entries[next].Number > 0 ? ref rising : ref falling) += entries[next].Number;
            if (Net(rising, falling) is not 0 and var sum)
                entries[count++] = (vertex, sum);
        }

        CollectionsMarshal.SetCount(entries, count);
        return ([.. entries.Select(entry => entry.Vertex)], [.. entries.Select(entry => entry.Number)]);
    }

    private void Count(int work)
    {
        Work += 1 + work;
        if (Work < nextCheck)
            return;
        nextCheck = Work + CheckInterval;
        budget?.ThrowIfSpent();
    }

    private Vertex Intern(Vertex vertex)
    {
        if (vertices.TryGetValue(vertex, out var known))
            return known;
        vertices.Add(vertex);
        vertex.Id = vertices.Count;
        if (vertex.Kind == VertexKind.Leaf)
        {
            vertex.IsAffine = true;
            vertex.Core = vertex;
            return vertex;
        }

        var range = vertex.Kind == VertexKind.Sum ? RangeOfSum(vertex)
            : vertex.Kind == VertexKind.Product ? RangeOfProduct(vertex)
            : vertex.Curve!.Enclose(vertex.Children[0].Range);
        vertex.Range = range.Lower <= range.Upper && range.Lower < double.PositiveInfinity && range.Upper > double.NegativeInfinity
            ? range : Interval.All;
        vertex.IsAffine = vertex.Kind == VertexKind.Sum;
        vertex.Core = vertex.Children.FirstOrDefault()?.Core;
        foreach (var child in vertex.Children)
        {
            vertex.IsAffine &= child.Kind == VertexKind.Leaf;
            vertex.Core = child.Core == vertex.Core ? vertex.Core : null;
            vertex.Depth = Math.Max(vertex.Depth, child.Depth + 1);
            vertex.TreeSize += child.TreeSize;
        }

        vertex.Core = vertex.IsAffine && vertex.Children.Length > 1 ? vertex : vertex.Core;
        vertex.TreeSize = vertex.IsAffine ? 1 : vertex.TreeSize;
        return vertex.Depth <= DepthLimit ? vertex
            : throw new UnsupportedException(UnsupportedException.Model, $"An expression has functions nested more than {DepthLimit} deep.");
    }

    private static bool HaveSameStructure(Vertex? x, Vertex? y) => x!.Kind == y!.Kind && (x.Kind == VertexKind.Leaf
        ? x.Column == y.Column && x.Range == y.Range
        : x.Constant.Equals(y.Constant) && x.Curve == y.Curve && x.Numbers.AsSpan().SequenceEqual(y.Numbers) && x.Children.SequenceEqual(y.Children));

    private static int HashOfStructure(Vertex vertex)
    {
        var hash = HashCode.Combine(vertex.Kind, vertex.Column, vertex.Constant, vertex.Curve);
        for (var k = 0; k < vertex.Children.Length; k++)
            hash = HashCode.Combine(hash, vertex.Children[k].Id, k < vertex.Numbers.Length ? vertex.Numbers[k] : 0);
        return vertex.Kind == VertexKind.Leaf ? HashCode.Combine(hash, vertex.Range) : hash;
    }
}
