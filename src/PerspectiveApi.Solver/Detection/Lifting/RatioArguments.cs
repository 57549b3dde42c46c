using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>Recognises a perspective s·h(a/s, b/s, …) that is written out, with affine a, b and s.</summary>
internal static class RatioArguments
{
    /// <summary>The affine factors of a product that could be its s, the likeliest first.</summary>
    public static IEnumerable<Vertex> Denominators(Vertex product) => product.Factors
        .Where(factor => factor.Vertex.IsAffine && factor.Vertex.Range.Lower >= 0)
        .OrderBy(factor => factor.Exponent)
        .Select(factor => factor.Vertex)
        .Take(3);

    /// <summary>Whether the vertex depends on its columns only through ratios of affine expressions.</summary>
    public static bool IsFunctionOfRatios(Vertex vertex)
    {
        var seen = new HashSet<Vertex>();
        bool Holds(Vertex part) => !seen.Add(part) || part.Kind switch
        {
            VertexKind.Leaf => false,
            VertexKind.Product => IsDegree(part.Factors.Sum(factor => factor.Vertex.IsAffine ? factor.Exponent : 0), 0)
                && Array.TrueForAll(part.Children, child => child.IsAffine || Holds(child)),
            _ => Array.TrueForAll(part.Children, Holds),
        };
        return Holds(vertex);
    }

    /// <summary>Whether a sum of exponents is this degree, but for rounding.</summary>
    public static bool IsDegree(double sum, int degree) => Math.Abs(sum - degree) < 1e-12;

    /// <summary>The function h, with the given vertex in the place of each ratio a/s.</summary>
    public static Vertex OverRatios(Graph graph, Vertex vertex, Vertex s, Func<Vertex, Vertex> ratioOf)
    {
        var done = new Dictionary<Vertex, Vertex>();
        Vertex Over(Vertex factor) => !factor.IsAffine ? Visit(factor) : factor.RatioTo(s) is { } ratio ? graph.Constant(ratio) : ratioOf(factor);
        Vertex Visit(Vertex part) => done.TryGetValue(part, out var known) ? known
            : done[part] = graph.WithChildren(part, part.Kind == VertexKind.Product ? Over : Visit);
        return Visit(vertex);
    }
}
