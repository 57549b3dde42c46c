using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Engines;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// Runs a search, and challenges what it found. A bound that a checked solution contradicts is dropped. Where that, or numerical trouble,
/// leaves the answer open, the general engine searches again in the frame of the best solution.
/// </summary>
internal static class Verdict
{
    /// <summary>A second search may find a solution whose frame is better still.</summary>
    private const int MostSearches = 3;

    /// <summary>A model of more variables, with cross terms, is searched again only after a contradiction: it would take too long.</summary>
    public const int SmallModel = 200;

    /// <summary>The nodes of the search that tries to refute a verdict of SCIP's or HiGHS's.</summary>
    private const int CrossCheckNodes = 500;

    public static Findings Reach(SolveRun run)
    {
        using var phase = run.Budget.Profile.Time("planning");
        if (HasCrossedBounds(run.Model))
            return Findings.Infeasible;
        var findings = Frame.FromBounds(run.Model) is { IsShifted: true } frame
            ? SearchInFrame(run, frame) : SearchAndChallenge(run);
        return findings.Solution is not { } found || run.Options.Relax ? findings
            : findings with { Solution = DomainEdges.WithRoom(found, run), Bound = Math.Max(findings.Bound, BoundOfSquares(run.Model)) };
    }

    /// <summary>A file may give a variable or a row a lower bound above its upper one. No engine needs to see such a model.</summary>
    private static bool HasCrossedBounds(Model model) =>
        Enumerable.Range(0, model.Variables.Count).Any(variable => model.Variables.HullOf(variable).IsEmpty)
        || Enumerable.Range(0, model.Constraints.Count)
            .Any(row => model.Constraints.SidesOf(row).IsEmpty && model.Constraints.Conditions[row] is null);

    /// <summary>A cost that is a constant plus squares is at least that constant. Unlike an engine's bound, it loses nothing to rounding.</summary>
    private static double BoundOfSquares(Model model)
    {
        bool IsSquares(Quadratic quadratic) => quadratic switch
        {
            SumOfSquares squares => squares.Weights.All(weight => model.Sign * weight >= 0),
            SparseQuadratic sparse => sparse.First.SequenceEqual(sparse.Second) && sparse.Coefficients.All(weight => model.Sign * weight >= 0),
            _ => false,
        };
        return model.Objective is { Variables: [], Expressions: [] } cost && cost.Quadratics.All(IsSquares)
            ? model.Sign * cost.Constant : double.NegativeInfinity;
    }

    private static Findings SearchInFrame(SolveRun run, Frame frame)
    {
        var framed = new FramedRun(run, frame, run.Options);
        framed.Run.Forced = run.Forced;
        framed.Run.Proof = run.Proof;
        run.Proof?.Origin = frame.Origin;
        run.GapRule.GapInFrame = framed.GapOf;
        return framed.Restore(SearchAndChallenge(framed.Run));
    }

    private static Findings SearchAndChallenge(SolveRun run)
    {
        var findings = Search(run);
        if (run.Options.Relax)
            return findings;
        if (run.IsNonconvex && findings is { Solution: null, Bound: double.PositiveInfinity }
            && NearMiss.TrySolve(run, Search) is { } within)
        {
            return within;
        }

        findings = Challenge.Make(run, findings);
        if (findings.IsOnTrust && run.Model.Variables.Count <= SmallModel && IsClaim(findings) && IsRefuted(run, findings))
            findings = findings.WithoutBound() with { IsUnbounded = false };
        for (var search = 1; ; search++)
        {
            findings = WithoutContradiction(run, findings);
            if (search == MostSearches || run.Forced is not null || run.Proof is not null || !IsWorthAnotherSearch(run, findings))
                return findings;
            var before = (findings.Solution?.Cost, run.Engine);
            findings = SearchAgain(run, findings);
            if ((findings.Solution?.Cost, run.Engine) == before)
                return WithoutContradiction(run, findings);
        }
    }

    /// <summary>An engine that took over from another may have ended with no solution of its own.</summary>
    private static Findings Search(SolveRun run)
    {
        run.Blocks = SwitchDetector.Detect(run.Model).BlockCount;
        var findings = FarkasSupport.Settle(run, Runner.Run(run, new Planner(run).Plan()));
        return findings is { Solution: null, IsUnbounded: false } && !run.Options.Relax ? findings with { Solution = run.Incumbent.Best } : findings;
    }

    private static Findings WithoutContradiction(SolveRun run, Findings findings)
    {
        if (findings.Solution is not { } solution || findings.IsUnbounded || !run.GapRule.Contradicts(solution, findings.Bound))
            return findings;
        run.DropBound("A checked solution is better than the bound, so the bound is dropped.");
        return findings.WithoutBound();
    }

    private static bool IsSettled(SolveRun run, Findings findings) => findings.IsUnbounded || (findings.Solution is { } best
        ? run.GapRule.IsMet(best, Math.Min(findings.Bound, best.Cost)) : findings.Bound == double.PositiveInfinity);

    private static bool IsClaim(Findings findings) => findings.IsUnbounded || findings.Bound > double.NegativeInfinity;

    /// <summary>SCIP and HiGHS give no proof, so a short search of our own looks for a solution or a bound that refutes their verdict.</summary>
    private static bool IsRefuted(SolveRun run, Findings claimed)
    {
        using var phase = run.Budget.Profile.TimeWhole("recheck");
        var framed = Reframe(run, claimed, CrossCheckNodes, run.Budget.ForPolishing());
        if (claimed.Solution is not null && framed.Run.Incumbent.Best is null)
            return true;
        run.Log("A short search of our own checks that verdict.");
        if (TrySearch(framed, run.Engine) is not { } own)
            return false;
        return claimed.IsUnbounded ? !own.IsUnbounded && own.Bound > double.NegativeInfinity
            : own.IsUnbounded || (own.Solution is { } better && framed.Run.GapRule.Contradicts(better, claimed.Bound));
    }

    private static bool IsWorthAnotherSearch(SolveRun run, Findings findings)
    {
        var isAffordable = findings.IsContradicted || run.Model.Variables.Count <= SmallModel || run.Model.Objective.CrossTerms() == 0;
        return (!IsSettled(run, findings) || findings.IsDoubted) && isAffordable
            && findings is { Limit: null, IsExplained: false } && !run.Budget.IsSpent && !(findings.Nodes >= run.Options.NodeLimit);
    }

    /// <summary>A run under 'auto', in the frame of what is known, that starts from the best solution if that holds there.</summary>
    private static FramedRun Reframe(SolveRun run, Findings known, long? nodeLimit, Budget budget)
    {
        var frame = (known.Solution?.Values ?? known.Guess) is { } values ? Frame.At(run.Model, values) : Frame.AsWritten(run.Model);
        var framed = new FramedRun(run, frame, FramedRun.AutoOptions(run) with { NodeLimit = nodeLimit }, budget);
        if (known.Solution is { } solution && framed.Adopt(solution) is { } adopted)
            framed.Run.Incumbent.Offer(adopted);
        return framed;
    }

    private static Findings? TrySearch(FramedRun framed, EngineLabel failed)
    {
        try
        {
            framed.Run.Failed = failed;
            return Search(framed.Run);
        }
        catch (UnsupportedException)
        {
            return null;
        }
    }

    private static Findings SearchAgain(SolveRun run, Findings first)
    {
        var framed = Reframe(run, first, run.Options.NodeLimit - first.Nodes, run.Budget);
        var isFirstSound = framed.Run.Incumbent.Best is not null;
        run.Log("The answer is not settled, so the search starts again, in units taken from what is known.");
        if (TrySearch(framed, run.Engine) is not { } second)
            return first;

        if (run.Options.Method != Method.Auto && !run.Warnings.Exists(warning => warning.Code == "fall-back"))
            run.Warnings.Add(FallBack(run.Options.Method));
        return Merge(first, framed.Restore(second), isFirstSound);
    }

    private static Warning FallBack(Method method) =>
        new("fall-back", $"The method '{PublicNames.Of(method)}' did not settle the answer, so 'auto' took over.");

    /// <summary>The better solution of two searches, and the higher of their bounds that it does not contradict.</summary>
    private static Findings Merge(Findings first, Findings second, bool isFirstSound)
    {
        var keepsFirst = first.Solution is { } own && !second.IsUnbounded
            && (second.Solution is null || (isFirstSound && own.Cost < second.Solution.Cost));
        var best = keepsFirst ? first : second;
        var ceiling = best.Solution?.Cost ?? double.PositiveInfinity;
        return second with
        {
            Solution = best.Solution,
            FixedDuals = best.FixedDuals,
            RelaxationDuals = second.RelaxationDuals ?? first.RelaxationDuals,
            Bound = first.Bound <= ceiling && !(first.IsDoubted && keepsFirst) ? Math.Max(first.Bound, second.Bound) : second.Bound,
            Nodes = first.Nodes + second.Nodes,
            IsContradicted = first.IsContradicted,
        };
    }
}
