namespace PerspectiveApi.Templates.Portfolio.Risk;

/// <summary>How coarsely the entries of a covariance were rounded, as far as their values show it.</summary>
/// <param name="Step">
/// The number that every entry is a multiple of, or 0. Unlike a count of decimals, it survives a change of units.
/// </param>
/// <param name="Digits">The significant digits that are enough for every entry, or 0 when that is more than single precision has.</param>
internal sealed record Rounding(double Step, int Digits)
{
    /// <summary>A few roundings to single precision. Any matrix may have been through it, and rescaling hides the traces.</summary>
    private const double SinglePrecision = 4.0 / (1 << 24);

    /// <summary>The relative error of a decimal that was parsed and then rescaled once or twice.</summary>
    private const double DoublePrecision = 5e-16;

    private const int MostDigits = 7;

    public static Rounding Of(double[] matrix, int order)
    {
        var leastVariance = double.PositiveInfinity;
        for (var i = 0; i < order; i++)
        {
            if (matrix[i * order + i] > 0)
                leastVariance = Math.Min(leastVariance, matrix[i * order + i]);
        }

        return new Rounding(CommonStep(matrix, leastVariance), SignificantDigits(matrix));
    }

    /// <summary>How far an entry may be from the number that was rounded to it.</summary>
    public double ErrorOf(double entry)
    {
        var lastDigit = Digits == 0 || entry == 0 ? 0 : Decade(entry) * Math.Pow(10, 1 - Digits);
        return Math.Max(Math.Max(Step, lastDigit) / 2, SinglePrecision * Math.Abs(entry));
    }

    /// <summary>The greatest common divisor of the entries, unless it is too fine to matter beside <paramref name="variance"/>.</summary>
    private static double CommonStep(double[] matrix, double variance)
    {
        var step = variance;
        foreach (var entry in matrix)
        {
            var divisor = CommonDivisor(Math.Abs(entry), step);
            if (!(divisor > 1e-7 * variance))
                return 0;
            step = variance / Math.Round(variance / divisor); // Sheds the error that Euclid's steps gathered.
        }

        return step;
    }

    /// <summary>Euclid's algorithm on inexact numbers: a remainder within its own error is 0.</summary>
    private static double CommonDivisor(double dividend, double divisor)
    {
        var (dividendError, divisorError) = (DoublePrecision * dividend, DoublePrecision * divisor);
        while (true)
        {
            var quotient = Math.Round(dividend / divisor);
            var remainder = Math.Abs(Math.FusedMultiplyAdd(-quotient, divisor, dividend));
            var error = dividendError + quotient * divisorError;
            if (!(remainder > error))
                return divisor;
            (dividend, dividendError, divisor, divisorError) = (divisor, divisorError, remainder, error);
        }
    }

    private static int SignificantDigits(double[] matrix)
    {
        var (digits, power) = (1, 1.0);
        foreach (var entry in matrix)
        {
            var leading = entry == 0 ? 0 : Math.Abs(entry) / Decade(entry);
            while (Math.Abs(leading * power - Math.Round(leading * power)) > 1e-13 * power)
            {
                (digits, power) = (digits + 1, power * 10);
                if (digits > MostDigits)
                    return 0;
            }
        }

        return digits;
    }

    /// <summary>The place of the first digit; 0.99999999999999989 counts as 1.</summary>
    private static double Decade(double entry) => Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(entry)) + 1e-12));
}
