using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Chooses a diagonal for the sake of one node's bound.</summary>
internal sealed class DiagonalRaiser(Budget budget) : DiagonalSplitter(budget)
{
    /// <summary>Raising stops after this many steps in a row that each close less than <see cref="WorthwhileShare"/> of the gap.</summary>
    private const int MaxIdleSteps = 3;
    private const double WorthwhileShare = 0.06;

    /// <summary>
    /// Raises the bound of the node that the solver holds, by maximising bound(d) + t·barrier as t falls. The bound is concave in d
    /// with supergradient x²·(1/y − 1); each step is searched on the true bound. Leaves the solver on the best diagonal found.
    /// </summary>
    /// <param name="steps">The most Newton steps.</param>
    /// <param name="reduction">The factor by which the barrier's weight falls over them.</param>
    /// <returns>The share of the gap to the cut-off that was closed.</returns>
    public double RaiseBound(ActiveSetSolver solver, double cutoff, int steps, double reduction)
    {
        using var phase = Budget.Profile.Time("diagonal");
        var iterate = solver.Iterate;
        var (original, originalBound) = (iterate.Problem, solver.Lagrangian.Bound);
        double GapAt(double bound) => Math.Min(cutoff - bound, 0.2 * Math.Abs(bound));
        Barrier.Load(original.Curvature);
        if (Barrier.Order == 0 || AffordableSteps < 2 || !(GapAt(originalBound) > 0) || Start(original) is not { } d)
            return 0;

        double value = 0, bound = 0;
        bool TryDiagonal(double[] trial)
        {
            value = Barrier.Evaluate(trial);
            if (!double.IsFinite(value))
                return false;
            iterate.Problem = original with { Diagonal = Barrier.ToDiagonal(trial) };
            var outcome = solver.Solve(cutoff, ActiveSetSolver.Rough);
            bound = solver.Lagrangian.Bound;
            return outcome is Outcome.Converged or Outcome.CutOff;
        }

        var (best, bestBound) = (original, originalBound);
        var (weights, step, length) = (new double[d.Length], new double[d.Length], 1.0);
        var current = TryDiagonal(d) ? d : null;
        var firstT = 0.5 * GapAt(bound) / d.Length;
        for (int iteration = 0, idle = 0; current is not null; iteration++)
        {
            idle = bound - bestBound > WorthwhileShare * GapAt(bound) ? 0 : idle + 1;
            if (bound > bestBound)
                (best, bestBound) = (iterate.Problem, bound);
            if (iteration == Math.Min(steps, AffordableSteps) || idle == MaxIdleSteps || bound >= cutoff || !(firstT > 0) || Budget.IsSpent)
                break;
            var t = firstT * Math.Pow(reduction, -Math.Min(1, iteration / (0.7 * steps)));
            WriteSupergradient(iterate, weights);
            var merit = bound + t * value;
            length = Math.Min(Math.Min(1, 3 * length), 3 / Math.Sqrt(Barrier.FindStep(current, weights, t, step)));
            current = Search(current, step, ref length, trial => TryDiagonal(trial) && (bound + t * value > merit || bound >= cutoff));
        }

        if (!ReferenceEquals(iterate.Problem, best))
        {
            iterate.Problem = best;
            solver.Solve(cutoff, ActiveSetSolver.Rough);
        }

        return Math.Min((bestBound - originalBound) / GapAt(originalBound), 1);
    }

    private void WriteSupergradient(Iterate iterate, double[] weights)
    {
        for (var i = 0; i < weights.Length; i++)
        {
            var column = Barrier.Columns[i];
            var (x, y) = (iterate.Point[column], iterate.Point[iterate.Problem.ColumnCount + iterate.Problem.BlockOf[column]]);
            weights[i] = y > 1e-9 ? x * x * (1 / y - 1) : 0;
        }
    }

    /// <summary>The problem's own diagonal, drawn inside the barrier's domain.</summary>
    private double[]? Start(DenseProblem problem)
    {
        var d = Barrier.Gather(problem.Diagonal.Values);
        if (d.Contains(0))
        {
            if (FindInterior() is not { } interior)
                return null;
            Vectors.AddScaled(1, interior, d);
            return DiagonalBarrier.Scale(d, 0.5);
        }

        return DiagonalBarrier.Scale(d, 0.99);
    }
}
