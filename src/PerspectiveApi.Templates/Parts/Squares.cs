using System.Collections.Immutable;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Templates.Parts;

/// <summary>Makes large sums of squares in one pass, with no copy of their numbers but the model's own.</summary>
internal static class Squares
{
    /// <summary>weight·Σ (row·x + constant)², where x is the model's first variables.</summary>
    private static SumOfSquares Of(double[][] rows, IEnumerable<double> constants, double weight)
    {
        var count = rows.Sum(row => row.Length - row.AsSpan().Count(0.0));
        var (variables, coefficients) = (ImmutableArray.CreateBuilder<int>(count), ImmutableArray.CreateBuilder<double>(count));
        List<int> starts = [0];
        foreach (var row in rows)
        {
            for (var variable = 0; variable < row.Length; variable++)
            {
                if (row[variable] == 0)
                    continue;
                variables.Add(variable);
                coefficients.Add(row[variable]);
            }

            starts.Add(variables.Count);
        }

        var matrix = new SparseRows([.. starts], variables.DrainToImmutable(), coefficients.DrainToImmutable());
        return new SumOfSquares(matrix, [.. constants], [.. Enumerable.Repeat(weight, rows.Length)]);
    }

    /// <summary>The same added to a function. A row of zeros adds only its constant.</summary>
    public static FunctionBuilder AddSquares(this FunctionBuilder function, double[][] rows, double[] constants, double weight)
    {
        var isUsed = Enumerable.Range(0, rows.Length).ToLookup(row => Array.Exists(rows[row], entry => entry != 0));
        function.AddConstant(weight * isUsed[false].Sum(row => constants[row] * constants[row]));
        return isUsed[true].Any()
            ? function.AddQuadratic(Of([.. isUsed[true].Select(row => rows[row])], isUsed[true].Select(row => constants[row]), weight))
            : function;
    }
}
