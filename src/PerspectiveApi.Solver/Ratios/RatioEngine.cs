using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Engines;
using PerspectiveApi.Solving.Expressions.Curves;
using PerspectiveApi.Solving.Ratios.Scaled;

namespace PerspectiveApi.Solving.Ratios;

/// <summary>Solves a ratio of the convex class: bound the denominator, settle the sign, relax, search, polish.</summary>
internal sealed class RatioEngine(SolveRun run, RatioForm form, Subproblems solves)
{
    public const string NoPositiveRatio = "no-positive-ratio";

    private double leastNumerator = double.NegativeInfinity;

    /// <summary>Null when the ratio turns out to lie outside the class.</summary>
    /// <exception cref="UnsupportedException">The denominator can reach 0.</exception>
    public Findings? Solve(Engine engine)
    {
        if (form.IsRoot)
            solves.Diagonal = new Preparation(run, form.Minimising(0, 1)).Dense?.DiagonalByVariable();
        if (Denominators.Bound(form, solves) is not { } bounded)
            return null;
        if ((form = bounded).Range.Lower == double.PositiveInfinity)
            return new Findings { Bound = double.PositiveInfinity };
        if (form.Shape != RatioForm.Affine && !HasConvexSign(out var outside))
            return outside;
        if (engine == Engine.BiPerspective && run.Options.Relax)
            return new ScaledEngine(form, solves).Relax();

        var frontier = engine == Engine.Frontier && double.IsFinite(leastNumerator) ? new Frontier(form, solves, -leastNumerator) : null;
        if (!form.IsRoot && run.Incumbent.Best is null && run.Options.Relax)
            FindFirstSolution();
        var relaxed = form.IsRoot || run.Options.Relax ? Relax(frontier) : null;
        if (run.Options.Relax)
            return AsFindings(relaxed);
        var findings = engine == Engine.BiPerspective ? new ScaledEngine(form, solves).Search()
            : frontier?.Search(relaxed) ?? Dinkelbach.Search(form.IsRoot ? form.WithVariableDenominator() : form, solves);
        if (findings.IsUnbounded || run.Incumbent.Best is null)
            return findings;
        run.Report(findings.Bound, findings.Nodes, null);
        findings = Polish(findings);
        if (!form.IsRoot && !run.Budget.IsSpent)
            relaxed = Relax(null);
        var rootBound = engine == Engine.BiPerspective || relaxed?.Duals is null ? findings.RootBound : relaxed.Bound;
        return findings with { RootBound = rootBound, RelaxationDuals = run.RelaxationDuals };
    }

    /// <summary>A convex denominator needs a solution with F ≤ 0, and a concave one needs F ≥ 0 throughout.</summary>
    /// <param name="outside">What is known if that fails; null when another engine must take over.</param>
    private bool HasConvexSign(out Findings? outside)
    {
        var least = solves.Search(form.Minimising(1, 0), gap: 0.01, absoluteGap: 0, isSearch: false);
        if (least.IsUnbounded && form.Shape == Shape.Convex)
            FindNegativeNumerator();
        (leastNumerator, outside) = (least.IsUnbounded ? double.NegativeInfinity : least.Bound, null);
        if (least.Bound == double.PositiveInfinity)
            outside = new Findings { Bound = double.PositiveInfinity };
        else if (form.Shape == Shape.Convex ? run.Incumbent.Cost < form.Offset : least.Bound >= -1e-9 * SizeOfNumerator(least))
            return true;
        else if (form.Shape == Shape.Convex && least.Bound >= -1e-9 * SizeOfNumerator(least) && run.Incumbent.Best is { } best)
            outside = WithoutPositiveRatio(best, least.Solution!.Cost);
        else
            run.Budget.ThrowIfSpent();
        return false;
    }

    private double SizeOfNumerator(Findings least) => least.Solution is { } point ? form.Numerator.Evaluate(point.Values).LargestTerm : 0;

    /// <summary>Where F has no minimum, any solution well below 0 will do.</summary>
    private void FindNegativeNumerator()
    {
        var draft = new ModelDraft(form.Minimising(0, 1));
        draft.Add(new DraftRow("numerator", form.Numerator with { Constant = 0 },
            double.NegativeInfinity, -1 - form.Numerator.Constant));
        solves.Search(draft.Build(), gap: 0.5, absoluteGap: 0, isSearch: false);
    }

    /// <summary>Newton's method needs a level to start from at which its subproblem has a minimum.</summary>
    private void FindFirstSolution()
    {
        if (!form.Range.IsBounded)
            solves.Search(form.Minimising(0, form.Shape == Shape.Concave ? 0 : 1), gap: 1, absoluteGap: 0, isSearch: false);
    }

    /// <summary>Below 0 a larger denominator is better. No one wants that of a portfolio, so a root ends here, with the best numerator.</summary>
    private Findings? WithoutPositiveRatio(Search.Solution best, double numerator)
    {
        var isMaximum = run.Model.Sense == Sense.Maximize;
        run.Warnings.Add(new Warning(NoPositiveRatio,
            $"No solution has a {(isMaximum ? "positive" : "negative")} numerator: the best is {(isMaximum ? -numerator : numerator) + 0.0:g6}. "
            + "For a Sharpe ratio, that means that no portfolio has a positive excess return."
            + (form.IsRoot && numerator != 0 ? " The solution given has that numerator, and its ratio is not proved to be the best." : "")));
        return !form.IsRoot && numerator != 0 ? null
            : new Findings { Solution = run.Options.Relax ? null : best, Bound = form.Offset, RootBound = form.Offset, IsExplained = true };
    }

    private ContinuousOptimum? Relax(Frontier? frontier)
    {
        try
        {
            var solver = new ContinuousRatio(form, solves, run.Budget, isRelaxed: true) { Observer = frontier is null ? null : frontier.AddLine };
            var relaxed = solver.Solve(run.Incumbent.Best);
            run.RelaxationDuals = relaxed?.Duals;
            return relaxed;
        }
        catch (OperationCanceledException) when (run.Budget.IsSpent)
        {
            return null;
        }
    }

    private Findings AsFindings(ContinuousOptimum? relaxed) => relaxed is not { Values.Length: > 0 }
        ? new Findings { Bound = relaxed?.Bound ?? double.NegativeInfinity, Limit = run.Budget.Reached }
        : new Findings
        {
            Solution = new Search.Solution(relaxed.Cost, form.Restore(relaxed.Values), []),
            Bound = relaxed.Bound,
            RootBound = relaxed.Bound,
            RelaxationDuals = relaxed.Duals,
        };

    /// <summary>The exact optimum for the incumbent's integers, and the duals there.</summary>
    private Findings Polish(Findings findings)
    {
        var (best, budget) = (run.Incumbent.Best!, run.Budget.ForPolishing());
        try
        {
            if (new ContinuousRatio(form.FixedAt(best.Values), solves, budget, isRelaxed: false).Solve(best) is { Values.Length: > 0 } optimum
                && solves.Check(optimum.Values) is { } polished && polished.Cost <= best.Cost + 1e-3 * (best.Cost - run.Incumbent.Cutoff))
            {
                return findings with { Solution = polished, FixedDuals = optimum.Duals };
            }
        }
        catch (OperationCanceledException) when (budget.IsSpent)
        {
            // The incumbent stands as it is.
        }

        return findings with { Solution = best };
    }
}
