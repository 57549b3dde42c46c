using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>Looks for a solution with a positive return and no variance, at which r/√v has no finite value.</summary>
internal static class Riskless
{
    public const string WarningCode = "riskless-return";

    /// <summary>The share of their summed sizes by which terms that cancel can miss 0, from the rounding of their own coefficients.</summary>
    private const double Rounding = 1e-15;

    /// <summary>The same for the inside of a square, whose variables come from solving a linear system.</summary>
    private const double SolvedRounding = 1e-13;

    /// <summary>A return below this share of the usual one may be no more than a solver's noise.</summary>
    private const double LeastShare = 1e-9;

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
        solves.Run.Warnings.Add(new Warning(WarningCode,
            $"The ratio has no finite best. Its denominator is 0 and its numerator is {numerator:g6} at this point, which meets every constraint: "
            + $"{Denominators.Describe(form, values)}. For a Sharpe ratio, that is a portfolio with no risk and a positive excess return."));
        return new Findings { IsUnbounded = true, Nodes = solves.Nodes };
    }
}
