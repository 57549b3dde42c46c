using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// A side such as 0.3 − (0.1 + 0.2) means 0, but arrives as −5.6e-17. What cancellation leaves is told from a tiny number that is meant,
/// such as 1e-17, by having only a few binary digits.
/// </summary>
internal static class Residues
{
    private const int MostDigits = 8;

    /// <summary>A residue is at most this share of each term of its row, with the variables at their bounds.</summary>
    private const double Share = 1e-14;

    /// <summary>A wider bound says nothing of a variable's size.</summary>
    private const double Widest = 1e6;

    public static Model Remove(Model model)
    {
        var rows = model.Constraints;
        if (!rows.Lower.Any(MayBeResidue) && !rows.Upper.Any(MayBeResidue))
            return model;

        // A row such as x ≥ 2⁻⁵² may be there to keep log(x) finite.
        var arguments = rows.NonlinearParts.Values.Append(model.Objective)
            .SelectMany(part => part.Expressions).SelectMany(expression => expression.Variables()).ToHashSet();
        double Clean(double side, int row) =>
            MayBeResidue(side) && rows.BodyOf(row) is var body && Math.Abs(side) <= Share * LeastTerm(body, model.Variables)
            && !(body is { IsLinear: true, Variables: [var only] } && arguments.Contains(only)) ? 0 : side;
        return model with { Constraints = rows with { Lower = [.. rows.Lower.Select(Clean)], Upper = [.. rows.Upper.Select(Clean)] } };
    }

    private static bool MayBeResidue(double side) =>
        Math.Abs(side) is > 0 and <= Share * Widest && double.IsInteger(Math.ScaleB(side, MostDigits - 1 - Math.ILogB(side)));

    /// <summary>A term that is not linear counts as its variables' sizes do, and a row with no terms as 1.</summary>
    private static double LeastTerm(Function body, VariableTable variables)
    {
        double SizeOf(int variable) => variables.RangeOf(variable) is { IsBounded: true, IsZero: false } range
            ? Math.Min(range.Magnitude, Widest) : 1;
        return body.LinearTerms().Select(term => Math.Abs(term.Coefficient) * SizeOf(term.Variable))
            .Concat(body.CurvedVariables().Select(variable => Math.Pow(Math.Min(SizeOf(variable), 1), 2)))
            .DefaultIfEmpty(1).Min();
    }
}
