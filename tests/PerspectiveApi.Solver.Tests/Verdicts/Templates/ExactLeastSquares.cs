using System.Numerics;

namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Least squares with a ridge, in whole multiples of 2⁻¹²⁸, so that no condition number matters.</summary>
internal sealed class ExactLeastSquares
{
    private const int FractionBits = 128;

    private readonly int target;

    /// <summary>The products of the columns and the target with each other, with the ridges on the diagonal.</summary>
    private readonly BigInteger[][] gram;

    public ExactLeastSquares(IReadOnlyList<double[]> columns, double[] targets, double[] ridges)
    {
        target = columns.Count;
        var exact = columns.Append(targets).Select(column => Array.ConvertAll(column, ToWhole)).ToList();
        gram = [.. exact.Select(first => exact.Select(second => Dot(first, second)).ToArray())];
        foreach (var (column, ridge) in ridges.Index())
            gram[column][column] += ToWhole(ridge) << FractionBits;
    }

    /// <summary>The least cost with these columns, and the coefficient of every column. Null when they are linearly dependent.</summary>
    public (double Cost, double[] Coefficients)? Fit(int[] support)
    {
        // Bareiss's elimination divides exactly. It leaves the coefficients and the cost in the last column, each times the determinant.
        int[] chosen = [.. support, target];
        var matrix = Array.ConvertAll(chosen, row => Array.ConvertAll(chosen, column => gram[row][column]));
        var determinant = BigInteger.One;
        for (var pivot = 0; pivot < support.Length; pivot++)
        {
            var source = matrix[pivot];
            if (source[pivot].IsZero)
                return null;
            foreach (var line in matrix.Where(line => line != source))
            {
                for (var column = pivot + 1; column < chosen.Length; column++)
                    line[column] = (source[pivot] * line[column] - line[pivot] * source[column]) / determinant;
            }

            determinant = source[pivot];
        }

        var coefficients = new double[target];
        foreach (var (position, column) in support.Index())
            coefficients[column] = Quotient(matrix[position][^1], determinant);
        return (Quotient(matrix[^1][^1], determinant << (2 * FractionBits)), coefficients);
    }

    public double CostOf(double[] coefficients)
    {
        BigInteger[] direction = [.. coefficients.Select(ToWhole), ToWhole(-1)];
        return Quotient(Dot(direction, Array.ConvertAll(gram, line => Dot(line, direction))), BigInteger.One << (4 * FractionBits));
    }

    private static BigInteger ToWhole(double value) => new(Math.ScaleB(value, FractionBits));

    private static BigInteger Dot(BigInteger[] first, BigInteger[] second) => first.Zip(second, BigInteger.Multiply).Aggregate(BigInteger.Add);

    private static double Quotient(BigInteger numerator, BigInteger denominator)
    {
        const int KeptBits = 64;
        var shift = (int)(KeptBits + denominator.GetBitLength() - numerator.GetBitLength());
        return Math.ScaleB((double)((numerator << shift) / denominator), -shift);
    }
}
