using System.Runtime.InteropServices;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Rewrites a quadratic objective in pieces p, where x = origin + Ep. Substituting alone would give E'QE, which is singular and leaves no room
/// for a diagonal. But the product of two pieces of one variable is 0 in every solution, so with Q = D + R the matrix may as well be
/// <code>
///   E'RE + Diag(E'DE)
/// </code>
/// and then each piece has its variable's share of D.
/// </summary>
internal static class PieceObjective
{
    /// <summary>The objective, and the diagonal by piece unless its own squares are that. Null when the matrix would be too large.</summary>
    /// <param name="split">Gives the diagonal of a whole matrix.</param>
    public static (Function Objective, double[]? Diagonal)? TryBuild(Model model, Substitution substitution, Func<Curvature, double[]> split)
    {
        var (objective, sign) = (model.Objective, model.Sign);
        var sum = substitution.Rewrite(objective);
        foreach (var (affine, weight) in objective.Squares())
        {
            if (affine is { Variables: [var variable], Coefficients: [var factor] })
                AddOwnSquare(sum, variable, weight * factor * factor, affine.Constant / factor, substitution);
            else
                sum.AddSquare(substitution.Rewrite(affine).Build(), weight);
        }

        var others = objective.Quadratics.Where(quadratic => quadratic is not SumOfSquares).ToList();
        if (others.TrueForAll(quadratic => quadratic is SparseQuadratic sparse && sparse.First.SequenceEqual(sparse.Second)))
        {
            foreach (var (variable, _, coefficient) in objective.Products())
                AddOwnSquare(sum, variable, coefficient, 0, substitution);
            return (sum.Build(), null);
        }

        // A whole matrix beside a sum of squares need not be convex by itself, and then its diagonal would mean nothing.
        int[] variables = [.. objective.CurvedVariables().Order()];
        var columns = variables.Index()
            .SelectMany(pair => substitution.Terms[pair.Item].Select(term => (Owner: pair.Index, term.Position, term.Factor))).ToArray();
        if (others.Count < objective.Quadratics.Length || columns.Length > ObjectiveTerms.MaxStoredOrder
            || columns.DistinctBy(column => column.Position).Count() < columns.Length)
            return null;
        int[] places = [.. Enumerable.Range(0, model.Variables.Count).Select(variable => Array.BinarySearch(variables, variable))];
        var whole = new DenseCurvature(ObjectiveTerms.Assemble(others, places, [.. variables.Select(_ => 1.0)], sign), variables.Length);
        var d = split(whole);
        var origins = Array.ConvertAll(variables, variable => substitution.Origins[variable]);
        double[] pulls = [.. variables.Select((_, owner) => sign * Vectors.Dot(origins, whole.Column(owner)))];
        var (matrix, diagonal, entry) = (new double[columns.Length * columns.Length], new double[substitution.Kept.Length], 0);
        foreach (var (owner, position, factor) in columns)
        {
            var source = whole.Column(owner);
            foreach (var other in columns)
                matrix[entry++] =
                    sign * (factor * other.Factor) * (source[other.Owner] - (other.Owner == owner && other.Position != position ? d[owner] : 0));
            diagonal[position] = factor * factor * d[owner];
            sum.AddLinear(position, 2 * factor * pulls[owner]);
        }

        var rewritten = new DenseQuadratic([.. columns.Select(column => column.Position)], ImmutableCollectionsMarshal.AsImmutableArray(matrix));
        return (sum.AddConstant(Vectors.Dot(origins, pulls)).AddQuadratic(rewritten).Build(), diagonal);
    }

    /// <summary>Adds weight·(variable + offset)², without the products of its pieces.</summary>
    private static void AddOwnSquare(FunctionBuilder sum, int variable, double weight, double offset, Substitution substitution)
    {
        offset += substitution.Origins[variable];
        sum.AddConstant(weight * offset * offset);
        foreach (var (position, factor) in substitution.Terms[variable])
            sum.AddProduct(position, position, weight * factor * factor).AddLinear(position, 2 * weight * offset * factor);
    }
}
