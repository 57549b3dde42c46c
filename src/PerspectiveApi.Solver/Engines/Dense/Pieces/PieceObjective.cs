using System.Runtime.InteropServices;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Rewrites an objective or a row in pieces p, where x = origin + Ep. Substituting alone would give E'QE, which is singular and leaves no room
/// for a diagonal. But the product of two pieces of one variable is 0 in every solution, so with Q = D + R the matrix may as well be
/// <code>
///   E'RE + Diag(E'DE)
/// </code>
/// and then each piece has its variable's share of D. In the same way any function g of one variable becomes g(origin) plus, for each piece,
/// g(start + piece) − g(start).
/// </summary>
internal static class PieceObjective
{
    /// <summary>The function, and the diagonal by piece unless its own squares are that. Null when it cannot be written so.</summary>
    /// <param name="split">Gives the diagonal of a whole matrix.</param>
    /// <param name="sign">Makes the function convex.</param>
    public static (Function Objective, double[]? Diagonal)? TryBuild(
        Function objective, int sign, Substitution substitution, Func<Curvature, double[]> split)
    {
        var sum = substitution.Rewrite(objective);
        if (!objective.Expressions.All(expression => TryAddOwnTerm(sum, expression, substitution)))
            return null;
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
        int[] variables = [.. (objective with { Expressions = [] }).CurvedVariables().Order()];
        var columns = variables.Index()
            .SelectMany(pair => substitution.Terms[pair.Item].Select(term => (Owner: pair.Index, term.Position, term.Factor, term.Start)))
            .ToArray();
        if (others.Count < objective.Quadratics.Length || columns.Length > ObjectiveTerms.MaxStoredOrder
            || columns.DistinctBy(column => column.Position).Count() < columns.Length)
            return null;
        int[] places = [.. Enumerable.Range(0, substitution.Origins.Length).Select(variable => Array.BinarySearch(variables, variable))];
        var whole = new DenseCurvature(ObjectiveTerms.Assemble(others, places, [.. variables.Select(_ => 1.0)], sign), variables.Length);
        var d = split(whole);
        var origins = Array.ConvertAll(variables, variable => substitution.Origins[variable]);
        double[] pulls = [.. variables.Select((_, owner) => sign * Vectors.Dot(origins, whole.Column(owner)))];
        var (matrix, diagonal, entry) = (new double[columns.Length * columns.Length], new double[substitution.Count], 0);
        foreach (var (owner, position, factor, start) in columns)
        {
            var source = whole.Column(owner);
            foreach (var other in columns)
                matrix[entry++] =
                    sign * (factor * other.Factor) * (source[other.Owner] - (other.Owner == owner && other.Position != position ? d[owner] : 0));
            diagonal[position] = factor * factor * d[owner];
            sum.AddLinear(position, 2 * factor * (pulls[owner] + sign * d[owner] * (start - origins[owner])));
        }

        var rewritten = new DenseQuadratic([.. columns.Select(column => column.Position)], ImmutableCollectionsMarshal.AsImmutableArray(matrix));
        return (sum.AddConstant(Vectors.Dot(origins, pulls)).AddQuadratic(rewritten).Build(), diagonal);
    }

    /// <summary>Adds weight·(variable + offset)², without the products of its pieces.</summary>
    private static void AddOwnSquare(FunctionBuilder sum, int variable, double weight, double offset, Substitution substitution)
    {
        sum.AddConstant(weight * (offset + substitution.Origins[variable]) * (offset + substitution.Origins[variable]));
        foreach (var (position, factor, start, _) in substitution.Terms[variable])
            sum.AddProduct(position, position, weight * factor * factor).AddLinear(position, 2 * weight * (offset + start) * factor);
    }

    /// <summary>False for an expression of several variables, or one that has no value where a piece starts.</summary>
    private static bool TryAddOwnTerm(FunctionBuilder sum, Expression expression, Substitution substitution)
    {
        if (expression.Variables().Distinct().ToList() is not [var variable])
            return false;
        Expression With(Instruction[] argument) =>
            new([.. expression.Program.SelectMany(step => step.Operation == Operation.Variable ? argument : [step])]);
        double At(double x) => With([new(Operation.Number, Number: x)]).Evaluate([]);
        if (substitution.Terms[variable] is [{ Factor: 1, Start: 0, IsBinary: false } same] && substitution.Origins[variable] == 0)
        {
            sum.AddExpression(With([new(Operation.Variable, same.Position)]));
            return true;
        }

        var constant = At(substitution.Origins[variable]);
        foreach (var (position, factor, start, isBinary) in substitution.Terms[variable])
        {
            var rise = isBinary ? At(start + factor) - At(start) : -At(start);
            if (!double.IsFinite(rise + constant))
                return false;
            Instruction[] argument =
            [
                new(Operation.Number, Number: start), new(Operation.Number, Number: factor), new(Operation.Variable, position),
                new(Operation.Multiply), new(Operation.Add),
            ];
            _ = isBinary ? sum.AddLinear(position, rise) : sum.AddExpression(With(argument));
            constant += isBinary ? 0 : rise;
        }

        sum.AddConstant(constant);
        return true;
    }
}
