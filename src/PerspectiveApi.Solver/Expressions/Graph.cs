using System.Runtime.InteropServices;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Solving.Expressions.Curves;

namespace PerspectiveApi.Solving.Expressions;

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

    private readonly HashSet<Node> nodes = new(new SameStructure());
    private long nextCheck = CheckInterval;

    /// <summary>Expressions that must not be negative, though simplification has removed the function that said so. The caller empties it.</summary>
    public List<Node> LostDomains { get; } = [];

    /// <summary>The terms and factors handled so far.</summary>
    public long Work { get; private set; }

    /// <summary>Whether some constant is infinite for being too large, and not for lying at a pole.</summary>
    public bool HasOverflowed { get; private set; }

    /// <summary>a + b, or 0 when only rounding is left.</summary>
    public static double Net(double a, double b) => Math.Abs(a + b) <= Cancelled * (Math.Abs(a) + Math.Abs(b)) && double.IsFinite(a + b) ? 0 : a + b;

    /// <param name="range">Part of the leaf's identity: the same column may stand for a ratio, or for its value while a switch is on.</param>
    public Node Leaf(int column, Interval range) => Intern(new Node { Kind = NodeKind.Leaf, Column = column, Range = range });

    public Node Constant(double value) => Sum(value, []);

    public Node Scale(double weight, Node node) => weight == 1 ? node : Sum(0, [(weight, node)]);

    public Node Sum(double constant, IEnumerable<(double Weight, Node Node)> terms)
    {
        var flat = new List<(Node Node, double Number)>();
        foreach (var (weight, node) in terms)
        {
            if (node.Kind != NodeKind.Sum)
            {
                flat.Add((node, weight));
                continue;
            }

            constant += weight * node.Constant;
            for (var k = 0; k < node.Children.Length; k++)
                flat.Add((node.Children[k], weight * node.Numbers[k]));
        }

        var (children, weights) = Merge(flat);
        for (var k = 0; k < children.Length; k++)
        {
            if (double.IsNaN(weights[k]) || (double.IsInfinity(weights[k]) && !children[k].Range.HasZero))
                constant += weights[k] * Math.Sign(children[k].Range.Lower);
        }

        return constant == 0 && weights is [1] ? children[0]
            : !double.IsFinite(constant) ? Intern(new Node { Kind = NodeKind.Sum, Constant = constant })
            : Intern(new Node { Kind = NodeKind.Sum, Constant = constant + 0.0, Children = children, Numbers = weights });
    }

    public Node Power(Node node, double exponent) => Product([(node, exponent)]);

    public Node Product(IEnumerable<(Node Node, double Exponent)> factors)
    {
        var flat = new List<(Node Node, double Number)>();
        var weight = Flatten(factors, flat);
        var mayVanish = flat.FindAll(factor => factor.Number < 0 && factor.Node.Range.HasZero);
        var (children, exponents) = Merge(flat);
        if (mayVanish.Count > 0 && mayVanish.Select(factor => factor.Node).Except(children).ToList() is [_, ..] cancelled)
            return Scale(weight, Product([.. children.Zip(exponents), .. cancelled.Select(node => (Apply(NonzeroCurve.Instance, node), 1.0))]));
        return Scale(weight, children.Length == 0 ? Constant(1) : exponents is [1] ? children[0]
            : Logarithms.AsEntropy(this, children, exponents) ?? Quotients.AsPole(this, children, exponents)
            ?? Intern(new Node { Kind = NodeKind.Product, Children = children, Numbers = exponents }));
    }

    public Node Apply(Curve curve, Node argument)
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
            ?? Intern(new Node { Kind = NodeKind.Function, Curve = curve, Children = [argument] });
    }

    /// <summary>The same expression over other leaves.</summary>
    public Node Substitute(Node root, Func<Node, Node> replaceLeaf)
    {
        var done = new Dictionary<Node, Node>();
        Node Visit(Node node) => done.TryGetValue(node, out var known) ? known : done[node] = node.Kind switch
        {
            NodeKind.Leaf => replaceLeaf(node),
            NodeKind.Sum => Sum(node.Constant, node.Terms.Select(term => (term.Weight, Visit(term.Node)))),
            NodeKind.Product => Product(node.Factors.Select(factor => (Visit(factor.Node), factor.Exponent))),
            _ => Apply(node.Curve!, Visit(node.Children[0])),
        };
        return Visit(root);
    }

    /// <summary>
    /// Each end is summed with rounding both ways. Where that leaves its sign open, as in 0.3 − 3·x for x ≤ 0.1, the end is 0.
    /// </summary>
    private static Interval RangeOfSum(Node sum)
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

    private static Interval RangeOfProduct(Node product)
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
    private double Flatten(IEnumerable<(Node Node, double Exponent)> factors, List<(Node Node, double Number)> flat)
    {
        var weight = 1.0;
        void Multiply(double number)
        {
            HasOverflowed |= double.IsInfinity(weight * number) && double.IsFinite(weight) && double.IsFinite(number);
            weight = Operation.Multiply.Apply(weight, number);
        }

        var exponents = new List<(double, Node)>();
        for (var pending = new Stack<(Node, double)>(factors); pending.TryPop(out var factor);)
        {
            var (node, exponent) = factor;
            if (node.IsConstant)
            {
                Multiply(ValueOf(PowerCurve.Of(exponent), node.Constant));
            }
            else if (node is { Kind: NodeKind.Sum, Constant: 0, Numbers: [var scale] } && Math.Pow(scale, exponent) is var power
                && double.IsNormal(power))
            {
                Multiply(power);
                pending.Push((node.Children[0], exponent));
            }
            else if (node.Kind == NodeKind.Product
                && (double.IsInteger(exponent) || Array.TrueForAll(node.Children, child => child.Range.Lower >= 0)))
            {
                foreach (var (child, inner) in node.Factors)
                    pending.Push((child, inner * exponent));
            }
            else if (node.Curve is ExpCurve)
            {
                exponents.Add((exponent, node.Children[0]));
            }
            else
            {
                flat.Add((node, exponent));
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
    private (Node[] Children, double[] Numbers) Merge(List<(Node Node, double Number)> entries)
    {
        Count(entries.Count);
        entries.Sort((a, b) => a.Node.Id.CompareTo(b.Node.Id));
        var count = 0;
        for (var next = 0; next < entries.Count;)
        {
            var node = entries[next].Node;
            var (rising, falling) = (0.0, 0.0);
            for (; next < entries.Count && entries[next].Node == node; next++)
                (entries[next].Number > 0 ? ref rising : ref falling) += entries[next].Number;
            if (Net(rising, falling) is not 0 and var sum)
                entries[count++] = (node, sum);
        }

        CollectionsMarshal.SetCount(entries, count);
        return ([.. entries.Select(entry => entry.Node)], [.. entries.Select(entry => entry.Number)]);
    }

    private void Count(int work)
    {
        Work += 1 + work;
        if (Work < nextCheck)
            return;
        nextCheck = Work + CheckInterval;
        budget?.ThrowIfSpent();
    }

    private Node Intern(Node node)
    {
        if (nodes.TryGetValue(node, out var known))
            return known;
        nodes.Add(node);
        node.Id = nodes.Count;
        if (node.Kind == NodeKind.Leaf)
        {
            node.IsAffine = true;
            node.Core = node;
            return node;
        }

        var range = node.Kind == NodeKind.Sum ? RangeOfSum(node)
            : node.Kind == NodeKind.Product ? RangeOfProduct(node)
            : node.Curve!.Enclose(node.Children[0].Range);
        node.Range = range.Lower <= range.Upper && range.Lower < double.PositiveInfinity && range.Upper > double.NegativeInfinity
            ? range : Interval.All;
        node.IsAffine = node.Kind == NodeKind.Sum;
        node.Core = node.Children.FirstOrDefault()?.Core;
        foreach (var child in node.Children)
        {
            node.IsAffine &= child.Kind == NodeKind.Leaf;
            node.Core = child.Core == node.Core ? node.Core : null;
            node.Depth = Math.Max(node.Depth, child.Depth + 1);
            node.TreeSize += child.TreeSize;
        }

        node.Core = node.IsAffine && node.Children.Length > 1 ? node : node.Core;
        node.TreeSize = node.IsAffine ? 1 : node.TreeSize;
        return node.Depth <= DepthLimit ? node
            : throw new UnsupportedException(UnsupportedException.Model, $"An expression has functions nested more than {DepthLimit} deep.");
    }

    private sealed class SameStructure : IEqualityComparer<Node>
    {
        public bool Equals(Node? x, Node? y) => x!.Kind == y!.Kind && (x.Kind == NodeKind.Leaf
            ? x.Column == y.Column && x.Range == y.Range
            : x.Constant.Equals(y.Constant) && x.Curve == y.Curve && x.Numbers.AsSpan().SequenceEqual(y.Numbers)
            && x.Children.SequenceEqual(y.Children));

        public int GetHashCode(Node node)
        {
            var hash = HashCode.Combine(node.Kind, node.Column, node.Constant, node.Curve);
            for (var k = 0; k < node.Children.Length; k++)
                hash = HashCode.Combine(hash, node.Children[k].Id, k < node.Numbers.Length ? node.Numbers[k] : 0);
            return node.Kind == NodeKind.Leaf ? HashCode.Combine(hash, node.Range) : hash;
        }
    }
}
