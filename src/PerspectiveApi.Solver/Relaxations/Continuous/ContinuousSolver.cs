using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>
/// Solves a formulation within its bounds, with its integrality ignored and with only those conditional rows whose literal is fixed true.
/// A linear problem goes to the simplex method, which ends on a vertex, and any other to the interior-point method.
/// </summary>
internal static class ContinuousSolver
{
    /// <summary>The relaxation of a MILP with more rows needs no vertex, and interior points are then faster.</summary>
    private const int ManyRows = 20_000;

    /// <summary>A cost above this is a penalty, in the formulation's units, where a usual cost is 1.</summary>
    private const double Dwarfing = 1e5;

    /// <summary>A penalty may stay unpaid while the rows' prices leave it this share of its cost.</summary>
    private const double UnpaidShare = 0.5;

    /// <param name="start">A point near the optimum, if one is known.</param>
    /// <returns>In the formulation's columns and rows. The point is empty when there is nothing to report.</returns>
    public static ProgramSolution Solve(Formulation formulation, double[]? start, NonlinearLimits limits)
    {
        if (formulation.Atoms.Length == 0 || PenaltiesOf(formulation) is not [_, ..] penalties)
            return SolveWithin(formulation, start, limits);

        // An interior point pays a little of each penalty, which drowns everything else. So they are first held at 0: if no row's price then
        // outweighs one, that is the optimum, with a bound that holds, when they are free too.
        var unpaid = formulation.Holding(penalties.Select(column => (column, 0.0)));
        var held = SolveWithin(unpaid, start, limits with { Cutoff = double.PositiveInfinity });
        var slopes = formulation.ReducedCosts(held.Duals);
        if (held.Status == ProgramStatus.Converged && penalties.TrueForAll(column => slopes[column] / formulation.Cost[column] > UnpaidShare))
            return held;
        var paid = SolveWithin(formulation, start, limits);
        return paid with { Work = paid.Work + held.Work };
    }

    /// <summary>The columns outside the atoms whose cost dwarfs the rest, and whose cheaper bound is 0.</summary>
    private static List<int> PenaltiesOf(Formulation formulation)
    {
        var columns = Enumerable.Range(0, formulation.ColumnCount).Where(column => Math.Abs(formulation.Cost[column]) > Dwarfing
            && formulation.RangeOf(column).Width > 0 && (formulation.Cost[column] > 0 ? formulation.Lower : formulation.Upper)[column] == 0).ToList();
        return columns.Count == 0 ? [] : [.. columns.Except(formulation.Atoms.SelectMany(atom => atom.Columns))];
    }

    private static ProgramSolution SolveWithin(Formulation formulation, double[]? start, NonlinearLimits limits)
    {
        var reduction = new Reduction(formulation);
        var setUp = 300.0 * (formulation.Entries + formulation.ColumnCount);
        ProgramSolution Nothing(ProgramStatus status) => new(status, [], [], double.NegativeInfinity, 0, setUp);
        if (reduction.IsInfeasible || new ReducedProgram(formulation, reduction) is not { IsInfeasible: false } reduced)
            return Nothing(ProgramStatus.Infeasible);
        var program = reduced.Program;
        var isLargeRelaxation = start is null && program.Rows.Count > ManyRows && formulation.Integers.Any();
        var found = program.Elements.Count == 0 && !isLargeRelaxation ? null
            : SolveNonlinear(reduced, start is null ? null : reduced.Gather(start), limits with { Cutoff = limits.Cutoff - reduced.Constant });
        if (program.Elements.Count == 0 && found is not { Status: ProgramStatus.Converged } && (found is null || !limits.IsStopped()))
            found = SolveLinear(program, limits.IsStopped);
        if (found is null || found.Point.Length < program.Cost.Length)
            return Nothing(found?.Status ?? ProgramStatus.Stopped);
        var (point, duals) = reduced.Restore(found.Point, found.Duals);
        return found with { Point = point, Duals = duals, Bound = found.Bound + reduced.Constant, Work = found.Work + setUp };
    }

    /// <summary>The barrier method ends on exact values, but a cone's apex slows or stops it. Each method stands in when the other fails.</summary>
    private static ProgramSolution? SolveNonlinear(ReducedProgram reduced, double[]? start, NonlinearLimits limits)
    {
        var program = reduced.Program;
        ProgramSolution? Barrier() =>
            NonlinearSolver.Solve(program, start ?? TameStart(program), start is null ? 1 : limits.Margin, limits);
        ProgramSolution? Conic() => ConicForm.Solve(reduced, limits) is { } found ? found with { IsRough = true } : null;
        if (!ConicForm.Applies(program))
            return Barrier();
        var startsConic = start is null && program.Elements.Any(element => !((AtomElement)element).Atom.S.IsConstant);
        var first = startsConic ? Conic() : Barrier();
        return first is not { Status: ProgramStatus.Stopped } || first.Bound >= limits.Cutoff
            || limits.IsStopped() || (startsConic ? Barrier() : Conic()) is not { } second
            ? first : second with { Work = first.Work + second.Work };
    }

    /// <summary>The origin, except where an exponential would be far from 1 there.</summary>
    private static double[] TameStart(NonlinearProgram program)
    {
        var start = new double[program.Cost.Length];
        foreach (var element in program.Elements.Cast<AtomElement>())
        {
            if (element.Atom is { Curve: ExpCurve, X.IsConstant: false, S.IsConstant: true } atom
                && Math.Abs(atom.X.Offset / atom.S.Offset + atom.Shift) > LiftedUnits.WildExponent)
            {
                start[atom.X.Column] = ((atom.Range.Clamp(0) - atom.Shift) * atom.S.Offset - atom.X.Offset) / atom.X.Scale;
            }
        }

        return start;
    }

    private static ProgramSolution SolveLinear(NonlinearProgram program, Func<bool> isStopped)
    {
        var (point, duals) = (new double[program.Cost.Length], new double[program.Rows.Count]);
        if (point.Length == 0)
            return new ProgramSolution(ProgramStatus.Converged, point, duals, 0, 0, 0);
        using var simplex = new Simplex(program.Cost, program.Lower, program.Upper, isStopped);
        simplex.AddRows<LinearRow>([.. program.Rows]);
        var status = program.Rows.Count > 500 ? simplex.SolveCold() : simplex.Solve();
        var work = 1e6 + 100.0 * simplex.Pivots * (program.Rows.Count + 100);
        if (status != LpStatus.Optimal)
        {
            var failure = status switch
            {
                LpStatus.Infeasible => ProgramStatus.Infeasible,
                LpStatus.Unbounded => ProgramStatus.Diverged,
                _ => ProgramStatus.Stopped,
            };
            return new ProgramSolution(failure, [], [], double.NegativeInfinity, 0, work);
        }

        simplex.ReadSolution(point, new double[duals.Length], duals);
        var bound = DualBound.Refined(simplex, simplex.Objective - Simplex.Tolerance,
            program.Cost, (program.Lower, program.Upper), [.. program.Rows], duals, point, new double[point.Length]);
        return new ProgramSolution(ProgramStatus.Converged,
            [.. point.Select((value, k) => Math.Clamp(value, program.Lower[k], program.Upper[k]))], duals, bound, 0, work);
    }
}
