namespace PerspectiveApi.Solving.Algebra;

/// <summary>The rewrites of a logarithm, and of a product that holds one.</summary>
internal static class Logarithms
{
    /// <summary>Multiplying out repeats a factor for each term. One that is not affine may hold such repeats itself, so it gets few.</summary>
    private const int MostCopies = 2;

    /// <summary>A simpler form of log(argument); null when there is none.</summary>
    public static Vertex? Simplify(Graph graph, Vertex argument)
    {
        if (argument.Curve is ExpCurve)
            return argument.Children[0];
        if (argument is { Kind: VertexKind.Sum, Constant: 0, Numbers: [> 0 and var scale], Children: [{ IsAffine: false } inner] })
            return graph.Sum(Math.Log(scale), [(1, Log(graph, inner))]);

        // A quotient stays whole, since it may be the ratio in a perspective.
        if (argument.Kind == VertexKind.Product && (argument.Numbers is [var exponent]
            ? !double.IsEvenInteger(exponent) || argument.Children[0].Range.Lower >= 0
            : argument.Factors.All(factor => factor.Exponent > 0 && factor.Vertex.Range.Lower >= 0)))
        {
            return graph.Sum(0, argument.Factors.Select(factor => (factor.Exponent, Log(graph, factor.Vertex))));
        }

        // In odds such as 55/(55 − x) − 1, the constant cancels just where the logarithm is steep.
        return argument.Constant < 0 && Quotients.AsFraction(graph, argument) is var (top, bottom)
            ? LogOfQuotient(graph, top, 1, graph.Power(bottom, -1)) : AsAsinh(graph, argument);
    }

    /// <summary>
    /// Finds u·log(v), where u is a multiple of v, among merged factors. That has a plain curvature, and the value 0 at 0 where its
    /// logarithm alone has none. Null when there is no such pair.
    /// </summary>
    public static Vertex? AsEntropy(Graph graph, Vertex[] children, double[] exponents)
    {
        if (exponents is [1, 1] && (Distribute(graph, children[0], children[1]) ?? Distribute(graph, children[1], children[0])) is { } spread)
            return spread;
        var logarithms = Enumerable.Range(0, children.Length).Where(k => children[k].Curve is LogCurve && exponents[k] == 1).ToList();
        if (logarithms.Count == 0)
            return null;

        // Multiples of each other have the same first term.
        var alike = Enumerable.Range(0, children.Length).Where(k => exponents[k] > 0).ToLookup(k => children[k].Terms.First().Vertex);
        var factors = children.Zip(exponents, (child, exponent) => (Vertex: child, Exponent: exponent)).ToList();
        foreach (var logarithm in logarithms)
        {
            var v = children[logarithm].Children[0];
            foreach (var k in alike[v.Terms.First().Vertex])
            {
                var (u, power) = factors[k];
                if (power == 0 || factors[logarithm].Exponent == 0 || (power != 1 && v.Range.Lower > 0)
                    || u.RatioTo(v) is not { } ratio || (ratio < 0 && power < 1))
                {
                    continue;
                }

                // Below the first power, u^p·log(v) = k^p·(v^p·log(v^p))/p.
                var share = Math.Min(power, 1);
                factors[k] = (u, power - share);
                factors[logarithm] = (children[logarithm], 0);
                factors.Add((graph.Scale(Math.Pow(ratio, share) / share, graph.Apply(EntropyCurve.Instance, graph.Power(v, share))), 1));
            }
        }

        return factors.Count > children.Length ? graph.Product(factors.Where(factor => factor.Exponent != 0)) : null;
    }

    private static Vertex Log(Graph graph, Vertex argument) => graph.Apply(LogCurve.Instance, argument);

    private static Vertex LogOfQuotient(Graph graph, Vertex top, double exponent, Vertex rest) =>
        graph.Sum(0, [(exponent, Log(graph, top)), (1, Log(graph, rest))]);

    /// <summary>Multiplies out u·(log(v/q) + …) for a u that is a multiple of v, so that u·log(v) stands alone.</summary>
    private static Vertex? Distribute(Graph graph, Vertex u, Vertex other)
    {
        if ((!u.IsAffine && other.Children.Length > MostCopies) || other.IsAffine || !other.Terms.Any(term => term.Vertex.Curve is LogCurve))
            return null;
        var sum = graph.Sum(other.Constant, other.Terms.Select(term => (term.Weight, Separate(graph, u, term.Vertex) ?? term.Vertex)));
        return sum.Kind == VertexKind.Sum && sum.Children.Any(term => term.Curve is LogCurve && u.RatioTo(term.Children[0]) is not null)
            ? graph.Sum(0, sum.Terms.Select(term => (term.Weight, graph.Product([(u, 1), (term.Vertex, 1)]))).Append((sum.Constant, u))) : null;
    }

    /// <summary>log(v^e·rest) as e·log(v) + log(rest), for a multiple v of u. The sign of either part must tell that of the other.</summary>
    private static Vertex? Separate(Graph graph, Vertex u, Vertex term)
    {
        if (term is not { Curve: LogCurve, Children: [var argument] })
            return null;
        if (Quotients.AsFraction(graph, argument) is var (top, bottom))
            return u.RatioTo(top) is null ? null : LogOfQuotient(graph, top, 1, graph.Power(bottom, -1));
        if (argument.Kind != VertexKind.Product
            || argument.Factors.FirstOrDefault(factor => factor.Exponent > 0 && u.RatioTo(factor.Vertex) is not null) is not ({ } v, var exponent))
        {
            return null;
        }

        var rest = graph.Product(argument.Factors.Where(factor => factor.Vertex != v));
        return v.Range.Lower >= 0 || (exponent == 1 && rest.Range.Lower >= 0) ? LogOfQuotient(graph, v, exponent, rest) : null;
    }

    /// <summary>log(u + √(u² + c)) = log(√c) + asinh(u/√c).</summary>
    private static Vertex? AsAsinh(Graph graph, Vertex sum)
    {
        // The root holds u, so it was made after every term of u, and comes last.
        if (sum.Terms.Last() is not ( > 0 and var weight, { Kind: VertexKind.Product, Numbers: [0.5], Children: [var radicand] } root))
            return null;
        var u = graph.Sum(0, [(1, sum), (-weight, root)]);
        if (graph.Sum(0, [(weight * weight, radicand), (-1, graph.Power(u, 2))]) is not { IsConstant: true, Constant: > 0 and var c })
            return null;
        return graph.Sum(Math.Log(c) / 2, [(1, graph.Apply(AsinhCurve.Instance, graph.Scale(1 / Math.Sqrt(c), u)))]);
    }
}
