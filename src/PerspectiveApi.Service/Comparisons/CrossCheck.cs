using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Service.Comparisons;

/// <summary>Weighs the runs of one problem against each other, over all variants and seeds: their root gaps, and their contradictions.</summary>
internal static class CrossCheck
{
    /// <summary>A solution may break a row by 1e-6, and so pass a true bound by a little.</summary>
    public const double Tolerance = 1e-5;

    /// <param name="scales">By problem id.</param>
    public static List<ComparisonRun> Apply(IReadOnlyList<ComparisonRun> runs, IReadOnlyDictionary<string, ObjectiveScale> scales)
    {
        List<ComparisonRun> weighed = [.. runs];
        foreach (var problem in Enumerable.Range(0, runs.Count).GroupBy(position => runs[position].ProblemId))
        {
            var scale = scales[problem.Key];
            var best = Least(problem, position => runs[position].Objective is { } objective ? scale.Cost(objective) : null);
            var unbounded = Least(problem, position => runs[position] is { Status: Status.Unbounded, Relaxed: null } ? 0 : null);
            foreach (var position in problem)
            {
                var run = runs[position];
                if (best is { } found && run.RootBound is { } root)
                    weighed[position] = weighed[position] with { RootGap = Math.Max(0, scale.Gap(runs[found].Objective!.Value, root)) };
                if ((unbounded ?? best) is not { } witness || !Denies(run, runs[witness], scale))
                    continue;
                var text = $"{Label(run)} {Denial(run)}, but {Label(runs[witness])} {Finding(runs[witness])}.";
                weighed[position] = weighed[position] with { Contradiction = text };
                weighed[witness] = weighed[witness] with { Contradiction = weighed[witness].Contradiction ?? text };
            }
        }

        return weighed;
    }

    private static int? Least(IEnumerable<int> positions, Func<int, double?> cost) =>
        positions.Where(position => cost(position) is not null).Cast<int?>().MinBy(position => cost(position!.Value));

    private static bool Denies(ComparisonRun run, ComparisonRun witness, ObjectiveScale scale) =>
        run.Status == Status.Infeasible
        || (run.Bound is { } bound && (witness.Status == Status.Unbounded || scale.Gap(witness.Objective!.Value, bound) < -Tolerance));

    private static string Label(ComparisonRun run) => run.Seed is null or 0 ? $"'{run.Variant}'" : $"'{run.Variant}' with seed {run.Seed}";

    private static string Denial(ComparisonRun run) =>
        run.Status == Status.Infeasible ? "found the problem infeasible" : $"gave the bound {run.Bound:g9}";

    private static string Finding(ComparisonRun run) =>
        run.Status == Status.Unbounded ? "found the problem unbounded" : $"found a solution of {run.Objective:g9}";
}
