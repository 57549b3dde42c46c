using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>Solves a ratio r/√v of an affine return and a convex quadratic variance.</summary>
internal sealed class RootEngine(RatioForm ratio, Subproblems subproblems) : SequentialEngine(ratio, subproblems)
{
    /// <summary>A point whose ratio passes a peak by less than this share lies on that peak, as nearly as the subproblems are solved.</summary>
    private const double SamePeak = 1e-8;

    /// <summary>Whether the variance may reach 0.</summary>
    private readonly bool hasCone = Homogenised.IsConvex(ratio, subproblems.Planner);

    /// <summary>The search for the greatest return.</summary>
    private Findings mostReturn = new();

    /// <summary>Null unless some return is positive.</summary>
    private Tangency? gaining;

    public override Analysis Census()
    {
        EnsureDefined();
        return SwitchCensus.Of(Form.Minimising(0, 1).Model);
    }

    public override void EnsureDefined()
    {
        if (!hasCone)
            base.EnsureDefined();
    }

    /// <summary>Bounds the variance, and settles the return's sign.</summary>
    /// <exception cref="UnsupportedException">The variance can reach 0, and is negative outside the rows.</exception>
    public override Findings SolveRoot()
    {
        if (Solves.Planner.DiagonalOf(Form.Minimising(0, 1).Model) is { } diagonal)
            Solves.Diagonal = (Form.Denominator.Quadratics[0], diagonal);
        if (WithLeastVariance() is not { } bounded)
            return Withdraw();
        Form = bounded;
        if (Form.Range.Lower == double.PositiveInfinity)
            return Findings.Infeasible;
        if (Run.Options.Relax)
            return SolveRelaxation() ?? Withdraw();
        mostReturn = FindMostReturn(Solves);
        return mostReturn.Solution is null ? WithoutSolution(mostReturn) ?? Withdraw() : new Findings();
    }

    public override Findings Search(Findings root)
    {
        if (!Gains(mostReturn, Solves))
            return SearchWithoutGain(mostReturn) ?? Withdraw();
        var search = new RootSearch(Form, Solves, hasCone, mostReturn);
        gaining = search.Tangency;
        var relaxed = TryRelax(new SolveOptions { Diagonal = Run.Options.Diagonal }, gaining.Envelope);
        Run.RelaxationDuals = relaxed.RelaxationDuals;
        var known = UsesFrontier(Run) ? relaxed.Bound : double.NegativeInfinity;
        var findings = search.Run(known, relaxed.Solution is { } point ? gaining.SlopeAt(point) : null);
        return WantsCuts(Run) ? findings : findings with { RootBound = relaxed.Bound };
    }

    public override Findings Polish(Findings findings, Solution best)
    {
        if (gaining is null)
            return findings;
        Solves.Report(findings.Bound, null);
        return Solves.Polish(findings, budget => gaining.Find(best.Values, gaining.SlopeAt(best), budget));
    }

    /// <summary>A bound on the numerator is none on the ratio, unless it says that there is no solution.</summary>
    private static Findings? WithoutSolution(Findings most) => most.Bound == double.PositiveInfinity ? new Findings { Bound = most.Bound }
        : most.Limit is null ? null : new Findings { Limit = most.Limit };

    private Findings FindMostReturn(Subproblems subproblems)
    {
        if (Form.Range.Lower == 0 && Form.UsualSizes().Numerator is var usual)
            Riskless.RejectNoise(Form, subproblems, usual, usual);
        return Numerators.Least(Form, subproblems);
    }

    private bool Gains(Findings most, Subproblems subproblems) =>
        Numerators.IsNegative(Form, most) && subproblems.HasRatio(Form.ToUser(most.Solution!.Values));

    /// <summary>Where the cone applies, the range may go on beginning at 0.</summary>
    private RatioForm? WithLeastVariance() => !hasCone ? Denominators.Bound(Form, Solves)
        : Form.Range.Lower > 0 ? Form
        : Solves.Relax(Form.Minimising(0, 1), Run.Budget) is var least && Denominators.IsPositive(least) ? Denominators.WithLeast(Form, least)
        : Form with { Range = Form.Range with { Lower = 0 } };

    /// <summary>The Charnes-Cooper form has a relaxation of its own only where the variance stays above 0.</summary>
    private Findings? SolveRelaxation()
    {
        var relaxed = Solves.Relaxed(Run.Options);
        var most = FindMostReturn(relaxed);
        if (most.IsUnbounded || Gains(most, relaxed))
            return WantsCuts(Run) && Form.Range.Lower > 0
                ? new BiPerspectiveSearch(Form, Solves).Relax() : TryRelax(Run.Options, new());
        if (most.Solution is not { } point)
            return WithoutSolution(most);
        Numerators.WarnNotNegative(Run, point.Cost);
        if (Numerators.SignAt(Form, point.Values) > 0)
            return null;
        var solution = new Solution(Form.Offset, Form.ToUser(point.Values), []);
        return BoundNearZero(most, relaxed) with { Solution = solution, IsExplained = true };
    }

    /// <summary>The best ratio over the relaxation, proved in the same way as that over the solutions.</summary>
    /// <param name="envelope">Receives the lines, which hold for the solutions too.</param>
    private Findings TryRelax(SolveOptions options, Envelope envelope)
    {
        var relaxed = Solves.Relaxed(options);
        try
        {
            var most = FindMostReturn(relaxed);
            if (!Gains(most, relaxed))
                return new Findings { Limit = Run.Budget.Reached };
            var search = new RootSearch(Form, relaxed, hasCone, most);
            var findings = search.Run(double.NegativeInfinity, null);
            envelope.Add(search.Tangency.Envelope);
            if (Run.Options.Relax)
                Run.AddNew(relaxed.Run.Warnings);
            return findings.IsUnbounded || relaxed.Run.Incumbent.Best is null ? findings
                : WithPeak(findings with { RootBound = findings.Bound }, relaxed.Run, search.Tangency);
        }
        catch (OperationCanceledException) when (Run.Budget.IsSpent)
        {
            return new Findings { Limit = Run.Budget.Reached };
        }
    }

    /// <summary>Only a peak that the bound proves to be the highest has the relaxation's duals.</summary>
    private Findings WithPeak(Findings findings, SolveRun relaxed, Tangency tangency)
    {
        var best = relaxed.Incumbent.Best!;
        if (!(tangency.Peak?.Solution!.Cost <= best.Cost + SamePeak * (Form.Offset - best.Cost)))
            tangency.Find([], tangency.SlopeAt(best), Run.Budget);
        return tangency.Peak is { Solution: { } solution } peak && relaxed.GapRule.IsMet(solution, findings.Bound)
            ? findings with { Solution = solution, RelaxationDuals = peak.RelaxationDuals }
            : findings with { Solution = best };
    }

    /// <param name="most">The search for the greatest return, which found none that is positive.</param>
    private Findings? SearchWithoutGain(Findings most)
    {
        Run.Budget.ThrowIfSpent();
        if (most.Unresolved > 0)
            return null;
        var isLoss = Numerators.SignAt(Form, most.Solution!.Values) > 0;
        if (!isLoss && Run.Incumbent.Best is null) // That solution was noise around one without risk.
            Riskless.FindGain(Form, Solves, new double[Form.Model.Variables.Count], Form.UsualSizes().Numerator);
        var findings = isLoss ? null : BoundNearZero(most, Solves);
        var best = Run.Incumbent.Best;
        if (best is null || Numerators.SignAt(Form, best.Values) >= 0)
        {
            var isEmpty = best?.Cost == Form.Offset && Riskless.IsRiskless(Form, best.Values);
            Numerators.WarnNotNegative(Run, Math.Max(most.Solution.Cost, 0),
                isEmpty ? " The solution given has no risk either, and its ratio 0/0 counts as 0." : "");
        }

        if (findings is null && most.Bound > 0 && Form.Defined is not { IsExact: false })
            findings = LeastLoss.Search(Form, Solves, most.Bound);
        return findings is null ? null
            : findings with { Solution = findings.Solution ?? Run.Incumbent.Best, IsExplained = findings.Bound >= Run.Incumbent.Cutoff };
    }

    /// <summary>The greatest return is 0, but its bound may be just above. Where v can be 0, only the cone tells what ratio that allows.</summary>
    private Findings BoundNearZero(Findings most, Subproblems subproblems)
    {
        var cone = new HomogeneousCone(Form, subproblems, new Tangency(Form, subproblems));
        var bound = most.Bound >= 0 ? Form.Offset
            : Form.Range.Lower > 0 ? Form.Offset - new Corner(-most.Bound, Form.Range.Lower).Ratio
            : Math.Min(Form.Offset, cone.Bound(Form.UsualSizes().Numerator, isCapped: false).Bound);
        return new Findings { Bound = bound, RootBound = bound, Nodes = subproblems.Nodes, Limit = subproblems.Limit };
    }
}
