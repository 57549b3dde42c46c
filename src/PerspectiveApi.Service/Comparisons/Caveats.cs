namespace PerspectiveApi.Service.Comparisons;

/// <summary>
/// Says when a variant's means flatter it. They cover only the instances that all variants share, and count a time-out as its limit. So a
/// variant that gives up early, or applies only to the easy problems, can have the least.
/// </summary>
internal static class Caveats
{
    /// <summary>Null if the variant can be weighed against the others as it stands.</summary>
    public static string? Of(string variant, IReadOnlyList<ComparisonRun> runs)
    {
        var own = runs.Where(run => run.Variant == variant && IsCounted(run)).ToList();
        if (own.Count == 0)
            return null;
        if (!own.Exists(IsSolved))
            return "It solved nothing.";

        // An instance with a run that is pending or cancelled is held against nobody.
        var instances = runs.GroupBy(run => (run.ProblemId, run.Seed)).ToList();
        var settled = instances.FindAll(instance => instance.All(IsCounted) && instance.Any(HasRun));
        var covered = settled.Count(instance => instance.Any(run => run.Variant == variant && HasRun(run)));
        if (covered < settled.Count)
            return $"It has a result on only {covered} of {settled.Count} instances.";

        var unequal = instances.Select(instance => instance.Where(HasRun).ToList()).FirstOrDefault(
            rivals => rivals.Exists(run => run.Variant == variant) && rivals.DistinctBy(run => run.Limits).Count() > 1);
        if (unequal is not null)
            return $"It ran under {unequal.Single(run => run.Variant == variant).Limits}, and another variant under other limits.";

        var solved = settled.SelectMany(instance => instance).Where(IsSolved).CountBy(run => run.Variant).ToDictionary();
        var (mine, most) = (solved.GetValueOrDefault(variant), solved.Values.DefaultIfEmpty().Max());
        return mine < most ? $"It solved {mine}, where another variant solved {most}." : null;
    }

    private static bool IsSolved(ComparisonRun run) => run.Outcome == ComparisonRun.Solved;

    private static bool HasRun(ComparisonRun run) => run.Outcome is ComparisonRun.Solved or ComparisonRun.Limited;

    private static bool IsCounted(ComparisonRun run) => HasRun(run) || run.Outcome is ComparisonRun.Failed or ComparisonRun.NotApplicable;
}
