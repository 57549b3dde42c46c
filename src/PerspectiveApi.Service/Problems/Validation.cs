using System.ComponentModel;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Templates;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Service.Problems;

[Description("A problem or job that would be accepted. Nothing was stored.")]
internal sealed record Validation(
    [property: Description("`general`, or the name of a template.")] string Type,
    [property: Description("The number of variables.")] int Variables,
    [property: Description("How many of the variables are binary, integer or semi-integer.")] int Integers,
    [property: Description("The number of constraints.")] int Constraints,
    [property: Description("What the reader repaired or found doubtful.")] IReadOnlyList<Warning> Warnings,
    [property: Description("The options that a job would have, with the defaults filled in.")] JobOptions? Options,
    [property: Description("For a portfolio from a table, or a regression: what was read.")] TableReading? Table)
{
    public static Validation Of(Problem problem, JobOptions? options = null)
    {
        var variables = problem.Model.Variables;
        var integers = Enumerable.Range(0, variables.Count).Count(variables.IsIntegral);
        return new Validation(problem.Type, variables.Count, integers, problem.Model.Constraints.Count, problem.Warnings, options, problem.Table);
    }
}
