using System.ComponentModel;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Service.Results;

[Description("The outcome of a solve. What is not known is absent.")]
internal sealed record JobResult(
    [property: Description("What was found or proved.")] Status Status,
    [property: Description("What stopped the solve early: `time`, `nodes`, `memory` or `cancelled`.")] string? Limit,
    [property: Description("True for the continuous relaxation, whose values may be fractional.")] bool? Relaxed,
    [property: Description("The value of the best solution.")] double? Objective,
    [property: Description("No solution is better than this.")] double? Bound,
    [property: Description("|objective − bound| / max(|objective|, 1e-4·S), where S is the median size of the objective's coefficients.")]
    double? Gap,
    [property: Description("The solution in the template's own vocabulary. A general problem has none.")] JsonObject? Report,
    [property: Description("The soft rules that the solution breaks. Absent when the problem has none.")] IReadOnlyList<Violation>? Violations,
    [property: Description("Every variable, by name. Integers are exact, and a variable that is off is exactly 0.")]
    IReadOnlyDictionary<string, double>? Values,
    [property: Description("For each row that has a name, the sum of its terms with variables, as they stand on the left side.")]
    IReadOnlyDictionary<string, double>? Activities,
    [property: Description("The dual multipliers of the rows.")] Duals? Duals,
    [property: Description("By continuous variable: the change in the objective for each unit added to its active bound, with the integers fixed.")]
    IReadOnlyDictionary<string, double>? ReducedCosts,
    [property: Description("Under the option `solutions`: those that come after the best, best first.")] IReadOnlyList<JobSolution>? Alternatives,
    [property: Description("The solution, checked against the model as it was sent.")] Check? Check,
    [property: Description("Why an infeasible problem has no solution. Where none was found, a warning says so.")] Conflict? Conflict,
    [property: Description("How the solve went. These figures may change in any release.")] JobStatistics Statistics,
    [property: Description(
        "The reader's warnings, the solver's, and last a template's account of why it is infeasible.")] IReadOnlyList<Warning> Warnings,
    [property: Description("The version of the solver.")] string SolverVersion)
{
    /// <summary>What its CSV and .sol files are written from.</summary>
    public Result ToResult() => new()
    {
        Status = Status,
        Limit = Limit is not null && PublicNames.TryParse<Limit>(Limit, out var limit) ? limit : null,
        Relaxed = Relaxed == true,
        Objective = Objective,
        Bound = Bound,
        Gap = Gap,
        Values = Values,
        Duals = Duals,
        Conflict = Conflict,
        Statistics = new(
            Statistics.Method, Statistics.Engine ?? "", Statistics.Blocks ?? 0, Statistics.RootBound, Statistics.Nodes, Statistics.Seconds),
        Warnings = Warnings,
        SolverVersion = SolverVersion,
    };
}

[Description("How a solve went. Where the solver was interrupted, only the method, nodes and seconds are known.")]
internal sealed record JobStatistics(
    [property: Description("The method that was asked for.")] Method Method,
    [property: Description("The engine that ran.")] string? Engine,
    [property: Description("The on/off blocks that were found.")] int? Blocks,
    [property: Description("The bound before any branching.")] double? RootBound,
    [property: Description("Nodes of the search tree, over all attempts and workers.")] long Nodes,
    [property: Description("From the parsed model to the checked result, over all attempts.")] double Seconds,
    [property: Description("Where the last attempt's time went, in the order in which the phases first ran. Release 0.1.0 gave none.")]
        IReadOnlyList<Phase>? Phases = null);

[Description("A solution that has been checked against the model as it was sent.")]
internal sealed record JobSolution(
    [property: Description("Its value.")] double Objective,
    [property: Description("The solution in the template's own vocabulary. A general problem has none.")] JsonObject? Report,
    [property: Description("Every variable, by name.")] IReadOnlyDictionary<string, double> Values);

[Description("The value of one variable.")]
internal sealed record VariableValue(
    [property: Description("The variable's name.")] string Name,
    [property: Description("Its value in the solution.")] double Value);

[Description("One dual multiplier.")]
internal sealed record DualValue(
    [property: Description("The constraint's name.")] string Name,
    [property: Description("`fixed` or `relaxation`.")] string Kind,
    [property: Description("The change in the objective for each unit added to the row's right side.")] double Value);
