namespace PerspectiveApi.Modeling.Results;

/// <summary>The duals of the continuous variables' bounds, with the integers and the on/off states fixed.</summary>
internal static class BoundPrices
{
    /// <summary>A value is at a bound within this share of its size, or of its range if that is less than 1.</summary>
    private const double Active = 1e-7;

    /// <summary>
    /// For each continuous variable, ∇f − Σ dual·∇row where that presses it against a bound, and otherwise 0. The bounds of a variable that
    /// is off do not hold it. One whose slope is not known, as at a kink, is left out.
    /// </summary>
    public static IEnumerable<(int Variable, double Price)> Of(Model model, IReadOnlyDictionary<string, double> fixedDuals, double[] values)
    {
        var variables = model.Variables;
        var slopes = model.ReducedCosts(fixedDuals, values);
        bool IsOn(int variable) => !variables.HasIndicator(variable) || values[variables.Indicators[variable]] != 0;
        bool IsAt(int variable, double bound) => IsOn(variable) && Math.Abs(values[variable] - bound)
            <= Active * Math.Max(Math.Abs(values[variable]), Math.Min(1, variables.Upper[variable] - variables.Lower[variable]));
        for (var variable = 0; variable < variables.Count; variable++)
        {
            var (isAtLower, isAtUpper) = (IsAt(variable, variables.Lower[variable]), IsAt(variable, variables.Upper[variable]));
            if (variables.IsIntegral(variable) || (!double.IsFinite(slopes[variable]) && (isAtLower || isAtUpper)))
                continue;
            yield return (variable, (model.Sign * slopes[variable] > 0 ? isAtLower : isAtUpper) ? slopes[variable] + 0.0 : 0);
        }
    }
}
