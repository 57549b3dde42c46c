using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>Solves a ratio F/D of the convex class.</summary>
internal sealed class QuotientEngine(RatioForm ratio, Subproblems subproblems) : SequentialEngine(ratio, subproblems)
{
    private bool isSearched;

    public override Analysis Census()
    {
        EnsureDefined();
        return SwitchCensus.Of(Solves.Planner.Lift(Form.Minimising(1, 0).Model).Lifted, Run.Budget);
    }

    /// <summary>Bounds the denominator, and settles the numerator's sign.</summary>
    /// <exception cref="UnsupportedException">The denominator can reach 0.</exception>
    public override Findings SolveRoot()
    {
        if (Denominators.Bound(Form, Solves) is not { } bounded)
            return Withdraw();
        Form = bounded;
        if (Form.Range.Lower == double.PositiveInfinity)
            return Findings.Infeasible;
        if (Form.Shape != RatioForm.Affine && !HasConvexSign(out var outside))
            return outside ?? Withdraw();
        return !Run.Options.Relax ? new Findings() : WantsCuts(Run) ? new BiPerspectiveSearch(Form, Solves).Relax() : Relax();
    }

    public override Findings Search(Findings root)
    {
        isSearched = true;
        return WantsCuts(Run) ? new BiPerspectiveSearch(Form, Solves).Search() : Dinkelbach.Search(Form, Solves);
    }

    /// <summary>The relaxation comes last, since only its duals are wanted.</summary>
    public override Findings Polish(Findings findings, Solution best)
    {
        if (!isSearched)
            return findings;
        Solves.Report(findings.Bound, null);
        findings = Solves.Polish(findings, budget => new ContinuousRatio(Form.FixedAt(best.Values), Solves, budget, isRelaxed: false).Solve(best));
        var relaxed = Run.Budget.IsSpent ? null : Relax();
        return WantsCuts(Run) || relaxed?.RelaxationDuals is null ? findings : findings with { RootBound = relaxed.Bound };
    }

    /// <summary>
    /// A convex denominator needs a solution with F below 0, and a concave one needs none. That only decides which engine can close the gap:
    /// the bounds hold for either sign.
    /// </summary>
    /// <param name="outside">What is known if that fails; null when another engine must take over.</param>
    private bool HasConvexSign(out Findings? outside)
    {
        var least = Run.Options.Relax ? Solves.Relax(Form.Minimising(1, 0), Run.Budget) : Numerators.Least(Form, Solves);
        var isNegative = least.IsUnbounded || Numerators.IsNegative(Form, least);
        outside = least.Bound == double.PositiveInfinity ? new Findings { Bound = least.Bound } : null;
        if (outside is null && isNegative == (Form.Shape == Shape.Convex))
            return true;
        Run.Budget.ThrowIfSpent();
        if (Form.Shape == Shape.Convex && least.Solution is { } point)
        {
            Numerators.WarnNotNegative(Run, point.Cost);
            var bound = Form.BoundAt(0, least.Bound);
            if (!Run.Options.Relax && bound >= Run.Incumbent.Cutoff)
                outside = new Findings { Solution = Run.Incumbent.Best, Bound = bound, RootBound = bound, IsExplained = true };
        }

        return false;
    }

    private Findings Relax()
    {
        var relaxed = new Findings();
        try
        {
            // Newton's method needs a level to start from at which its subproblem has a minimum.
            if (Run.Incumbent.Best is null && !Form.Range.IsBounded)
                Solves.Search(Form.Minimising(0, Form.Shape == Shape.Concave ? 0 : 1), gap: 1, absoluteGap: 0, isSearch: false);
            relaxed = new ContinuousRatio(Form, Solves, Run.Budget, isRelaxed: true).Solve(Run.Incumbent.Best);
            Run.RelaxationDuals = relaxed.RelaxationDuals;
        }
        catch (OperationCanceledException) when (Run.Budget.IsSpent)
        {
            // What the search has found stands without the relaxation.
        }

        return relaxed.Solution is null ? relaxed with { Limit = Run.Budget.Reached } : relaxed with { RootBound = relaxed.Bound };
    }
}
