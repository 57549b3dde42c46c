namespace PerspectiveApi.Solving.Algebra;

/// <summary>(a·x + b)/(c·x + d) is a constant plus a multiple of 1/(c·x + d). In that form its range and its curvature are plain.</summary>
internal static class Quotients
{
    /// <summary>A constant above this many times the quotient's values would take their digits, as in x/(x + 1e9) for x ≤ 1.</summary>
    private const double LargestCancellation = 1e3;

    /// <summary>Null when the merged factors are no such quotient, or are better left as one.</summary>
    public static Vertex? AsPole(Graph graph, Vertex[] children, double[] exponents)
    {
        if (exponents is not ([1, -1] or [-1, 1]) || !children[0].IsAffine || !children[1].IsAffine
            || children[0].Core is not { Kind: VertexKind.Leaf } leaf || children[1].Core != leaf)
        {
            return null;
        }

        var (top, bottom) = exponents[0] == 1 ? (children[0], children[1]) : (children[1], children[0]);
        var ratio = top.Terms.First().Weight / bottom.Terms.First().Weight;
        var residue = Graph.Net(top.Constant, -ratio * bottom.Constant);
        return residue == 0 ? graph.Scale(ratio, graph.Apply(NonzeroCurve.Instance, bottom))
            : Math.Abs(ratio) > LargestCancellation * top.Range.DividedBy(bottom.Range).Magnitude ? null
            : graph.Sum(ratio, [(residue, graph.Power(bottom, -1))]);
    }

    /// <summary>The way back: c + r/v as (c·v + r)/v, for an affine v that keeps its sign, with the divisor made positive.</summary>
    public static (Vertex Top, Vertex Bottom)? AsFraction(Graph graph, Vertex vertex)
    {
        if (vertex is not { Kind: VertexKind.Sum, Constant: not 0, Children: [{ Kind: VertexKind.Product, Numbers: [-1], Children: [var divisor] }] }
            || !divisor.IsAffine || (divisor.Range.Lower < 0 && divisor.Range.Upper > 0))
        {
            return null;
        }

        var sign = divisor.Range.Lower >= 0 ? 1 : -1;
        var constant = Graph.Net(vertex.Constant * divisor.Constant, vertex.Numbers[0]);
        var top = graph.Sum(constant, divisor.Terms.Select(term => (vertex.Constant * term.Weight, term.Vertex)));
        return (graph.Scale(sign, top), graph.Scale(sign, divisor));
    }
}
