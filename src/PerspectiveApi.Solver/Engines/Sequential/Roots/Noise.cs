using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>Beside a point where r and v are both 0, an error that the rows tolerate can have any ratio. This keeps such points out.</summary>
internal static class Noise
{
    /// <summary>A return below this share of those being searched may come from the rows' tolerance alone.</summary>
    private const double LeastShare = 1e-6;

    /// <summary>How far a solution with the usual return may break a row. The ratio magnifies that by as much as the return is smaller.</summary>
    private const double Violation = 1e-7;

    /// <summary>How far rounding alone makes a solution break a row.</summary>
    private const double Rounding = 1e-14;

    /// <summary>From now on, a positive return counts only where it is more than noise.</summary>
    /// <param name="searched">The size of the returns being searched.</param>
    /// <param name="usual">The return of a solution of ordinary size.</param>
    public static void Reject(RatioForm form, Subproblems solves, double searched, double usual) => solves.HasRatio = values =>
    {
        var gain = form.ReturnAt(values);
        bool KeepsRows() => SolutionChecker.MaxViolation(solves.Run.Model, values) <= Math.Max(Violation * gain / usual, Rounding);
        return gain <= 0 || (gain >= LeastShare * searched && (solves.IsRelaxed || KeepsRows()));
    };
}
