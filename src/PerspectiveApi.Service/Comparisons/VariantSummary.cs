using System.ComponentModel;

namespace PerspectiveApi.Service.Comparisons;

[Description("How one variant did. An instance is a problem under one seed.")]
internal sealed record VariantSummary(
    [property: Description("Its runs, ended or not.")] int Runs,
    [property: Description("Runs that proved their answer: optimal, infeasible or unbounded.")] int Solved,
    [property: Description("Runs that a limit on time, nodes or memory stopped.")] int Limit,
    [property: Description("Runs that crashed or met numerical trouble.")] int Failed,
    [property: Description("Runs on problems to which the variant does not apply.")] int NotApplicable,
    [property: Description("Runs whose answer contradicts another's.")] int Contradictions,
    [property: Description("The instances behind the two means: every variant was solved or stopped by a limit, and at least one was solved.")]
    int Compared,
    [property: Description("The geometric mean of the seconds, shifted by 1. A time-out counts as its limit.")] double? MeanSeconds,
    [property: Description("The geometric mean of the nodes, shifted by 100.")] double? MeanNodes,
    [property: Description("`meanSeconds` over the baseline's.")] double? RelativeSeconds,
    [property: Description("The mean root gap, over the instances on which every variant has one.")] double? RootGap,
    [property: Description("The mean share of the baseline's root gap that this variant's root closes, where the baseline has a gap.")]
    double? GapClosed,
    [property: Description("Instances that it solved while the baseline did not, or took at least 25% longer. Absent for the baseline.")]
    int? Wins,
    [property: Description("Instances that the baseline won in the same way. Absent for the baseline.")] int? Losses,
    [property: Description("The steps of its performance profile in seconds.")] IReadOnlyList<ProfileStep> TimeProfile,
    [property: Description("The steps of its performance profile in nodes.")] IReadOnlyList<ProfileStep> NodeProfile)
{
    [Description("Runs that were cancelled. They count neither as solved nor as unsolved.")]
    public int Cancelled { get; init; }

    [Description("The runs that say something of the variant: `solved`, `limit`, `failed` and `notApplicable` together.")]
    public int Counted => Solved + Limit + Failed + NotApplicable;

    [Description("The instances behind the profiles: every variant was solved or stopped by a limit.")]
    public int Shared { get; init; }

    [Description("Why the least mean would not make it the best, such as that it solved nothing or ran under other limits. The wording may change.")]
    public string? Caveat { get; init; }
}

[Description("A step of a performance profile.")]
internal sealed record ProfileStep(
    [property: Description("A multiple of the effort of the best variant on each instance, from 1.")] double Ratio,
    [property: Description("The share of the instances that the variant solved within that multiple.")] double Share);
