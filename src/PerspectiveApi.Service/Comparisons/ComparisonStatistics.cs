using Instance = System.Collections.Generic.Dictionary<string, PerspectiveApi.Service.Comparisons.ComparisonRun>;

namespace PerspectiveApi.Service.Comparisons;

/// <summary>
/// Sums up runs in the manner of Bestuzheva, Gleixner and Vigerske's computational study of perspective cuts. Means and profiles are taken over
/// the same instances for every variant, and leave out a problem on which any answers contradict each other.
/// </summary>
internal sealed class ComparisonStatistics
{
    private const double SecondsShift = 1;
    private const double NodesShift = 100;
    private const double WinningRatio = 1.25;

    /// <summary>Below this, a ratio of times says more about the machine than about the method.</summary>
    private const double LeastSeconds = 0.01;

    private readonly IReadOnlyList<ComparisonRun> runs;
    private readonly string baseline;

    /// <summary>Each instance's runs that were solved or stopped by a limit, by variant.</summary>
    private readonly List<Instance> instances;

    /// <summary>The variants that have any such run. One that applies nowhere does not hold the others' figures back.</summary>
    private readonly HashSet<string> contenders;

    private readonly List<Instance> complete;

    private ComparisonStatistics(IReadOnlyList<ComparisonRun> runs, string baseline)
    {
        (this.runs, this.baseline) = (runs, baseline);
        var disputed = runs.Where(run => run.Contradiction is not null).Select(run => run.ProblemId).ToHashSet();
        instances =
        [
            .. runs.Where(run => run.Outcome is ComparisonRun.Solved or ComparisonRun.Limited && !disputed.Contains(run.ProblemId))
                .GroupBy(run => (run.ProblemId, run.Seed))
                .Select(instance => instance.ToDictionary(run => run.Variant)),
        ];
        contenders = [.. instances.SelectMany(instance => instance.Keys)];
        complete = instances.FindAll(instance => instance.Count == contenders.Count);
    }

    /// <param name="runs">As <see cref="CrossCheck"/> leaves them.</param>
    public static OrderedDictionary<string, VariantSummary> Summarise(
        IReadOnlyList<ComparisonRun> runs, IEnumerable<string> variants, string baseline)
    {
        var statistics = new ComparisonStatistics(runs, baseline);
        return new(variants.Select(variant => KeyValuePair.Create(variant, statistics.Of(variant))));
    }

    private VariantSummary Of(string variant)
    {
        var own = runs.Where(run => run.Variant == variant).ToList();
        var shared = contenders.Contains(variant) ? complete : [];
        var compared = shared.FindAll(instance => instance.Values.Any(IsSolved));
        var rooted = shared.FindAll(instance => instance.Values.All(run => run.RootGap is not null));
        var hasRival = variant != baseline && contenders.Contains(variant) && contenders.Contains(baseline);
        var pairs = instances.FindAll(instance => instance.ContainsKey(variant) && instance.ContainsKey(baseline));

        double? MeanSeconds(string name) => ShiftedGeometricMean(compared.ConvertAll(instance => instance[name].Seconds ?? 0), SecondsShift);
        return new VariantSummary(
            own.Count,
            own.Count(IsSolved),
            own.Count(run => run.Outcome == ComparisonRun.Limited),
            own.Count(run => run.Outcome == ComparisonRun.Failed),
            own.Count(run => run.Outcome == ComparisonRun.NotApplicable),
            own.Count(run => run.Contradiction is not null),
            compared.Count,
            MeanSeconds(variant),
            ShiftedGeometricMean(compared.ConvertAll(instance => (double)(instance[variant].Nodes ?? 0)), NodesShift),
            contenders.Contains(baseline) && MeanSeconds(baseline) is > 0 and var reference ? MeanSeconds(variant) / reference : null,
            rooted.Average(instance => instance[variant].RootGap),
            hasRival ? rooted.Average(instance => GapClosed(instance[variant], instance[baseline])) : null,
            hasRival ? pairs.Count(instance => Beats(instance[variant], instance[baseline])) : null,
            hasRival ? pairs.Count(instance => Beats(instance[baseline], instance[variant])) : null,
            Profile(shared, variant, Time),
            Profile(shared, variant, run => Math.Max(run.Nodes ?? 0, 1)))
        {
            Cancelled = own.Count(run => run.Outcome == ComparisonRun.Cancelled),
            Shared = shared.Count,
            Caveat = Caveats.Of(variant, runs),
        };
    }

    private static bool IsSolved(ComparisonRun run) => run.Outcome == ComparisonRun.Solved;

    private static double Time(ComparisonRun run) => Math.Max(run.Seconds ?? 0, LeastSeconds);

    private static bool Beats(ComparisonRun run, ComparisonRun other) =>
        IsSolved(run) && (!IsSolved(other) || Time(other) >= WinningRatio * Time(run));

    private static double? GapClosed(ComparisonRun run, ComparisonRun reference) =>
        reference.RootGap > CrossCheck.Tolerance ? 1 - (run.RootGap / reference.RootGap) : null;

    /// <summary>(∏ (value + shift))^(1/n) − shift.</summary>
    private static double? ShiftedGeometricMean(List<double> values, double shift) =>
        values.Count == 0 ? null : shift * (Math.Exp(values.Average(value => Math.Log(1 + (value / shift)))) - 1);

    /// <summary>Dolan and Moré's p(τ): the share of the instances that the variant solved with at most τ times the least effort of any.</summary>
    private static ProfileStep[] Profile(List<Instance> shared, string variant, Func<ComparisonRun, double> effort) =>
    [
        .. shared.Where(instance => IsSolved(instance[variant]))
            .Select(instance => effort(instance[variant]) / instance.Values.Where(IsSolved).Min(effort))
            .Order()
            .Select((ratio, rank) => new ProfileStep(ratio, (rank + 1.0) / shared.Count))
            .GroupBy(step => step.Ratio, (_, ties) => ties.Last()),
    ];
}
