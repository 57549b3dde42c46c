using PerspectiveApi.Solving.Expressions.Curves;

namespace PerspectiveApi.Solving.Expressions;

internal enum NodeKind
{
    /// <summary>A column.</summary>
    Leaf,

    /// <summary>Constant + Σ number·child, where no child is a sum. A constant has no children.</summary>
    Sum,

    /// <summary>Π child^number.</summary>
    Product,

    /// <summary>A curve of the only child.</summary>
    Function,
}

/// <summary>An expression in a <see cref="Graph"/>. Equal expressions are the same object.</summary>
internal sealed class Node
{
    public required NodeKind Kind { get; init; }

    public int Column { get; init; }

    public double Constant { get; init; }

    /// <summary>In the order of their ids.</summary>
    public Node[] Children { get; init; } = [];

    public double[] Numbers { get; init; } = [];

    public Curve? Curve { get; init; }

    public int Id { get; set; }

    public int Depth { get; set; }

    /// <summary>Its nodes when it is written out as a tree, where an affine one counts as 1.</summary>
    public double TreeSize { get; set; } = 1;

    /// <summary>Holds every value that it takes.</summary>
    public Interval Range { get; set; }

    public bool IsAffine { get; set; }

    /// <summary>The one affine expression through which it depends on all its columns, if there is one.</summary>
    public Node? Core { get; set; }

    public bool IsConstant => Kind == NodeKind.Sum && Children.Length == 0;

    /// <summary>Whether it is the square of an affine expression, or the product of two.</summary>
    public bool IsQuadraticTerm => Kind == NodeKind.Product && Numbers is [2] or [1, 1] && Array.TrueForAll(Children, child => child.IsAffine);

    public bool IsQuadratic => IsAffine || Terms.All(term => term.Node.Kind == NodeKind.Leaf || term.Node.IsQuadraticTerm);

    /// <summary>The node read as a sum, without its constant.</summary>
    public IEnumerable<(double Weight, Node Node)> Terms => Kind == NodeKind.Sum ? Numbers.Zip(Children) : [(1, this)];

    /// <summary>The node read as a product.</summary>
    public IEnumerable<(Node Node, double Exponent)> Factors => Kind == NodeKind.Product ? Children.Zip(Numbers) : [(this, 1)];

    /// <summary>What must not be negative for it to be defined, because it takes a logarithm or a root, where the ranges leave that open.</summary>
    public IEnumerable<Node> Restricted => Children
        .Where((child, k) => child.Range.Lower < 0 && (Kind == NodeKind.Product ? !double.IsInteger(Numbers[k]) : Curve?.Domain.Lower == 0))
        .Select(child => child.Factors.Where(factor => !IsPositive(factor)).ToList() is [var only] && double.IsOddInteger(only.Exponent)
            ? only.Node : child);

    /// <summary>Each leaf below it, once.</summary>
    public IEnumerable<Node> Leaves() => Parts().Where(node => node.Kind == NodeKind.Leaf);

    /// <summary>Itself and each node below it, once.</summary>
    public IEnumerable<Node> Parts()
    {
        var seen = new HashSet<Node> { this };
        var pending = new Stack<Node>([this]);
        while (pending.TryPop(out var node))
        {
            yield return node;
            foreach (var child in node.Children.Reverse().Where(seen.Add))
                pending.Push(child);
        }
    }

    /// <summary>The k for which this is k times another node, but for rounding; null when there is none.</summary>
    public double? RatioTo(Node other)
    {
        if (this == other)
            return 1;
        if (IsConstant || other.IsConstant || !Terms.Select(term => term.Node).SequenceEqual(other.Terms.Select(term => term.Node)))
            return null;
        var ratio = Terms.First().Weight / other.Terms.First().Weight;
        bool Agree(double own, double theirs) => Graph.Net(own, -ratio * theirs) == 0;
        return Agree(Constant, other.Constant) && Terms.Zip(other.Terms).All(pair => Agree(pair.First.Weight, pair.Second.Weight)) ? ratio : null;
    }

    private static bool IsPositive((Node Node, double Exponent) factor) =>
        factor.Node.Range.Lower > 0 || (factor.Node.Range.Lower == 0 && factor.Exponent < 0);
}
