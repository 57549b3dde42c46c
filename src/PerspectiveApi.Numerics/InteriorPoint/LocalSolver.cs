using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Numerics.InteriorPoint;

/// <summary>
/// Finds a local minimum of a programme that is not convex. When the filter method gets stuck, the bolder method for convex programmes has a
/// try. Then feasibility is restored on the elastic programme, first with the cost beside a penalty and then without it.
/// </summary>
internal static class LocalSolver
{
    private const int IterationLimit = 150;

    /// <summary>The price of a unit of violation, for data of order 1.</summary>
    private const double Penalty = 300;

    /// <summary>A row or a cost that is steeper than this at the start is scaled down to it.</summary>
    private const double Steepest = 100;

    /// <returns>Null when the factors would not fit the memory, or the limit on work.</returns>
    public static ProgramSolution? Solve(NonlinearProgram program, double[] start, double margin, NonlinearLimits limits)
    {
        start = [.. start.Select((value, column) => Math.Clamp(value, program.Lower[column], program.Upper[column]))];
        var scales = Scales(program, start, Math.Max(margin, 1e-2));
        if (Solve(program, scales, start, margin, limits) is not { } first)
            return null;

        // A row that was steep only at the start has been held too loosely.
        var later = Scales(program, first.Point, 0);
        return scales.Rows.Zip(later.Rows).Any(pair => pair.Second > 30 * pair.First) && !limits.IsStopped()
            && Solve(program, later, first.Point, 1e-4, limits with { Restores = first.Status == ProgramStatus.Converged }) is { } second
            ? second with { Work = first.Work + second.Work } : first;
    }

    private static ProgramSolution? Solve(NonlinearProgram program, (double Cost, double[] Rows) scales, double[] start, double margin,
        NonlinearLimits limits)
    {
        var (cost, rows) = scales;
        var scaled = program with
        {
            Cost = Array.ConvertAll(program.Cost, value => cost * value),
            Rows = [.. program.Rows.Zip(rows, (row, scale) => scale == 1 ? row
                : new LinearRow(row.Columns, Array.ConvertAll(row.Values, value => scale * value), scale * row.Lower, scale * row.Upper))],
            Elements = [.. program.Elements.Select(element => Reweighted.Of(element, row => row == Element.Objective ? cost : rows[row]))],
        };
        return SolveScaled(scaled, start, margin, limits) is { } found
            ? found with { Duals = [.. found.Duals.Zip(rows, (dual, scale) => dual * scale / cost)] } : null;
    }

    private static ProgramSolution? SolveScaled(NonlinearProgram program, double[] start, double margin, NonlinearLimits limits)
    {
        var method = new FilterMethod(program);
        var affordable = (int)Math.Min(IterationLimit, limits.Work / method.IterationWork);
        if (affordable < 20 || method.Bytes > NonlinearSolver.LargestFactor)
            return null;
        var first = method.Solve(start, margin, affordable, limits.IsStopped);
        if (first.Status != ProgramStatus.Stopped || method.Infeasibility == 0 || !limits.Restores || limits.IsStopped())
            return first;
        var second = new BarrierMethod(program).Solve(start, Math.Max(margin, 1e-2), affordable / 2, limits.IsStopped);
        var (work, point, violation) = (first.Work + second.Work, method.Infeasibility < 1e-3 ? first.Point : start, double.PositiveInfinity);
        if (second.Status == ProgramStatus.Converged)
            return second with { Work = work };
        foreach (var costWeight in new[] { 1 / Penalty, 0 })
        {
            if (violation <= 1e-6 || limits.IsStopped() || work > limits.Work)
                break;
            var (elastic, from) = Elastic.Of(program, point, costWeight);
            var restored = new FilterMethod(elastic) { Patience = affordable }.Solve(from, 1e-2, affordable, limits.IsStopped);
            (work, point) = (work + restored.Work, restored.Point[..start.Length]);
            violation = Vectors.MaxMagnitude(restored.Point.AsSpan(start.Length));
            if (restored.Status == ProgramStatus.Converged && violation <= 1e-10 && costWeight > 0)
                return restored with { Point = point, Duals = Array.ConvertAll(restored.Duals, dual => dual * Penalty), Work = work };
        }

        if (!(violation <= 1e-3) || limits.IsStopped())
            return first with { Work = work };
        var last = (method = new FilterMethod(program)).Solve(point, 1e-4, affordable, limits.IsStopped);
        return last with { Point = method.Infeasibility <= Math.Max(violation, 1e-9) ? last.Point : point, Work = work + last.Work };
    }

    /// <summary>The factors for the cost and for each row, from their largest slopes a little inside the bounds.</summary>
    private static (double Cost, double[] Rows) Scales(NonlinearProgram program, double[] start, double margin)
    {
        var (inside, cost, rows) = (new BarrierIterate(program), Vectors.MaxMagnitude(program.Cost), new double[program.Rows.Count]);
        for (var column = 0; column < start.Length; column++)
            inside.Place(column, start[column], margin);
        foreach (var element in program.Elements)
        {
            var gradient = new double[element.Columns.Length];
            element.Evaluate(inside.Values, gradient, new double[gradient.Length * gradient.Length]);
            foreach (var (row, weight) in element.Uses)
            {
                ref var largest = ref row == Element.Objective ? ref cost : ref rows[row];
                largest = Math.Max(largest, Math.Abs(weight) * Vectors.MaxMagnitude(gradient));
            }
        }

        static double Scale(double slope) => slope > Steepest ? Math.Max(Steepest / slope, 1e-5) : 1;
        return (Scale(cost), [.. rows.Select((slope, row) => Scale(Math.Max(slope, Vectors.MaxMagnitude(program.Rows[row].Values))))]);
    }
}
