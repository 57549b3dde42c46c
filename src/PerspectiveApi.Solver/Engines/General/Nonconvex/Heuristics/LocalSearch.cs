using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>One thread's local solves of the lifted model, each with the integers fixed as a point has them. They prove nothing.</summary>
internal sealed class LocalSearch(LiftedProblem context)
{
    private readonly Formulation formulation = context.Lifted.Formulation;
    private readonly Domain domain = new(context.Lifted.Formulation);
    private readonly int[] integers = [.. context.Lifted.Formulation.Integers];
    private readonly Dictionary<long, int> visits = [];
    private long treeWork;
    private int runs;

    public LiftedProblem Context => context;

    public long Work { get; private set; }

    /// <summary>The last local optimum that failed the check, by variable. Its sizes may serve another search as units.</summary>
    public double[]? NearMiss { get; private set; }

    /// <summary>Solves from a node's point if that is due: readily for new integers, and ever more rarely for those seen before.</summary>
    /// <param name="searchWork">What the search has spent on its LPs.</param>
    /// <param name="isNear">Whether the point nearly meets its atoms, so that a solution may close the node.</param>
    public void Consider(double[] point, long searchWork, bool isNear)
    {
        var key = integers.Aggregate(0L, (hash, column) => (hash + (long)Math.Round(point[column])) * 0x2545F4914F6CDD1D + 1);
        var seen = visits.GetValueOrDefault(key);
        var share = isNear || context.Incumbent.Best is null ? (seen < 4 ? 1 : 0.3) : seen == 0 ? 0.3 : seen < 3 ? 0.1 : 0.03;
        if (treeWork > share * searchWork + (isNear ? 1e7 : 0))
            return;
        var before = Work;
        visits[key] = seen + 1;
        Run(point, isNear ? 1e-4 : runs % 2 == 0 ? 1e-2 : 1e-3);
        treeWork += Work - before;
    }

    /// <summary>Offers the local optimum that a point of the lifted model leads to, and says whether there was one.</summary>
    /// <param name="margin">How far inside its bounds the point is moved first.</param>
    public bool Run(double[] point, double margin)
    {
        runs++;
        var optimum = Solve(point, margin, context.Budget, propagates: true);
        if (optimum is not { Point.Length: > 0 })
            return false;
        if (context.Completer.Check(optimum.Point) is not { } solution)
        {
            NearMiss = optimum.Status == ProgramStatus.Converged ? context.Lifted.ToValues(optimum.Point) : NearMiss;
            return false;
        }

        context.Incumbent.Offer(solution);
        return true;
    }

    /// <summary>The local optimum next to a solution where that is no worse, and the duals there.</summary>
    public (Solution Solution, Dictionary<string, double>? Duals) Polish(Solution found, Budget budget)
    {
        var allowed = found.Cost + 1e-3 * (found.Cost - context.GapRule.Cutoff(found.Cost));
        foreach (var margin in new[] { 1e-5, 1e-2 })
        {
            if (Solve(found.Point, margin, budget, propagates: false) is { Status: ProgramStatus.Converged } optimum
                && context.Completer.Check(optimum.Point) is { } solution && solution.Cost <= allowed)
            {
                return (solution, context.Lifted.ToDuals(optimum.Point, optimum.Duals, isFixed: true));
            }
        }

        return (found, null);
    }

    /// <param name="propagates">Whether columns that the integers decide are fixed too. The rows that decide them then lose their duals.</param>
    private ProgramSolution? Solve(double[] point, double margin, Budget budget, bool propagates)
    {
        var (lower, upper, holds, before) = ((double[])formulation.Lower.Clone(), (double[])formulation.Upper.Clone(), true, domain.Work);
        foreach (var column in integers)
        {
            lower[column] = upper[column] = formulation.RangeOf(column).Clamp(Math.Round(point[column]) + 0.0);
            holds &= !propagates || domain.TryRestrict(column, lower[column], upper[column]);
        }

        holds = holds && (!propagates || domain.TryPropagateAll());
        for (var column = 0; column < lower.Length && holds; column++)
        {
            if (domain[column].Width <= 1e-12 && domain[column] != formulation.RangeOf(column))
                lower[column] = upper[column] = domain[column].Clamp(0);
        }

        // The start meets either the atoms or the linear rows. Each suits some models.
        var start = runs % 2 == 0 || !propagates ? context.Lifted.ToPoint(context.Lifted.ToValues(point)) : [.. point];
        for (var column = 0; column < start.Length; column++)
            start[column] = domain[column].Clamp(Math.Abs(start[column]) < 1e9 ? start[column] : Math.Abs(point[column]) < 1e9 ? point[column] : 0);
        domain.Undo(0);
        Work += 10 * (domain.Work - before) + 200L * lower.Length;
        if (!holds)
            return null;
        var optimum = ContinuousSolver.Solve(formulation with { Lower = lower, Upper = upper }, start,
            new NonlinearLimits(0.3 * budget.Work, () => budget.IsSpent) { Margin = margin });
        Work += 3 * (long)optimum.Work;
        return optimum;
    }
}
