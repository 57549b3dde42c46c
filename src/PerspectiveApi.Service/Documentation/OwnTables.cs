using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation;

[Description("A variable that the problem adds to its template.")]
internal sealed record OwnVariable(
    [property: Description("Its name.")] string Variable,
    [property: Description("Its value.")] double Value);

[Description("A constraint that the problem adds to its template.")]
internal sealed record OwnConstraint(
    [property: Description("Its name.")] string Constraint,
    [property: Description("The sum of its terms with variables, moved to the left side.")] double? Activity,
    [property: Description("Its fixed dual, if the result has one.")] double? Dual,
    [property: Description("Its relaxation dual, if the result has one.")] double? RelaxationDual);
