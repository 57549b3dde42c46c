using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics.Sparse;

namespace PerspectiveApi.Solving.Engines.Scip;

/// <summary>
/// Writes convex quadratics with cross terms as sums of squares. This build of SCIP has no eigenvalue routine, so it would take
/// them for nonconvex and branch on their products.
/// </summary>
internal static class ScipSquares
{
    /// <summary>The share of the diagonal that is added to cover the rounding of a singular matrix.</summary>
    private const double Shift = 1e-12;

    /// <summary>A square with less than this share of every diagonal entry comes from the shift.</summary>
    private const double Negligible = 1e-10;

    public static void Factor(ModelDraft draft)
    {
        draft.Objective = Factored(draft.Objective, draft.Sense == Sense.Maximize ? -1 : 1);
        draft.SplitRanges(row => !row.Body.Quadratics.IsEmpty);
        draft.RewriteRows(row => row.Body.IsLinear || row.Lower == row.Upper ? row : row with { Body = Factored(row.Body, row.HasUpper ? 1 : -1) });
    }

    /// <param name="sign">1 for a function that should be convex, −1 for a concave one. Any other stays as it is.</param>
    private static Function Factored(Function function, int sign)
    {
        var products = function.Products().ToList();
        if (products.TrueForAll(term => term.First == term.Second))
            return function;
        var variables = products.SelectMany(term => new[] { term.First, term.Second }).Distinct().ToList();
        var positions = variables.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        var diagonal = new double[variables.Count];
        foreach (var (variable, _, coefficient) in products.Where(term => term.First == term.Second))
            diagonal[positions[variable]] += sign * coefficient;
        if (Array.Exists(diagonal, entry => entry <= 0))
            return function;

        var factors = new SparseLdl(
            variables.Count, [.. products.Select(term => positions[term.First])], [.. products.Select(term => positions[term.Second])]);
        factors.Load([.. products.Select(term => sign * term.Coefficient / (term.First == term.Second ? 1 : 2))]);
        if (factors.Factor(Array.ConvertAll(diagonal, entry => Shift * entry)) > 0)
            return function;

        var squares = new FunctionBuilder();
        foreach (var (affine, weight) in function.Squares())
            squares.AddSquare(affine, weight);
        foreach (var (pivot, indices, values) in Enumerable.Range(0, variables.Count).Select(factors.Term))
        {
            var entries = indices.Zip(values).ToList();
            if (entries.TrueForAll(entry => pivot * entry.Second * entry.Second < Negligible * diagonal[entry.First]))
                continue;
            var affine = entries.Aggregate(new FunctionBuilder(), (sum, entry) => sum.AddLinear(variables[entry.First], entry.Second));
            squares.AddSquare(affine.Build(), sign * pivot);
        }

        return function with { Quadratics = squares.Build().Quadratics };
    }
}
