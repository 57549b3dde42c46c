using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>A function's expressions as Rest + Share·Σ f(x), where Rest is affine and the costs f are the model's own.</summary>
internal sealed record CostShare(double Share, Function Rest);

/// <summary>Reads the expressions of a model as multiples of one sum of convex costs of single variables.</summary>
internal sealed class CostReader
{
    /// <summary>Two weights that agree to this share are the same.</summary>
    private const double Same = 1e-12;

    private readonly Graph graph = new();
    private readonly Import import;
    private readonly VariableTable variables;
    private List<(double Weight, Vertex Vertex)>? terms;

    public CostReader(Model model)
    {
        variables = model.Variables;
        var structure = SwitchDetector.Detect(model);
        Interval Hull(int variable) => structure.Switches[variable] == OnOffStructure.NoSwitch && !structure.Ranges[variable].IsEmpty
            ? structure.Ranges[variable] : structure.Ranges[variable].WithZero();
        import = new Import(graph, variable => graph.Leaf(variable, Hull(variable)));
    }

    /// <summary>The first function that has costs gives them, so that its share is its sign.</summary>
    /// <param name="sign">1 for a function that must be convex, and −1 for one that must be concave.</param>
    /// <param name="place">Names the function in a refusal.</param>
    /// <exception cref="UnsupportedException">The expressions are of another kind.</exception>
    public CostShare Read(Function function, int sign, string place)
    {
        if (function.Expressions.IsEmpty)
            return new CostShare(0, Function.Zero);
        var sum = import.Of(Function.Zero with { Expressions = function.Expressions });
        var rest = new FunctionBuilder().AddConstant(sum.Constant);
        var own = new List<(double Weight, Vertex Vertex)>();
        foreach (var (weight, vertex) in sum.Terms)
        {
            if (vertex.Kind == VertexKind.Leaf)
                rest.AddLinear(vertex.Column, weight);
            else
                own.Add((sign * weight, vertex));
        }

        if (graph.LostDomains.Count > 0 || function.Expressions.Any(expression => expression.Variables().Any(variables.IsBinary))
            || (terms is null && own.Exists(term => AsCost(term.Weight, term.Vertex) is null)))
        {
            throw Refusal($"{place} has a term that is neither linear nor quadratic, nor a smooth convex cost of one variable.");
        }

        if (own.Count == 0)
            return new CostShare(0, rest.Build());
        terms ??= own;
        var share = own[0].Weight / terms[0].Weight;
        bool Agree((double Weight, Vertex Vertex) mine, (double Weight, Vertex Vertex) first) =>
            mine.Vertex == first.Vertex && Math.Abs(mine.Weight - share * first.Weight) <= Same * Math.Abs(mine.Weight);
        return share > 0 && own.Count == terms.Count && own.Zip(terms, Agree).All(agrees => agrees) ? new CostShare(sign * share, rest.Build())
            : throw Refusal($"{place} has costs of single variables that are no multiple of those elsewhere in the model.");
    }

    /// <summary>The cost of each variable that has one.</summary>
    public IEnumerable<(int Variable, ColumnCost Cost)> Costs() => (terms ?? []).GroupBy(term => term.Vertex.Core!.Column)
        .Select(own => (own.Key, new ColumnCost([.. own.Select(term => AsCost(term.Weight, term.Vertex)!.Value)])));

    private static UnsupportedException Refusal(string reason) => new(UnsupportedException.Model, reason);

    private static CostTerm? AsCost(double weight, Vertex vertex)
    {
        if (vertex.Core is not { Kind: VertexKind.Leaf, Range: { IsBounded: true } range } || !double.IsFinite(weight))
            return null;
        if (vertex is { Kind: VertexKind.Product, Children: [var radix], Numbers: [> 1 and var exponent] } && weight > 0
            && (radix.Curve is AbsCurve ? radix.Children[0] : radix.Range.Lower >= 0 ? radix : null) is { IsAffine: true } argument)
        {
            return new CostTerm(weight, argument.Terms.Single().Weight, argument.Constant, exponent, null);
        }

        return CompositeCurve.Of(vertex) is { IsSmooth: true } curve && curve.IsDefinedOn(range)
            && curve.ShapeOn(range).HasFlag(weight > 0 ? Shape.Convex : Shape.Concave)
            && curve.At(range.Lower).IsFinite && curve.At(range.Upper).IsFinite
            ? new CostTerm(weight, 1, 0, 1, curve) : null;
    }
}
