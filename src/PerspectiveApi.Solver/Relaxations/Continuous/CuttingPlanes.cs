using System.Runtime.InteropServices;
using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>Kelley's method for a convex continuous formulation: slower and less exact than an interior-point method, and harder to stop.</summary>
internal static class CuttingPlanes
{
    private const int MostRounds = 200;

    /// <param name="attempt">What the interior-point method reached. It is returned when this does no better.</param>
    public static ProgramSolution Solve(Formulation formulation, ProgramSolution attempt, Budget budget, double workLimit)
    {
        using var lp = new NodeLp(formulation, formulation.Rows, budget);
        var tangents = new Tangents(formulation, Array.ConvertAll(formulation.Atoms, _ => Array.Empty<AtomSwitch>()));
        var known = attempt.Point.Length > 0 ? Completer.ArgumentsAt(formulation, attempt.Point) : null;
        List<LinearRow> cuts = [.. Enumerable.Range(0, formulation.Atoms.Length).SelectMany(index => tangents.FirstArguments(index)
            .Append(known?[index] ?? double.NaN).Where(double.IsFinite).Select(argument => tangents.At(index, argument)).OfType<Cut>())];
        for (var round = 0; round < MostRounds && lp.Work < workLimit && !budget.IsSpent; round++)
        {
            lp.Add(CollectionsMarshal.AsSpan(cuts));
            cuts.Clear();
            var status = lp.Solve(double.PositiveInfinity);
            if (status != LpStatus.Optimal)
                return status == LpStatus.Infeasible
                    ? attempt with { Status = ProgramStatus.Infeasible, Bound = double.PositiveInfinity } : Unsolved(attempt);
            tangents.Separate(lp.Point, 1e-9, cuts);
            lp.RemoveAged(5, 0.2);
            if (cuts.Count > 0)
                continue;
            if (double.IsFinite(lp.Bound))
                return attempt with
                {
                    Status = ProgramStatus.Converged,
                    Point = [.. lp.Point],
                    Duals = lp.Duals[..formulation.Rows.Length].ToArray(),
                    Bound = lp.Bound,
                };
            if (Recession.HasRay(formulation, lp.Point, budget))
                return attempt with { Status = ProgramStatus.Diverged, Bound = double.NegativeInfinity };
            if (!lp.TryWidenBox())
                break;
        }

        return Unsolved(attempt);
    }

    private static ProgramSolution Unsolved(ProgramSolution attempt) => attempt with { Status = ProgramStatus.Stopped };
}
