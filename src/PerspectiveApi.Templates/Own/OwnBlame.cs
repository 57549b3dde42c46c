using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Own;

/// <summary>Says that a template has a solution until the problem's own rules are added.</summary>
internal static class OwnBlame
{
    private const string Code = "own-rules";

    /// <param name="conflict">That of the whole problem, if it is known.</param>
    /// <param name="miss">The template's account of how near it can come under the rules, if it has one.</param>
    public static Warning Blame(this OwnRules own, Conflict? conflict, string? miss)
    {
        var rows = (conflict?.Constraints ?? []).Intersect(own.Rows.Select(rule => rule.Row.Name)).ToList();
        var variables = (conflict?.Bounds ?? []).Select(bound => bound.Variable).Intersect(own.Variables.Select(variable => variable.Name)).ToList();
        string?[] parts =
        [
            rows.Count > 0 ? NameIndex.List("constraint", "constraints", rows) : null,
            variables.Count > 0 ? $"the bounds of {NameIndex.List("variable", "variables", variables)}" : null,
        ];
        var named = rows.Count + variables.Count > 0 ? $" Of those, the conflict has {string.Join(", and ", parts.OfType<string>())}." : "";
        return new Warning(Code, $"There is a solution without the problem's own variables and constraints.{named} {miss}".TrimEnd());
    }
}
