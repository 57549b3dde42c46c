using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Comparisons;
using PerspectiveApi.Service.Results;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Compare;

/// <summary>Makes the runs of a comparison one at a time, so that none slows another.</summary>
internal sealed class LocalRuns(TextWriter progress, CancellationToken stop)
{
    private readonly FirstRuns firstRuns = new();

    public List<ComparisonRun> Make((string Path, Model Model)[] problems, OrderedDictionary<string, SolveOptions> variants, int[] seeds)
    {
        List<ComparisonRun> runs = [];
        foreach (var (path, model, seed, variant) in from problem in problems
                                                     from seed in seeds
                                                     from variant in variants
                                                     select (problem.Path, problem.Model, seed, variant))
        {
            var run = Make(new ComparisonRun(path, model.Name, variant.Key, seed), model, variant.Value with { Seed = seed });
            runs.Add(run);
            var line = $"[{runs.Count}/{problems.Length * seeds.Length * variants.Count}] {path}, {variant.Key}, seed {seed}: {run.Outcome}";
            progress.WriteLine(TerminalText.Safe(run.Seconds is { } seconds ? $"{line}, {seconds:F3} s" : line));
        }

        return CrossCheck.Apply(runs, problems.ToDictionary(problem => problem.Path, problem => ObjectiveScale.Of(problem.Model)));
    }

    private ComparisonRun Make(ComparisonRun run, Model model, SolveOptions options)
    {
        if (stop.IsCancellationRequested)
            return run with { Outcome = ComparisonRun.Cancelled };
        try
        {
            var result = firstRuns.Settle(Solver.Solve(model, options, null, stop), options, () => Solver.Solve(model, options, null, stop));
            return run.EndedWith(ResultRows.ReadSummary(ResultPacking.Summarise(result)), options);
        }
        catch (UnsupportedException refusal)
        {
            return run with { Outcome = ComparisonRun.NotApplicable, Reason = refusal.Message };
        }
    }
}
