using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>Writes t'Ft, for a semidefinite F and affine t, as Σ dₖ·(lₖ't)². F = Σ dₖ·lₖlₖ' comes from symmetric elimination with pivoting.</summary>
internal static class BlockSquares
{
    /// <summary>The work grows with the square of the order times the length of the sums.</summary>
    private const int LargestOrder = 300;

    /// <summary>Null when F is too large, or is indefinite.</summary>
    /// <param name="valueOf">The affine function that stands for a variable of the products.</param>
    public static List<(Function Affine, double Weight)>? Of(List<(int First, int Second, double Coefficient)> products, Func<int, Function> valueOf)
    {
        int[] members = [.. products.SelectMany(product => new[] { product.First, product.Second }).Distinct()];
        if (members.Length > LargestOrder)
            return null;
        var places = members.Index().ToDictionary(member => member.Item, member => member.Index);
        var matrix = Array.ConvertAll(members, _ => new double[members.Length]);
        foreach (var (first, second, coefficient) in products)
        {
            matrix[places[first]][places[second]] += coefficient / 2;
            matrix[places[second]][places[first]] += coefficient / 2;
        }

        var sums = Array.ConvertAll(members, member => valueOf(member));
        return Eliminate(matrix)?.ConvertAll(factor => (Combine(factor.Column, sums), factor.Pivot));
    }

    /// <summary>Each pivot is the largest share that is left of its own diagonal entry, so units do not matter.</summary>
    private static List<(double[] Column, double Pivot)>? Eliminate(double[][] matrix)
    {
        var all = Enumerable.Range(0, matrix.Length).ToList();
        var (diagonal, factors) = (all.ConvertAll(i => matrix[i][i]), new List<(double[], double)>());
        if (!diagonal.TrueForAll(entry => entry * diagonal[0] > 0))
            return null;
        while (all.MaxBy(i => matrix[i][i] / diagonal[i]) is var next && matrix[next][next] / diagonal[next] > Definiteness.Negligible)
        {
            var pivot = matrix[next][next];
            var column = Array.ConvertAll(matrix[next], entry => entry / pivot);
            all.ForEach(i => Vectors.AddScaled(-pivot * column[i], column, matrix[i]));
            all.ForEach(i => matrix[i][next] = matrix[next][i] = 0);
            factors.Add((column, pivot));
        }

        bool IsRounding(int i, int j) => Math.Abs(matrix[i][j]) <= Definiteness.Negligible * Math.Sqrt(diagonal[i] * diagonal[j]);
        return all.TrueForAll(i => all.TrueForAll(j => IsRounding(i, j))) ? factors : null;
    }

    private static Function Combine(double[] weights, Function[] sums)
    {
        var slopes = new double[sums.Max(sum => sum.Variables.IsEmpty ? 0 : sum.Variables[^1] + 1)];
        var combined = new FunctionBuilder();
        foreach (var (weight, sum) in weights.Zip(sums).Where(pair => pair.First != 0))
        {
            combined.AddConstant(weight * sum.Constant);
            for (var term = 0; term < sum.Variables.Length; term++)
                slopes[sum.Variables[term]] += weight * sum.Coefficients[term];
        }

        for (var variable = 0; variable < slopes.Length; variable++)
            combined.AddLinear(variable, slopes[variable]);
        return combined.Build();
    }
}
