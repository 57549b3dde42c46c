using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Planning;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>Solves a ratio F/D of the convex class: bound the denominator, settle the sign, search, polish, relax.</summary>
internal sealed class QuotientEngine(RatioForm form, Subproblems solves)
{
    private readonly SolveRun run = solves.Run;

    /// <summary>Null when the ratio turns out to lie outside the class.</summary>
    /// <exception cref="UnsupportedException">The denominator can reach 0.</exception>
    public Findings? Solve(EngineLabel engine)
    {
        if (Denominators.Bound(form, solves) is not { } bounded)
            return null;
        if ((form = bounded).Range.Lower == double.PositiveInfinity)
            return new Findings { Bound = double.PositiveInfinity };
        if (form.Shape != RatioForm.Affine && !HasConvexSign(out var outside))
            return outside;
        if (run.Options.Relax)
            return engine == EngineLabel.BiPerspective ? new ScaledEngine(form, solves).Relax() : Relax();

        var findings = engine == EngineLabel.BiPerspective ? new ScaledEngine(form, solves).Search() : Dinkelbach.Search(form, solves);
        if (findings.IsUnbounded || run.Incumbent.Best is null)
            return findings;
        solves.Report(findings.Bound, null);
        findings = ContinuousOptimum.Polish(findings, solves,
            (best, budget) => new ContinuousRatio(form.FixedAt(best.Values), solves, budget, isRelaxed: false).Solve(best));
        var relaxed = run.Budget.IsSpent ? null : Relax();
        var rootBound = engine == EngineLabel.BiPerspective || relaxed?.RelaxationDuals is null ? findings.RootBound : relaxed.Bound;
        return findings with { RootBound = rootBound, RelaxationDuals = run.RelaxationDuals };
    }

    /// <summary>
    /// A convex denominator needs a solution with F below 0, and a concave one needs none. That only decides which engine can close the gap:
    /// the bounds hold for either sign.
    /// </summary>
    /// <param name="outside">What is known if that fails; null when another engine must take over.</param>
    private bool HasConvexSign(out Findings? outside)
    {
        var least = run.Options.Relax ? solves.Relax(form.Minimising(1, 0), run.Budget) : Numerators.Least(form, solves);
        var isNegative = least.IsUnbounded || Numerators.IsNegative(form, least);
        outside = least.Bound == double.PositiveInfinity ? new Findings { Bound = least.Bound } : null;
        if (outside is null && isNegative == (form.Shape == Shape.Convex))
            return true;
        run.Budget.ThrowIfSpent();
        if (form.Shape == Shape.Convex && least.Solution is { } point)
        {
            Numerators.WarnNotNegative(run, point.Cost);
            var bound = form.BoundAt(0, least.Bound);
            if (!run.Options.Relax && bound >= run.Incumbent.Cutoff)
                outside = new Findings { Solution = run.Incumbent.Best, Bound = bound, RootBound = bound, IsExplained = true };
        }

        return false;
    }

    private Findings Relax()
    {
        ContinuousOptimum? relaxed = null;
        try
        {
            // Newton's method needs a level to start from at which its subproblem has a minimum.
            if (run.Incumbent.Best is null && !form.Range.IsBounded)
                solves.Search(form.Minimising(0, form.Shape == Shape.Concave ? 0 : 1), gap: 1, absoluteGap: 0, isSearch: false);
            relaxed = new ContinuousRatio(form, solves, run.Budget, isRelaxed: true).Solve(run.Incumbent.Best);
            run.RelaxationDuals = relaxed.Duals;
        }
        catch (OperationCanceledException) when (run.Budget.IsSpent)
        {
            // What the search has found stands without the relaxation.
        }

        var bound = relaxed?.Bound ?? double.NegativeInfinity;
        return relaxed?.Values is not { } values ? new Findings { Bound = bound, Limit = run.Budget.Reached }
            : new Findings { Solution = new Solution(relaxed.Cost, values, []), Bound = bound, RootBound = bound, RelaxationDuals = relaxed.Duals };
    }
}
