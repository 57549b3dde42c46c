using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation.Requests;

/// <summary>The fields that every template takes.</summary>
internal abstract record TemplateProblem
{
    [Description("Variables of your own, as in a general problem. An indicator may be one of the template's binaries.")]
    public Variable[]? Variables { get; init; }

    [Description("Constraints of your own, as in a general problem. They may use the template's variables and yours.")]
    public Constraint[]? Constraints { get; init; }
}
