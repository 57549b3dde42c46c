namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A template's twin, whose variables have the template's names.</summary>
internal static class TemplateTwin
{
    /// <summary>Null when the answer is ill-posed.</summary>
    /// <param name="quantityUnit">Of the template's continuous variables, what is 1 in the twin.</param>
    /// <param name="costUnit">The same for its objective. It is negative for a maximum.</param>
    public static Trial? Solve(string kind, object problem, Twin twin, double quantityUnit, double costUnit) =>
        TwinOracle.Solve(twin) is { } optimum
            ? new Trial(kind, Trial.ToJson(problem), optimum.ToAnswer(twin, costUnit, values => PointOf(twin, values, quantityUnit)))
            : null;

    public static double[] PointOf(Twin twin, IReadOnlyDictionary<string, double> values, double quantityUnit) =>
        [.. twin.Variables.Select(variable => values[variable.Name] / (variable.IsInteger ? 1 : quantityUnit))];
}
