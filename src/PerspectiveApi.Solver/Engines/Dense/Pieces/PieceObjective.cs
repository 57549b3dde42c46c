using System.Runtime.InteropServices;
using PerspectiveApi.Modeling.Quadratics;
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
        var (objective, sign) = (model.Objective, model.Sense == Sense.Maximize ? -1 : 1);
        var sum = substitution.AddLinear(
            new FunctionBuilder().AddConstant(objective.Constant), objective.Variables.AsSpan(), objective.Coefficients.AsSpan());
        List<Quadratic> others = [];
        foreach (var quadratic in objective.Quadratics)
        {
            if (quadratic is SumOfSquares squares)
                AddSquares(sum, squares, substitution);
            else
                others.Add(quadratic);
        }

        if (others.TrueForAll(quadratic => quadratic is SparseQuadratic sparse && sparse.First.SequenceEqual(sparse.Second)))
        {
            foreach (var (variable, coefficient) in others.Cast<SparseQuadratic>().SelectMany(sparse => sparse.First.Zip(sparse.Coefficients)))
                AddOwnSquare(sum, variable, coefficient, 0, substitution);
            return (sum.Build(), null);
        }

        // A whole matrix beside a sum of squares need not be convex by itself, and then its diagonal would mean nothing.
        int[] variables = [.. NonlinearVariables.Of(Function.Zero with { Quadratics = [.. others] }).Distinct().Order()];
        var columns = variables.Index()
            .SelectMany(pair => substitution.Terms[pair.Item].Select(term => (Owner: pair.Index, term.Position, term.Factor))).ToArray();
        if (others.Count < objective.Quadratics.Length || columns.Length > ObjectiveTerms.MaxStoredOrder
            || columns.DistinctBy(column => column.Position).Count() < columns.Length)
            return null;
        var whole = new DenseCurvature(Assemble(others, variables, sign), variables.Length);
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

    private static void AddSquares(FunctionBuilder sum, SumOfSquares squares, Substitution substitution)
    {
        var (rows, constants, weights) = squares;
        for (var square = 0; square < rows.Count; square++)
        {
            if (rows.VariablesOf(square) is [var variable] && rows.CoefficientsOf(square) is [var factor])
            {
                AddOwnSquare(sum, variable, weights[square] * factor * factor, constants[square] / factor, substitution);
                continue;
            }

            var affine =
                substitution.AddLinear(new FunctionBuilder().AddConstant(constants[square]), rows.VariablesOf(square), rows.CoefficientsOf(square));
            sum.AddSquare(affine.Build(), weights[square]);
        }
    }

    /// <summary>Adds weight·(variable + offset)², without the products of its pieces.</summary>
    private static void AddOwnSquare(FunctionBuilder sum, int variable, double weight, double offset, Substitution substitution)
    {
        offset += substitution.Origins[variable];
        sum.AddConstant(weight * offset * offset);
        foreach (var (position, factor) in substitution.Terms[variable])
            sum.AddProduct(position, position, weight * factor * factor).AddLinear(position, 2 * weight * offset * factor);
    }

    /// <summary>sign·Q over the given variables, which ascend.</summary>
    private static double[] Assemble(List<Quadratic> quadratics, int[] variables, int sign)
    {
        var (order, matrix) = (variables.Length, new double[variables.Length * variables.Length]);
        int Find(int variable) => Array.BinarySearch(variables, variable);
        foreach (var (first, second, coefficients) in quadratics.OfType<SparseQuadratic>())
        {
            for (var term = 0; term < first.Length; term++)
            {
                var (i, j) = (Find(first[term]), Find(second[term]));
                matrix[i * order + j] += sign * coefficients[term] / 2;
                matrix[j * order + i] += sign * coefficients[term] / 2;
            }
        }

        foreach (var dense in quadratics.OfType<DenseQuadratic>())
        {
            int[] at = [.. dense.Variables.Select(Find)];
            for (var i = 0; i < at.Length; i++)
            {
                for (var j = 0; j < at.Length; j++)
                    matrix[at[i] * order + at[j]] += sign * dense.Matrix[i * at.Length + j];
            }
        }

        return matrix;
    }
}
