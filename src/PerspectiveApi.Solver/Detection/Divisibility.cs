using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Detection;

/// <summary>A row of integers alone takes only multiples of its coefficients' greatest common divisor. Branching may never show that.</summary>
internal static class Divisibility
{
    /// <summary>The first row whose sides hold no such multiple.</summary>
    public static int? FindImpossibleRow(Model model) =>
        Enumerable.Range(0, model.Constraints.Count).Where(row => IsImpossible(model, row)).Cast<int?>().FirstOrDefault();

    private static bool IsImpossible(Model model, int row)
    {
        var (rows, divisor) = (model.Constraints, 0.0);
        var (lower, upper) = (rows.Lower[row], rows.Upper[row]);
        if (double.IsInfinity(upper - lower) || !rows.IsPlain(row)
            || !rows.Linear.TermsOf(row).All(term => model.Variables.IsIntegral(term.Variable)))
            return false;

        foreach (var coefficient in rows.Linear.CoefficientsOf(row))
            divisor = Divisor(divisor, Math.Abs(coefficient));

        // A divisor far below the row's numbers is only their rounding.
        var size = Math.Max(Vectors.MaxMagnitude(rows.Linear.CoefficientsOf(row)), Math.Max(Math.Abs(lower), Math.Abs(upper)));
        return divisor > 1e-4 * size && Math.Ceiling(lower / divisor - 0.01) > Math.Floor(upper / divisor + 0.01);
    }

    public static double Divisor(double a, double b) => b == 0 ? a : Divisor(b, a % b);
}
