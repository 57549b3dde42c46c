using System.ComponentModel;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Service.Comparisons;

[Description("One problem under one variant and one seed.")]
internal sealed record ComparisonRun(
    [property: Description("The problem. Jobs that were sent the same text count as one problem, under the first one's id.")] string ProblemId,
    [property: Description("The problem's name.")] string? ProblemName,
    [property: Description("The variant's name.")] string Variant,
    [property: Description("The seed that permutes the model. Absent if the variants were left their own seeds.")] int? Seed)
{
    public const string Pending = "pending";
    public const string Solved = "solved";
    public const string Limited = "limit";
    public const string Failed = "failed";
    public const string NotApplicable = "not-applicable";
    public const string Cancelled = "cancelled";
    public const string Deleted = "deleted";

    [Description("The job that makes this run. Absent once that has been deleted.")]
    public string? JobId { get; init; }

    [Description("`pending`, `solved`, `limit`, `failed`, `not-applicable`, `cancelled`, or `deleted` once the job is gone.")]
    public string Outcome { get; init; } = Pending;

    [Description("For a `deleted` run: the outcome that it had. It keeps its figures, and counts in the summary as it did.")]
    public string? FormerOutcome { get; init; }

    [Description("The options that said when it may stop, such as `timeLimit=60 gap=0.0001`. Absent without a result.")]
    public string? Limits { get; init; }

    [Description("Why the variant does not apply, or why the run failed.")]
    public string? Reason { get; init; }

    [Description("The status of its result.")]
    public Status? Status { get; init; }

    [Description("What stopped it early: `time`, `nodes`, `memory` or `cancelled`.")]
    public string? Limit { get; init; }

    [Description("True if it solved only the continuous relaxation, whose value then counts as its bound and root bound.")]
    public bool? Relaxed { get; init; }

    [Description("The value of its best solution.")]
    public double? Objective { get; init; }

    [Description("Its final bound.")]
    public double? Bound { get; init; }

    [Description("Its final gap.")]
    public double? Gap { get; init; }

    [Description("Its bound before any branching.")]
    public double? RootBound { get; init; }

    [Description("The relative distance from its root bound to the best solution that any run found for this problem.")]
    public double? RootGap { get; init; }

    [Description("Nodes of the search tree.")]
    public long? Nodes { get; init; }

    [Description("Seconds of solving. A run that reached its time limit counts as exactly that limit.")]
    public double? Seconds { get; init; }

    [Description("How its answer contradicts another run's on the same problem. Absent if it does not.")]
    public string? Contradiction { get; init; }

    public ComparisonRun EndedWith(JobResult result, SolveOptions options)
    {
        var isRelaxed = result.Relaxed == true;
        var bound = isRelaxed && result.Status == Modeling.Results.Status.Optimal ? result.Objective : result.Bound;
        var outcome = result switch
        {
            { Status: not (Modeling.Results.Status.Feasible or Modeling.Results.Status.NoSolution or Modeling.Results.Status.NumericalError) } =>
                Solved,
            { Limit: "cancelled" } => Cancelled,
            { Limit: not null } => Limited,
            _ => Failed,
        };
        return this with
        {
            Outcome = outcome,
            Limits = LimitsOf(options),
            Reason = outcome != Failed ? null : result.Warnings is [.., var last] ? last.Message : "It ended with neither a proof nor a limit.",
            Status = result.Status,
            Limit = result.Limit,
            Relaxed = isRelaxed ? true : null,
            Objective = isRelaxed ? null : result.Objective,
            Bound = bound,
            Gap = isRelaxed ? null : result.Gap,
            RootBound = isRelaxed ? bound : result.Statistics.RootBound,
            Nodes = result.Statistics.Nodes,
            Seconds = outcome == Limited && result.Limit == "time" && options.TimeLimit is { } limit ? limit : result.Statistics.Seconds,
        };
    }

    private static string LimitsOf(SolveOptions options)
    {
        (string Name, object? Value)[] limits =
        [
            ("timeLimit", options.TimeLimit),
            ("nodeLimit", options.NodeLimit),
            ("gap", options.Gap),
            ("absoluteGap", options.AbsoluteGap > 0 ? options.AbsoluteGap : null),
            ("relax", options.Relax ? true : null),
        ];
        return string.Join(' ', limits.Where(limit => limit.Value is not null).Select(limit => $"{limit.Name}={ServiceJson.Write(limit.Value)}"));
    }
}

/// <summary>What it takes to weigh one answer to a problem against another.</summary>
/// <param name="GapFloor">The least denominator of a relative gap.</param>
internal sealed record ObjectiveScale(Sense Sense, double GapFloor)
{
    public static ObjectiveScale Of(Model model) => new(model.Sense, Solver.GapFloor(model));

    public double Cost(double objective) => Sense == Sense.Maximize ? -objective : objective;

    /// <summary>Negative if the bound claims that a solution of this objective cannot exist.</summary>
    public double Gap(double objective, double bound) => (Cost(objective) - Cost(bound)) / Math.Max(Math.Abs(objective), GapFloor);
}
