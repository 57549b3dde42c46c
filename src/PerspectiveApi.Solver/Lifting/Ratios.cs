using PerspectiveApi.Solving.Expressions;

namespace PerspectiveApi.Solving.Lifting;

/// <summary>Recognises a perspective s·h(a/s, b/s, …) that is written out, with affine a, b and s.</summary>
internal static class Ratios
{
    /// <summary>The affine factors of a product that could be its s, the likeliest first.</summary>
    public static IEnumerable<Node> Denominators(Node product) => product.Factors
        .Where(factor => factor.Node.IsAffine && factor.Node.Range.Lower >= 0)
        .OrderBy(factor => factor.Exponent)
        .Select(factor => factor.Node)
        .Take(3);

    /// <summary>Whether the node depends on its columns only through ratios of affine expressions.</summary>
    public static bool IsFunctionOfRatios(Node node)
    {
        var seen = new HashSet<Node>();
        bool Holds(Node part) => !seen.Add(part) || part.Kind switch
        {
            NodeKind.Leaf => false,
            NodeKind.Product => IsDegree(part.Factors.Sum(factor => factor.Node.IsAffine ? factor.Exponent : 0), 0)
                && Array.TrueForAll(part.Children, child => child.IsAffine || Holds(child)),
            _ => Array.TrueForAll(part.Children, Holds),
        };
        return Holds(node);
    }

    /// <summary>Whether a sum of exponents is this degree, but for rounding.</summary>
    public static bool IsDegree(double sum, int degree) => Math.Abs(sum - degree) < 1e-12;

    /// <summary>The function h, with the given node in the place of each ratio a/s.</summary>
    public static Node OverRatios(Graph graph, Node node, Node s, Func<Node, Node> ratioOf)
    {
        var done = new Dictionary<Node, Node>();
        Node Over(Node factor) => !factor.IsAffine ? Visit(factor) : factor.RatioTo(s) is { } ratio ? graph.Constant(ratio) : ratioOf(factor);
        Node Visit(Node part) => done.TryGetValue(part, out var known) ? known : done[part] = part.Kind switch
        {
            NodeKind.Sum => graph.Sum(part.Constant, part.Terms.Select(term => (term.Weight, Visit(term.Node)))),
            NodeKind.Product => graph.Product(part.Factors.Select(factor => (Over(factor.Node), factor.Exponent))),
            _ => graph.Apply(part.Curve!, Visit(part.Children[0])),
        };
        return Visit(node);
    }
}
