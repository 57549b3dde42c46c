using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Conflicts;
using PerspectiveApi.Solving.Engines;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Verdicts;

/// <summary>
/// Runs a search, and challenges what it found. A bound that a checked solution contradicts is dropped. Where that, or numerical trouble,
/// leaves the answer open, the general engine searches again in the frame of the best solution.
/// </summary>
internal static class Verdict
{
    /// <summary>A second search may find a solution whose frame is better still.</summary>
    private const int MostSearches = 3;

    /// <summary>A model of more variables, with cross terms, is searched again only after a contradiction: it would take too long.</summary>
    private const int SmallModel = 200;

    public static Findings Reach(SolveRun run, Overrides overrides)
    {
        var frame = Frame.FromBounds(run.Model);
        var findings = frame.IsShifted ? SearchIn(new FramedRun(run, frame, run.Options), overrides) : Search(run, overrides);
        if (run.Options.Relax)
            return findings;
        findings = Challenge.Make(run, WithIncumbent(run, findings));
        for (var search = 1; ; search++)
        {
            findings = WithoutContradiction(run, findings);
            if (search == MostSearches || overrides.Engine is not null || !IsWorthAnotherSearch(run, findings))
                return findings;
            var before = (findings.Solution?.Cost, run.Engine);
            findings = SearchAgain(run, findings);
            if ((findings.Solution?.Cost, run.Engine) == before)
                return WithoutContradiction(run, findings);
        }
    }

    private static Findings Search(SolveRun run, Overrides overrides) => FarkasSupport.Settle(run, Dispatch.Solve(run, overrides));

    private static Findings SearchIn(FramedRun framed, Overrides overrides) =>
        framed.Restore(WithIncumbent(framed.Run, Search(framed.Run, overrides with { Optimum = framed.Run.Witness?.Point })));

    /// <summary>An engine that took over from another may have ended with no solution of its own.</summary>
    private static Findings WithIncumbent(SolveRun run, Findings findings) =>
        findings is { Solution: null, IsUnbounded: false } && !run.Options.Relax ? findings with { Solution = run.Incumbent.Best } : findings;

    private static Findings WithoutContradiction(SolveRun run, Findings findings)
    {
        if (findings.Solution is not { } solution || findings.IsUnbounded || !run.GapRule.Contradicts(solution, findings.Bound))
            return findings;
        run.DropBound("A checked solution is better than the bound, so the bound is dropped.");
        return findings.WithoutBound();
    }

    private static bool IsWorthAnotherSearch(SolveRun run, Findings findings)
    {
        var isSettled = findings.IsUnbounded
            || (findings.Solution is { } best ? run.GapRule.IsMet(best, Math.Min(findings.Bound, best.Cost)) : findings.Bound == double.PositiveInfinity);
        var isAffordable = findings.IsContradicted || run.Model.Variables.Count <= SmallModel || !EngineChoice.HasCrossTerms(run.Model);
        return (!isSettled || findings.IsDoubted) && isAffordable
            && findings is { Limit: null, IsExplained: false } && !run.Budget.IsSpent && !(findings.Nodes >= run.Options.NodeLimit);
    }

    private static Findings SearchAgain(SolveRun run, Findings first)
    {
        var frame = (first.Solution?.Values ?? first.Guess) is { } values ? Frame.At(run.Model, values) : Frame.FromBounds(run.Model);
        var options = new SolveOptions
        {
            Gap = run.Options.Gap,
            AbsoluteGap = run.Options.AbsoluteGap,
            NodeLimit = run.Options.NodeLimit - first.Nodes,
            Threads = run.Options.Threads,
        };
        var framed = new FramedRun(run, frame, options);
        var adopted = first.Solution is { } known ? framed.Adopt(known) : null;
        if (adopted is not null)
            framed.Run.Incumbent.Offer(adopted);
        run.Log("The answer is not settled, so the general engine searches again, in units taken from what is known.");
        Findings second;
        try
        {
            second = SearchIn(framed, new Overrides { Failed = run.Engine });
        }
        catch (UnsupportedException)
        {
            return first;
        }

        if (run.Options.Method != Method.Auto && !run.Warnings.Exists(warning => warning.Code == "fall-back"))
            run.Warnings.Add(new Warning("fall-back", $"The method '{PublicNames.Of(run.Options.Method)}' did not settle the answer, so 'auto' took over."));
        return Merge(first, second, isFirstSound: adopted is not null);
    }

    /// <summary>The better solution of two searches, and the higher of their bounds that it does not contradict.</summary>
    private static Findings Merge(Findings first, Findings second, bool isFirstSound)
    {
        var keepsFirst = first.Solution is { } own && !second.IsUnbounded && (second.Solution is null || (isFirstSound && own.Cost < second.Solution.Cost));
        var best = keepsFirst ? first : second;
        var ceiling = best.Solution?.Cost ?? double.PositiveInfinity;
        return second with
        {
            Solution = best.Solution,
            FixedDuals = best.FixedDuals,
            RelaxationDuals = second.RelaxationDuals ?? first.RelaxationDuals,
            Bound = first.Bound <= ceiling && !first.IsDoubted ? Math.Max(first.Bound, second.Bound) : second.Bound,
            Nodes = first.Nodes + second.Nodes,
            IsContradicted = first.IsContradicted,
        };
    }
}
