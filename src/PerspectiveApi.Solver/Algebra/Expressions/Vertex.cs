namespace PerspectiveApi.Solving.Algebra;

internal enum VertexKind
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
internal sealed class Vertex
{
    public required VertexKind Kind { get; init; }

    public int Column { get; init; }

    public double Constant { get; init; }

    /// <summary>In the order of their ids.</summary>
    public Vertex[] Children { get; init; } = [];

    public double[] Numbers { get; init; } = [];

    public Curve? Curve { get; init; }

    public int Id { get; set; }

    public int Depth { get; set; }

    /// <summary>Its vertices when it is written out as a tree, where an affine one counts as 1.</summary>
    public double TreeSize { get; set; } = 1;

    /// <summary>Holds every value that it takes.</summary>
    public Interval Range { get; set; }

    public bool IsAffine { get; set; }

    /// <summary>The one affine expression through which it depends on all its columns, if there is one.</summary>
    public Vertex? Core { get; set; }

    public bool IsConstant => Kind == VertexKind.Sum && Children.Length == 0;

    /// <summary>Whether it is the square of an affine expression, or the product of two.</summary>
    public bool IsQuadraticTerm => Kind == VertexKind.Product && Numbers is [2] or [1, 1] && Array.TrueForAll(Children, child => child.IsAffine);

    public bool IsQuadratic => IsAffine || Terms.All(term => term.Vertex.Kind == VertexKind.Leaf || term.Vertex.IsQuadraticTerm);

    /// <summary>The vertex read as a sum, without its constant.</summary>
    public IEnumerable<(double Weight, Vertex Vertex)> Terms => Kind == VertexKind.Sum ? Numbers.Zip(Children) : [(1, this)];

    /// <summary>The vertex read as a product.</summary>
    public IEnumerable<(Vertex Vertex, double Exponent)> Factors => Kind == VertexKind.Product ? Children.Zip(Numbers) : [(this, 1)];

    /// <summary>What must not be negative for it to be defined, because it takes a logarithm or a root, where the ranges leave that open.</summary>
    public IEnumerable<Vertex> Restricted => Children
        .Where((child, k) => child.Range.Lower < 0 && (Kind == VertexKind.Product ? !double.IsInteger(Numbers[k]) : Curve?.Domain.Lower == 0))
        .Select(child => child.Factors.Where(factor => !IsPositive(factor)).ToList() is [var only] && double.IsOddInteger(only.Exponent)
            ? only.Vertex : child);

    /// <summary>Each leaf below it, once.</summary>
    public IEnumerable<Vertex> Leaves() => Parts().Where(vertex => vertex.Kind == VertexKind.Leaf);

    /// <summary>Itself and each vertex below it, once.</summary>
    public IEnumerable<Vertex> Parts()
    {
        var seen = new HashSet<Vertex> { this };
        var pending = new Stack<Vertex>([this]);
        while (pending.TryPop(out var vertex))
        {
            yield return vertex;
            foreach (var child in vertex.Children.Reverse().Where(seen.Add))
                pending.Push(child);
        }
    }

    /// <summary>The k for which this is k times another vertex, but for rounding; null when there is none.</summary>
    public double? RatioTo(Vertex other)
    {
        if (this == other)
            return 1;
        if (IsConstant || other.IsConstant || !Terms.Select(term => term.Vertex).SequenceEqual(other.Terms.Select(term => term.Vertex)))
            return null;
        var ratio = Terms.First().Weight / other.Terms.First().Weight;
        bool Agree(double own, double theirs) => Graph.Net(own, -ratio * theirs) == 0;
        return Agree(Constant, other.Constant) && Terms.Zip(other.Terms).All(pair => Agree(pair.First.Weight, pair.Second.Weight)) ? ratio : null;
    }

    private static bool IsPositive((Vertex Vertex, double Exponent) factor) =>
        factor.Vertex.Range.Lower > 0 || (factor.Vertex.Range.Lower == 0 && factor.Exponent < 0);
}
