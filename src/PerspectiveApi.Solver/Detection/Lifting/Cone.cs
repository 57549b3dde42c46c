using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>Σ Squares ≤ Denominator·Limit with Denominator ≥ 0: a quadratic row that looks nonconvex, and is a second-order cone.</summary>
internal sealed record Cone(List<QuadraticTerm> Squares, Vertex Denominator, Vertex Limit)
{
    private const int LargestElimination = 100;

    /// <summary>Reads form ≤ 0 as a cone: convex squares, and one negative square or product whose factors keep their sign.</summary>
    public static Cone? Recognise(Graph graph, QuadraticForm form, LinearPart linear)
    {
        var rest = form.Rest.Count == 1 ? form.Rest : Eliminate(graph, form.Rest);
        if (rest?.Count(term => !term.IsConvex) != 1
            || QuadraticForm.Complete(graph, [.. rest, .. form.Squares], form.Linear) is not ({ } terms, >= 0 and var constant))
        {
            return null;
        }

        var (weight, first, second) = terms.Find(term => !term.IsConvex);
        var squares = QuadraticForm.WithConstant(graph, terms.FindAll(term => term.IsConvex), constant);
        if (first == second)
        {
            var apex = graph.Scale((first.Range.Lower >= 0 ? 1 : -1) * Math.Sqrt(-weight), first);
            return apex.Range.Lower < 0 ? null : Rotate(graph, squares, apex, linear) ?? new Cone(squares, apex, apex);
        }

        foreach (var (one, other) in linear.IsBinary(second) ? new[] { (second, first), (first, second) } : [(first, second), (second, first)])
        {
            var sign = one.Range.Lower >= 0 ? 1 : -1;
            var (denominator, limit) = (graph.Scale(sign, one), graph.Scale(-sign * weight, other));
            if (squares.Count > 0 && (denominator.Range.Lower > 0 || (denominator.Range.Lower == 0 && limit.Range.Lower >= 0)))
                return new Cone(squares, denominator, limit);
        }

        return null;
    }

    /// <summary>Turns s² + … ≤ t² into … ≤ (t − s)(t + s), where rows define s and t so that one of those factors is a binary.</summary>
    private static Cone? Rotate(Graph graph, List<QuadraticTerm> squares, Vertex apex, LinearPart linear)
    {
        Vertex Expanded(Vertex sum) => graph.Substitute(sum, leaf => linear.DefinitionOf(leaf) ?? leaf);
        foreach (var square in squares.Count is > 1 and <= 20 ? squares : [])
        {
            foreach (var root in new[] { Math.Sqrt(square.Weight), -Math.Sqrt(square.Weight) })
            {
                var factor = graph.Sum(0, [(1, apex), (root, square.First)]);
                if (Expanded(factor) is { Constant: 0 } plain && plain.Terms.ToList() is [var only] && linear.IsBinary(only.Vertex))
                    return new Cone([.. squares.Where(other => other != square)], factor, graph.Sum(0, [(1, apex), (-root, square.First)]));
            }
        }

        return null;
    }

    /// <summary>Writes a quadratic as signed squares and products of independent sums, by symmetric elimination.</summary>
    private static List<QuadraticTerm>? Eliminate(Graph graph, List<QuadraticTerm> products)
    {
        var leaves = products.SelectMany(term => new[] { term.First, term.Second }).Distinct().Take(LargestElimination + 1).ToList();
        if (leaves.Count > LargestElimination || leaves.Exists(leaf => leaf.Kind != VertexKind.Leaf))
            return null;
        var matrix = leaves.ConvertAll(_ => new double[leaves.Count]);
        foreach (var (weight, first, second) in products)
        {
            matrix[leaves.IndexOf(first)][leaves.IndexOf(second)] += weight / 2;
            matrix[leaves.IndexOf(second)][leaves.IndexOf(first)] += weight / 2;
        }

        var (terms, all) = (new List<QuadraticTerm>(), Enumerable.Range(0, leaves.Count).ToList());
        while (matrix.Exists(row => row.AsSpan().ContainsAnyExcept(0.0)) && terms.Count <= leaves.Count)
        {
            var i = all.MaxBy(k => (Math.Abs(matrix[k][k]), matrix[k].Max(Math.Abs)));
            var j = matrix[i][i] != 0 ? i : all.MaxBy(k => Math.Abs(matrix[i][k]));
            var pivot = matrix[i][j];
            var (left, right) = (Array.ConvertAll(matrix[i], entry => entry / pivot), Array.ConvertAll(matrix[j], entry => entry / pivot));
            var weight = i == j ? pivot : 2 * pivot;
            foreach (var row in all)
            {
                foreach (var column in all)
                    matrix[row][column] =
                        QuadraticForm.Difference(matrix[row][column], weight * (left[row] * right[column] + right[row] * left[column]) / 2);
            }

            terms.Add(new QuadraticTerm(weight, graph.Sum(0, left.Zip(leaves)), graph.Sum(0, right.Zip(leaves))));
        }

        return terms.Count <= leaves.Count ? terms : null;
    }
}
