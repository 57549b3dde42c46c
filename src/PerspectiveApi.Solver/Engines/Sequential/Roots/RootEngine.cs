using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Engines.Dense;
using PerspectiveApi.Solving.Planning;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>Solves a ratio r/√v of an affine return and a convex quadratic variance: settle the sign, relax, search, polish.</summary>
internal sealed class RootEngine(RatioForm form, Subproblems solves)
{
    /// <summary>A point whose ratio passes a peak by less than this share lies on that peak, as nearly as the subproblems are solved.</summary>
    private const double SamePeak = 1e-8;

    private readonly SolveRun run = solves.Run;

    /// <summary>Whether the variance may reach 0.</summary>
    private readonly bool hasCone = Homogenised.IsConvex(form, solves.Run.Budget);

    /// <summary>Null when the ratio turns out to be one for the nonconvex engine.</summary>
    /// <exception cref="UnsupportedException">The variance can reach 0, and is negative outside the rows.</exception>
    public Findings? Solve(EngineLabel engine)
    {
        if (new Preparation(run, form.Minimising(0, 1).Model).Dense?.DiagonalByVariable() is { } diagonal)
            solves.Diagonal = (form.Denominator.Quadratics[0], diagonal);
        if (WithLeastVariance() is not { } bounded)
            return null;
        if ((form = bounded).Range.Lower == double.PositiveInfinity)
            return new Findings { Bound = double.PositiveInfinity };
        if (run.Options.Relax)
            return SolveRelaxation(engine);

        var most = FindMostReturn(solves);
        if (most.Solution is null)
            return WithoutSolution(most);
        return Gains(most, solves) ? Search(engine, most) : SearchWithoutGain(most);
    }

    /// <summary>A bound on the numerator is none on the ratio, unless it says that there is no solution.</summary>
    private static Findings? WithoutSolution(Findings most) => most.Bound == double.PositiveInfinity ? new Findings { Bound = most.Bound }
        : most.Limit is null ? null : new Findings { Limit = most.Limit };

    private Findings FindMostReturn(Subproblems subproblems)
    {
        if (form.Range.Lower == 0 && form.UsualSizes().Numerator is var usual)
            Noise.Reject(form, subproblems, usual, usual);
        return Numerators.Least(form, subproblems);
    }

    private bool Gains(Findings most, Subproblems subproblems) =>
        Numerators.IsNegative(form, most) && subproblems.HasRatio(form.ToUser(most.Solution!.Values));

    /// <summary>Where the cone applies, the range may go on beginning at 0.</summary>
    private RatioForm? WithLeastVariance() => !hasCone ? Denominators.Bound(form, solves)
        : form.Range.Lower > 0 ? form
        : solves.Relax(form.Minimising(0, 1), run.Budget) is var least && Denominators.IsPositive(least) ? Denominators.WithLeast(form, least)
        : form with { Range = form.Range with { Lower = 0 } };

    private Findings Search(EngineLabel engine, Findings most)
    {
        var search = new RootSearch(form, solves, hasCone, most);
        var relaxed = TryRelax(new SolveOptions { Diagonal = run.Options.Diagonal }, search.Tangency.Envelope);
        run.RelaxationDuals = relaxed.RelaxationDuals;
        var known = engine == EngineLabel.Frontier ? relaxed.Bound : double.NegativeInfinity;
        var findings = search.Run(engine, known, relaxed.Solution is { } point ? search.Tangency.SlopeAt(point) : null);
        if (findings.IsUnbounded || run.Incumbent.Best is null)
            return findings;
        solves.Report(findings.Bound, null);
        findings = ContinuousOptimum.Polish(findings, solves,
            (best, budget) => search.Tangency.Find(best.Values, search.Tangency.SlopeAt(best), budget));
        var rootBound = engine == EngineLabel.BiPerspective ? findings.RootBound : relaxed.Bound;
        return findings with { RootBound = rootBound, RelaxationDuals = run.RelaxationDuals };
    }

    /// <summary>The Charnes-Cooper form has a relaxation of its own only where the variance stays above 0.</summary>
    private Findings? SolveRelaxation(EngineLabel engine)
    {
        var relaxed = solves.Relaxed(run.Options);
        var most = FindMostReturn(relaxed);
        if (most.IsUnbounded || Gains(most, relaxed))
            return engine == EngineLabel.BiPerspective && form.Range.Lower > 0 ? new ScaledEngine(form, solves).Relax() : TryRelax(run.Options, new());
        if (most.Solution is not { } point)
            return WithoutSolution(most);
        Numerators.WarnNotNegative(run, point.Cost);
        if (Numerators.SignAt(form, point.Values) > 0)
            return null;
        var solution = new Solution(form.Offset, form.ToUser(point.Values), []);
        return BoundNearZero(most, relaxed) with { Solution = solution, IsExplained = true };
    }

    /// <summary>The best ratio over the relaxation, proved in the same way as that over the solutions.</summary>
    /// <param name="envelope">Receives the lines, which hold for the solutions too.</param>
    private Findings TryRelax(SolveOptions options, Envelope envelope)
    {
        var relaxed = solves.Relaxed(options);
        try
        {
            var most = FindMostReturn(relaxed);
            if (!Gains(most, relaxed))
                return new Findings { Limit = run.Budget.Reached };
            var search = new RootSearch(form, relaxed, hasCone, most);
            var findings = search.Run(EngineLabel.Frontier, double.NegativeInfinity, null);
            envelope.Add(search.Tangency.Envelope);
            if (run.Options.Relax)
                run.AddNew(relaxed.Run.Warnings);
            return findings.IsUnbounded || relaxed.Run.Incumbent.Best is null ? findings
                : WithPeak(findings with { RootBound = findings.Bound }, relaxed.Run, search.Tangency);
        }
        catch (OperationCanceledException) when (run.Budget.IsSpent)
        {
            return new Findings { Limit = run.Budget.Reached };
        }
    }

    /// <summary>Only a peak that the bound proves to be the highest has the relaxation's duals.</summary>
    private Findings WithPeak(Findings findings, SolveRun relaxed, Tangency tangency)
    {
        var best = relaxed.Incumbent.Best!;
        if (!(tangency.Peak?.Cost <= best.Cost + SamePeak * (form.Offset - best.Cost)))
            tangency.Find([], tangency.SlopeAt(best), run.Budget);
        var peak = tangency.Peak;
        var solution = peak is null ? null : new Solution(peak.Cost, peak.Values!, []);
        return solution is not null && relaxed.GapRule.IsMet(solution, findings.Bound)
            ? findings with { Solution = solution, RelaxationDuals = peak!.Duals }
            : findings with { Solution = best };
    }

    /// <param name="most">The search for the greatest return, which found none that is positive.</param>
    private Findings? SearchWithoutGain(Findings most)
    {
        run.Budget.ThrowIfSpent();
        if (most.Unresolved > 0)
            return null;
        var isLoss = Numerators.SignAt(form, most.Solution!.Values) > 0;
        if (!isLoss && run.Incumbent.Best is null) // That solution was noise around one without risk.
            Riskless.FindGain(form, solves, new double[form.Model.Variables.Count], form.UsualSizes().Numerator);
        var findings = isLoss ? null : BoundNearZero(most, solves);
        var best = run.Incumbent.Best;
        if (best is null || Numerators.SignAt(form, best.Values) >= 0)
        {
            var isEmpty = best?.Cost == form.Offset && Riskless.IsRiskless(form, best.Values);
            Numerators.WarnNotNegative(run, Math.Max(most.Solution.Cost, 0),
                isEmpty ? " The solution given has no risk either, and its ratio 0/0 counts as 0." : "");
        }

        findings ??= SearchLosses(most);
        return findings is null ? null
            : findings with { Solution = findings.Solution ?? run.Incumbent.Best, IsExplained = findings.Bound >= run.Incumbent.Cutoff };
    }

    private Findings? SearchLosses(Findings most) => most.Bound > 0 && form.Defined is not { IsExact: false }
        ? LeastLoss.Search(form, solves, most.Bound) : null;

    /// <summary>The greatest return is 0, but its bound may be just above. Where v can be 0, only the cone tells what ratio that allows.</summary>
    private Findings BoundNearZero(Findings most, Subproblems subproblems)
    {
        var cone = new HomogeneousCone(form, subproblems, new Tangency(form, subproblems));
        var bound = most.Bound >= 0 ? form.Offset
            : form.Range.Lower > 0 ? form.Offset - new Corner(-most.Bound, form.Range.Lower).Ratio
            : Math.Min(form.Offset, cone.Bound(form.UsualSizes().Numerator, isCapped: false).Bound);
        return new Findings { Bound = bound, RootBound = bound, Nodes = subproblems.Nodes, Limit = subproblems.Limit };
    }
}
