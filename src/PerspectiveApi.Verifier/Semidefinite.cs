using System.Numerics;

namespace PerspectiveApi.Verifying;

/// <summary>
/// Proves that Q − D is positive semidefinite on n variables, by one Cholesky factorisation in floating point. Let sᵢ² be the sum of the sizes
/// of the terms of diagonal entry i. Summing entry (i, j) errs by at most a·u·sᵢ·sⱼ, where u = 2⁻⁵³ and a follows from the number of terms.
/// A factorisation that ends is exact for a matrix within a further (n + 1)·u·sᵢ·sⱼ, to first order (Higham, Accuracy and Stability of
/// Numerical Algorithms, theorem 10.5). Since (Σ sᵢ·|xᵢ|)² ≤ n·Σ sᵢ²·xᵢ², it is enough to take n·(n + 1 + a)·u·sᵢ² off the diagonal first.
/// This takes twice that.
/// </summary>
internal static class Semidefinite
{
    public const int MostOrder = 5000;

    /// <summary>With every weight and sᵢ² between these, what underflow loses is far inside the factor of two.</summary>
    private const double Smallest = 1e-100;
    private const double Largest = 1e100;

    /// <summary>The share of sᵢ² that is taken off. The squares' terms add up to at most sᵢ·sⱼ, and each part's product to twice that.</summary>
    public static double Allowance(int order, int squares, int parts) =>
        Outward.Spacing * order * (order + 1 + (squares + parts + 5.0) * (1 + 2 * parts));

    /// <param name="places">Where each variable stands in the diagonal, or −1.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Holds(Cost cost, List<(int Variable, double Entry)> diagonal, int[] places, Action watch)
    {
        double[][] lower = [.. diagonal.Select((_, place) => new double[place + 1])];
        double[] sizes = [.. diagonal.Select(own => Math.Abs(cost.Own[own.Variable]) + Math.Abs(own.Entry))];
        var vector = new double[lower.Length];
        foreach (var (terms, _, weight) in cost.Squares)
        {
            if (weight != 0 && !IsModerate(Math.Abs(weight)))
                return false;
            watch();
            Gather(terms, places, vector);
            for (var i = 0; i < lower.Length; i++)
            {
                sizes[i] += Math.Abs(weight * vector[i] * vector[i]);
                if (vector[i] != 0)
                    AddScaled(weight * vector[i], vector, lower[i]);
            }
        }

        var parts = diagonal.Select(own => cost.ProductsOf[own.Variable]?.Count ?? 0).DefaultIfEmpty().Max();
        var (allowance, roots) = (Allowance(lower.Length, cost.Squares.Count, parts), Array.ConvertAll(sizes, Math.Sqrt));
        for (var i = 0; i < lower.Length; i++)
        {
            foreach (var (others, factor) in cost.ProductsOf[diagonal[i].Variable] ?? [])
            {
                Gather(others, places, vector);
                for (var j = 0; j < i; j++)
                {
                    if (Math.Abs(factor / 2 * vector[j]) > 2 * roots[i] * roots[j])
                        return false;
                    lower[i][j] += factor / 2 * vector[j];
                }
            }

            lower[i][i] += cost.Own[diagonal[i].Variable] - diagonal[i].Entry - allowance * sizes[i];
            watch();
            if (!IsModerate(sizes[i]) || !TryFactorRow(lower, i))
                return false;
        }

        return true;
    }

    private static bool IsModerate(double size) => size is >= Smallest and <= Largest;

    private static void Gather(Row row, int[] places, double[] vector)
    {
        Array.Clear(vector);
        var variables = row.Variables.Span;
        var coefficients = row.Coefficients.Span;
        for (var term = 0; term < variables.Length; term++)
        {
            if (places[variables[term]] is >= 0 and var place)
                vector[place] = coefficients[term];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryFactorRow(double[][] lower, int i)
    {
        var row = lower[i];
        for (var j = 0; j < i; j++)
            row[j] = (row[j] - Dot(row, lower[j], j)) / lower[j][j];
        row[i] = Math.Sqrt(row[i] - Dot(row, row, i));
        return row[i] > 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(double[] a, double[] b, int count)
    {
        var (sums, k) = (Vector<double>.Zero, 0);
        for (; k + Vector<double>.Count <= count; k += Vector<double>.Count)
            sums += new Vector<double>(a, k) * new Vector<double>(b, k);
        var sum = Vector.Sum(sums);
        for (; k < count; k++)
            sum += a[k] * b[k];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled(double factor, double[] source, double[] target)
    {
        var k = 0;
        for (; k + Vector<double>.Count <= target.Length; k += Vector<double>.Count)
            (new Vector<double>(target, k) + factor * new Vector<double>(source, k)).CopyTo(target, k);
        for (; k < target.Length; k++)
            target[k] += factor * source[k];
    }
}
