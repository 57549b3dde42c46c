namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>
/// Solves a twin by trying every choice of its integers and on/off states. Each is solved strictly and near the origin, and loosely and far out.
/// Where the two disagree, the answer hangs by a hair or lies far away, and none is given.
/// </summary>
internal static class TwinOracle
{
    private const double StrictSlack = 1e-9;
    private const double StrictRadius = 100;
    private const double StrictAccuracy = 1e-9;
    private const double LooseSlack = 1e-4;
    private const double LooseRadius = 1e6;
    private const double LooseAccuracy = 1e-7;

    /// <summary>The slack that the solver may take: 1e-6 of terms that are a few units in size.</summary>
    private const double SolverSlack = 3e-6;

    /// <summary>The most by which the two optima may differ, as a share of the cost plus its floor.</summary>
    private const double LargestDisagreement = 3e-3;

    private const int PivotSteps = 24;
    private const int PivotHalvings = 16;

    /// <summary>Null when the answer is ill-posed.</summary>
    public static Optimum? Solve(Twin twin) => twin.Pivot is { } pivot ? Scan(twin, pivot) : SolveConvex(twin);

    public static Optimum? SolveStrictly(Twin twin, Box box, double cutoff = double.PositiveInfinity) =>
        new DeepCuts(twin, box.Within(StrictRadius), StrictSlack).Minimise(cutoff, StrictAccuracy);

    private static Optimum? SolveConvex(Twin twin)
    {
        var best = Optimum.None;
        var loosest = double.PositiveInfinity;
        Box? loosestBox = null;
        foreach (var box in Box.AllOf(twin))
        {
            if (new DeepCuts(twin, box.Within(LooseRadius), LooseSlack).Minimise(best.Cost, LooseAccuracy) is not { } loose)
                return null;
            if (loose == Optimum.None)
                continue;
            if (SolveStrictly(twin, box, best.Cost) is not { } strict)
                return null;
            if (strict.Cost < best.Cost)
                best = strict;
            if (loose.Cost < loosest)
            {
                loosest = loose.Cost;
                loosestBox = box;
            }
        }

        if (loosestBox is null)
            return Optimum.None;
        var disagreement = Math.Abs(best.Cost - loosest);
        if (disagreement <= LargestDisagreement * (twin.Floor + Math.Abs(loosest)))
        {
            // Where the strict radius holds the point back, the optimum may lie anywhere between the two answers.
            var isHeld = best.Point.Any(value => Math.Abs(value) > 0.99 * StrictRadius);
            return best with { Doubt = isHeld ? disagreement : disagreement * SolverSlack / LooseSlack };
        }

        return SolveStrictly(twin, loosestBox)?.Cost < double.PositiveInfinity && Rays.Exist(twin, loosestBox) ? Optimum.Unbounded : null;
    }

    /// <summary>Tries the pivot on a grid, and refines the best. This finds a solution, but does not prove it best.</summary>
    private static Optimum? Scan(Twin twin, int pivot)
    {
        var best = Optimum.None;
        Box? bestBox = null;
        void Try(Box box, double value)
        {
            var fixing = box.Fixing(pivot, Math.Clamp(value, box.Lower[pivot], box.Upper[pivot]));
            if (SolveStrictly(twin, fixing, best.Cost) is { } found && found.Cost < best.Cost)
            {
                best = found;
                bestBox = box;
            }
        }

        foreach (var box in Box.AllOf(twin))
        {
            var width = box.Upper[pivot] - box.Lower[pivot];
            for (var step = 0; step <= (width > 0 ? PivotSteps : 0); step++)
                Try(box, box.Lower[pivot] + width * step / PivotSteps);
        }

        if (bestBox is null)
            return null;
        for (var halving = 1; halving <= PivotHalvings; halving++)
        {
            var stride = Math.ScaleB((bestBox.Upper[pivot] - bestBox.Lower[pivot]) / PivotSteps, -halving);
            var middle = best.Point[pivot];
            Try(bestBox, middle - stride);
            Try(bestBox, middle + stride);
        }

        return best;
    }
}
