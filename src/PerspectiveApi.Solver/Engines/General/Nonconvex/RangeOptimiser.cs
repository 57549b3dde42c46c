using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Tightens bounds by optimisation: min and max of each column that a nonconvex atom depends on, over the root's LP and a cost no higher than
/// the incumbent's. A bound that some LP's point has already reached is not tried.
/// </summary>
internal static class RangeOptimiser
{
    /// <summary>Each bound is loosened by this, so that rounding in the LP removes no solution.</summary>
    private const double Slack = 1e-6;

    /// <summary>It stops after this many LPs, and as many more as the second number for each whole range that they have cut off.</summary>
    private const int FreeSolves = 40;
    private const int SolvesForARange = 30;

    /// <returns>The domain, or null when it is empty; the mean share of the ranges that was cut off; and the work done.</returns>
    public static (Domain? Domain, double Shrinkage, long Work) Run(SpatialProblem problem, NodeLp root, long workLimit)
    {
        using var phase = problem.Context.Budget.Profile.TimeWhole("bound-tightening");
        var (formulation, context, direction) = (problem.Formulation, problem.Context, new double[problem.Formulation.ColumnCount]);
        var domain = new Domain(formulation, problem.Incidence);
        var envelopes = new EnvelopeCuts(formulation, problem.Alternatives, domain, tightens: false);
        List<LinearRow> rows = [.. formulation.Rows.Where(row => row.When is null), .. root.Rows.Where(row => row is not Row)];
        if (double.IsFinite(root.Bound)) // Otherwise the cost may fall along a ray too gently for the LP to see.
            rows.AddRange(NoWorse(problem));
        using var lp = new NodeLp(formulation with { Cost = direction, Constant = 0 }, [.. rows], context.Budget);
        lp.Simplex.UsePrimalMethod();
        List<(int Column, int Sign)> open = [.. problem.Branchable.Where(column => !formulation.IsBinary(column))
            .OrderByDescending(column => problem.Incidence[column].Length).SelectMany(column => new[] { (column, 1), (column, -1) })];
        bool IsReached((int Column, int Sign) end, double[] point) => domain[end.Column] is var range
            && Math.Abs(point[end.Column] - (end.Sign > 0 ? range.Lower : range.Upper)) <= 1e-6 + (range.IsBounded ? 0.01 * range.Width : 0);
        var gained = 0.0;
        for (var point = root.Point; lp.Work < workLimit && lp.Solves < FreeSolves + SolvesForARange * gained && !context.Budget.IsSpent;)
        {
            open.RemoveAll(end => IsReached(end, point));
            if (open is not [var (column, sign), ..])
                break;
            open.RemoveAt(0);
            Array.Clear(direction);
            direction[column] = sign;
            lp.Simplex.SetCost(direction);
            lp.SetBounds(domain.Lower, domain.Upper);
            if (lp.Solve(double.PositiveInfinity) == LpStatus.Infeasible)
                return (null, 1, lp.Work);
            var (end, before) = (lp.Bound - Slack * Math.Max(1, Math.Abs(lp.Bound)), domain[column].Width);
            point = lp.Point;
            if (!(Math.Abs(end) < 1e9) || end < (sign > 0 ? domain.Lower[column] : -domain.Upper[column]) + 1e-5)
                continue;
            if (!domain.TryRestrict(column, sign > 0 ? end : double.NegativeInfinity, sign > 0 ? double.PositiveInfinity : -end)
                || !domain.TryPropagate(2000))
            {
                return (null, 1, lp.Work);
            }

            gained += double.IsFinite(before) ? 1 - domain[column].Width / before : 1;
            rows.Clear();
            foreach (var constraint in domain[column].Width < 0.7 * before && lp.Rows.Count < 3 * root.Rows.Count ? domain.Incidence[column] : [])
            {
                if (constraint >= domain.Rows.Length)
                    envelopes.Enclose(constraint - domain.Rows.Length, 3, rows);
            }

            lp.Add([.. rows]);
        }

        return (domain,
            problem.Branchable.Select(column => Shrinkage(formulation.RangeOf(column), domain[column])).DefaultIfEmpty().Average(), lp.Work);
    }

    private static double Shrinkage(Interval before, Interval after) =>
        before.IsBounded ? before.Width > 1e-4 ? 1 - after.Width / before.Width : 0 : after.IsBounded ? 10 : 0;

    private static IEnumerable<LinearRow> NoWorse(SpatialProblem problem)
    {
        var (formulation, most) = (problem.Formulation, problem.Context.Incumbent.Cost / problem.Context.CostUnit);
        int[] columns = [.. Enumerable.Range(0, formulation.ColumnCount).Where(column => formulation.Cost[column] != 0)];
        return Math.Abs(most) < 1e12 && columns.Length > 0
            ? [new LinearRow(columns, Array.ConvertAll(columns, column => formulation.Cost[column]), double.NegativeInfinity,
                most - formulation.Constant + 1e-7 * Math.Max(1, Math.Abs(most)))] : [];
    }
}
