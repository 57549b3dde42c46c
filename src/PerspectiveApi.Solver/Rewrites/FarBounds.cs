using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>Modelling tools and file formats write 1e20 or 1e30 for a bound that is not there.</summary>
internal static class FarBounds
{
    private const double None = 1e20;

    /// <summary>Beside another number of this size, such a bound is one of a model in very small units.</summary>
    private const double Comparable = 1e15;

    public static Model Remove(Model model)
    {
        var (variables, rows) = (model.Variables, model.Constraints);
        static bool HasFar(IEnumerable<double> ends) => ends.Any(end => Math.Abs(end) is >= None and < double.PositiveInfinity);
        if (!HasFar(variables.Lower) && !HasFar(variables.Upper) && !HasFar(rows.Lower) && !HasFar(rows.Upper))
            return model;
        double Largest(int row) => Vectors.MaxMagnitude(rows.Linear.CoefficientsOf(row));
        return model with
        {
            Variables = variables with
            {
                Lower = [.. variables.Lower.Zip(variables.Upper, (lower, upper) => -Open(-lower, -upper))],
                Upper = [.. variables.Upper.Zip(variables.Lower, Open)],
            },
            Constraints = rows with
            {
                Lower = [.. rows.Lower.Select((lower, row) => -Open(-lower, Math.Max(-rows.Upper[row], Largest(row))))],
                Upper = [.. rows.Upper.Select((upper, row) => Open(upper, Math.Max(rows.Lower[row], Largest(row))))],
            },
        };
    }

    private static double Open(double upper, double beside) => upper >= None && beside < Comparable ? double.PositiveInfinity : upper;
}
