using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>weight·First·Second for affine factors; a square when they are the same.</summary>
internal readonly record struct QuadraticTerm(double Weight, Vertex First, Vertex Second)
{
    public bool IsSquare => First == Second;

    public bool IsConvex => IsSquare && Weight > 0;
}

/// <summary>The quadratic terms of a sum, rewritten as convex squares as far as they are convex.</summary>
/// <param name="Squares">Convex squares of affine expressions.</param>
/// <param name="Rest">The terms of the connected parts that are not convex.</param>
/// <param name="Linear">The affine part of the sum.</param>
internal sealed record QuadraticForm(List<QuadraticTerm> Squares, List<QuadraticTerm> Rest, Vertex Linear)
{
    private const int LargestExpansion = 2_000_000;

    /// <summary>What is left of two numbers that agree to this share is the rounding of an elimination.</summary>
    private const double Cancelled = 1e-13;

    /// <summary>Reads sign × the quadratic and affine terms of a sum.</summary>
    public static QuadraticForm Of(Graph graph, double constant, IEnumerable<(double Weight, Vertex Vertex)> terms, QuadraticFactoring factoring)
    {
        var linear = graph.Sum(constant, terms.Where(term => term.Vertex.IsAffine));
        var quadratic = terms.Where(term => term.Vertex.IsQuadraticTerm)
            .Select(term => new QuadraticTerm(term.Weight, term.Vertex.Children[0], term.Vertex.Children[^1])).ToList();
        static bool IsGiven(QuadraticTerm term) => term.IsSquare && term.First.Kind == VertexKind.Sum;
        var given = quadratic.FindAll(IsGiven);
        var canExpand = given.Count > 0 && given.Sum(term => (long)term.First.Children.Length * term.First.Children.Length) <= LargestExpansion;
        if (canExpand && factoring.GainsByExpanding(given)
            && Decompose(graph, linear, quadratic, [], factoring, isExpansion: true) is { Rest: [] } split)
            return split;
        var form = Decompose(graph, linear, quadratic.FindAll(term => !IsGiven(term)), given, factoring);
        return form.Rest.Count > 0 && canExpand && Decompose(graph, linear, quadratic, [], factoring) is { Rest: [] } expanded ? expanded : form;
    }

    /// <summary>
    /// Completes the squares and products, so that they take in the linear terms. Null when some are left over. The factors must be
    /// in echelon order, as elimination leaves them.
    /// </summary>
    public static (List<QuadraticTerm> Terms, double Constant)? Complete(Graph graph, List<QuadraticTerm> terms, Vertex linear)
    {
        var slopes = linear.Terms.ToDictionary(term => term.Vertex, term => term.Weight);
        var (constant, size) = (linear.Constant, Math.Abs(linear.Constant));
        var factors = terms.SelectMany(term => term.IsSquare ? [term.First] : new[] { term.First, term.Second }).ToList();
        var lastUse = new Dictionary<Vertex, int>();
        foreach (var (index, factor) in factors.Index())
        {
            foreach (var (_, leaf) in factor.Terms)
                lastUse[leaf] = index;
        }

        var next = 0;
        double TakeShare()
        {
            var (index, factor) = (next, factors[next++]);
            var (weight, pivot) = factor.Terms.FirstOrDefault(term => lastUse[term.Vertex] == index);
            var share = pivot is null ? 0 : slopes.GetValueOrDefault(pivot) / weight;
            foreach (var (coefficient, leaf) in share == 0 ? [] : factor.Terms)
                slopes[leaf] = Difference(slopes.GetValueOrDefault(leaf), share * coefficient);
            (constant, size) = (constant - share * factor.Constant, size + Math.Abs(share * factor.Constant));
            return share;
        }

        var completed = new List<QuadraticTerm>();
        foreach (var term in terms)
        {
            var ofFirst = TakeShare() / (term.IsSquare ? 2 : 1);
            var ofSecond = term.IsSquare ? ofFirst : TakeShare();
            completed.Add(
                term with
                {
                    First = graph.Sum(ofSecond / term.Weight, [(1, term.First)]),
                    Second = graph.Sum(ofFirst / term.Weight, [(1, term.Second)]),
                });
            (constant, size) = (constant - ofFirst * ofSecond / term.Weight, size + Math.Abs(ofFirst * ofSecond / term.Weight));
        }

        return slopes.Values.All(slope => slope == 0) ? (completed, Math.Abs(constant) <= ResidualSlope.Rounding * size ? 0 : constant) : null;
    }

    /// <summary>The whole form as convex squares alone, its constant included; null when it is not such a sum.</summary>
    public List<QuadraticTerm>? AsSumOfSquares(Graph graph) =>
        Rest.Count == 0 && Complete(graph, Squares, Linear) is ({ } squares, >= 0 and var constant)
        ? WithConstant(graph, squares, constant) : null;

    public static List<QuadraticTerm> WithConstant(Graph graph, List<QuadraticTerm> squares, double constant) =>
        constant > 0 ? [.. squares, new QuadraticTerm(constant, graph.Constant(1), graph.Constant(1))] : squares;

    /// <summary>first − second, or 0 when only rounding is left.</summary>
    public static double Difference(double first, double second) => Math.Abs(first - second) <= Cancelled * Math.Abs(second) ? 0 : first - second;

    private static QuadraticForm Decompose(Graph graph, Vertex linear, List<QuadraticTerm> toExpand,
        List<QuadraticTerm> given, QuadraticFactoring factoring, bool isExpansion = false)
    {
        var (entries, linearTerms, constant) = (new Dictionary<(Vertex, Vertex), double>(), new List<(double, Vertex)> { (1, linear) }, 0.0);
        foreach (var (weight, first, second) in toExpand)
        {
            if (first.Constant != 0 || second.Constant != 0)
            {
                linearTerms.AddRange((weight * first.Constant, second), (weight * second.Constant, first));
                constant -= weight * first.Constant * second.Constant;
            }

            foreach (var (a, left) in first.Terms)
            {
                foreach (var (b, right) in second.Terms)
                {
                    var key = left.Id <= right.Id ? (left, right) : (right, left);
                    entries[key] = entries.TryGetValue(key, out var sum) ? Difference(sum, -weight * a * b) : weight * a * b;
                }
            }
        }

        var form = new QuadraticForm([], given.FindAll(term => !term.IsConvex), linear);
        foreach (var part in ConnectedParts(
            entries.Where(entry => entry.Value != 0).Select(entry => new QuadraticTerm(entry.Value, entry.Key.Item1, entry.Key.Item2))))
        {
            if ((part is [{ IsConvex: true }] ? part : factoring.Factor(part, isExpansion)) is not { } squares)
            {
                form.Rest.AddRange(part);
                continue;
            }

            foreach (var square in squares)
            {
                if (!square.IsConvex && factoring.SecantOf(square) is { } secant)
                    linearTerms.Add((1, secant));
                else
                    (square.IsConvex ? form.Squares : form.Rest).Add(square);
            }
        }

        form.Squares.AddRange(given.Where(term => term.IsConvex));
        return form with { Linear = graph.Sum(constant, linearTerms) };
    }

    private static IEnumerable<List<QuadraticTerm>> ConnectedParts(IEnumerable<QuadraticTerm> products)
    {
        var (terms, parts) = (products.ToList(), new Partition<Vertex>());
        foreach (var term in terms.Where(term => !term.IsSquare))
            parts.Join(term.First, term.Second);
        return terms.GroupBy(term => parts.RootOf(term.First)).Select(part => part.ToList());
    }
}
