using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>
/// The solutions with no variance. Where one has a positive return, r/√v has no finite best. Beside one where r is 0 too, an error that the
/// rows tolerate can have any ratio.
/// </summary>
internal static class Riskless
{
    /// <summary>The share of their summed sizes by which terms that cancel can miss 0, from the rounding of their own coefficients.</summary>
    private const double Rounding = 1e-15;

    /// <summary>The same for the inside of a square, whose variables come from solving a linear system.</summary>
    private const double SolvedRounding = 1e-13;

    /// <summary>A return below this share of the usual one may be no more than a solver's noise.</summary>
    private const double LeastShare = 1e-9;

    /// <summary>A return below this share of those being searched may come from the rows' tolerance alone.</summary>
    private const double LeastSearched = 1e-6;

    /// <summary>How far a solution with the usual return may break a row. The ratio magnifies that by as much as the return is smaller.</summary>
    private const double Violation = 1e-7;

    /// <summary>How far rounding alone makes a solution break a row.</summary>
    private const double RoundedViolation = 1e-14;

    /// <summary>If v is 0 at some values, holds its variables there and maximises r over the others.</summary>
    /// <param name="usualReturn">What a return is judged against.</param>
    /// <returns>Null when that gives no such solution.</returns>
    public static double[]? FindGain(RatioForm form, Subproblems solves, double[] held, double usualReturn)
    {
        if (!Array.TrueForAll(held, double.IsFinite) || !IsRiskless(form, held))
            return null;
        var problem = form.Minimising(1, 0);
        var draft = new ModelDraft(problem.Keeping(form.Numerator, new Interval(-usualReturn, double.PositiveInfinity)).Model);
        foreach (var variable in form.Denominator.NonlinearVariables().Concat(form.Denominator.Variables).Distinct())
            draft.Keep($"riskless[{variable}]", Function.Zero.Plus(variable, 1), Interval.At(held[variable]));
        var found = solves.Search(problem with { Model = draft.Build() }, gap: 0.5, absoluteGap: 0, isSearch: false);
        return Numerators.IsNegative(form, found) && found.Solution!.Values is var values
            && form.ReturnAt(values) > LeastShare * usualReturn && IsRiskless(form, values) ? values : null;
    }

    /// <summary>Whether v is 0, but for rounding beside the terms that were summed to get it.</summary>
    public static bool IsRiskless(RatioForm form, double[] values)
    {
        double SizeOf(Function affine) =>
            Math.Abs(affine.Constant) + affine.LinearTerms().Sum(term => Math.Abs(term.Coefficient * values[term.Variable]));
        var variance = form.Denominator;
        var terms = SizeOf(variance) + variance.Products().Sum(term => Math.Abs(term.Coefficient * values[term.First] * values[term.Second]));
        var squares = variance.Squares().Sum(square => Math.Abs(square.Weight) * Math.Pow(SolvedRounding * SizeOf(square.Affine), 2));
        return variance.Evaluate(values).Value <= Rounding * terms + squares;
    }

    public static Findings Verdict(RatioForm form, Subproblems solves, double[] values)
    {
        var numerator = solves.Run.ToObjective(-form.ReturnAt(values));
        solves.Run.Warnings.Add(new Warning("riskless-return",
            $"The ratio has no finite best. Its denominator is 0 and its numerator is {numerator:g6} at this point, which meets every constraint: "
            + $"{Denominators.Describe(form, values)}. For a Sharpe ratio, that is a portfolio with no risk and a positive excess return."));
        return new Findings { IsUnbounded = true, Nodes = solves.Nodes };
    }

    /// <summary>From now on, a positive return counts only where it is more than noise.</summary>
    /// <param name="searched">The size of the returns being searched.</param>
    /// <param name="usual">The return of a solution of ordinary size.</param>
    public static void RejectNoise(RatioForm form, Subproblems solves, double searched, double usual) => solves.HasRatio = values =>
    {
        var gain = form.ReturnAt(values);
        bool KeepsRows() => SolutionChecker.MaxViolation(solves.Run.Model, values) <= Math.Max(Violation * gain / usual, RoundedViolation);
        return gain <= 0 || (gain >= LeastSearched * searched && (solves.IsRelaxed || KeepsRows()));
    };
}
