namespace PerspectiveApi.Numerics;

/// <summary>Measures how far a symmetric matrix is from positive semidefinite, relative to its own diagonal.</summary>
public static class Definiteness
{
    /// <summary>A shift this small is lost in the rounding of a factorisation.</summary>
    public const double Negligible = 1e-12;

    /// <summary>
    /// The least ε, to within 10% from above, for which Q + ε·Diag(Q) is positive semidefinite: minus the smallest
    /// eigenvalue of the correlation matrix. It is 0 when <see cref="Negligible"/> is enough, and infinite when
    /// <paramref name="largest"/> is not. <paramref name="matrix"/> holds Q whole, by rows.
    /// </summary>
    public static double RequiredShift(ReadOnlySpan<double> matrix, int order, double largest)
    {
        var cholesky = new Cholesky();
        if (IsDefinite(matrix, order, Negligible, cholesky))
            return 0;
        if (!IsDefinite(matrix, order, largest, cholesky))
            return double.PositiveInfinity;
        var (tooSmall, enough) = (Negligible, largest);
        while (enough > 1.1 * tooSmall)
        {
            var shift = Math.Sqrt(tooSmall * enough);
            (tooSmall, enough) = IsDefinite(matrix, order, shift, cholesky) ? (tooSmall, shift) : (shift, enough);
        }

        return enough;
    }

    /// <summary>Whether Q + shift·Diag(Q) is positive definite, but for rows of zeros.</summary>
    public static bool IsDefinite(ReadOnlySpan<double> matrix, int order, double shift) => IsDefinite(matrix, order, shift, new Cholesky());

    private static bool IsDefinite(ReadOnlySpan<double> matrix, int order, double shift, Cholesky cholesky)
    {
        cholesky.Reset(order);
        for (var i = 0; i < order; i++)
        {
            var row = matrix.Slice(i * order, order);
            row.CopyTo(cholesky.Row(i));
            var isZero = row[i] == 0 && !row.ContainsAnyExcept(0.0);
            cholesky.Row(i)[i] = isZero ? 1 : row[i] * (1 + shift);
        }

        return cholesky.TryFactor();
    }
}
