using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Engines.Dense;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Detection;

/// <param name="Steps">The most Newton steps.</param>
/// <param name="Reduction">The factor by which the barrier's weight falls over them.</param>
internal readonly record struct RaiseEffort(int Steps, double Reduction);

/// <summary>Chooses the diagonal in Q = D + R. Every D that it returns has passed a Cholesky factorisation of R.</summary>
internal sealed class DiagonalSplitter(Budget budget)
{
    /// <summary>Raising stops after this many steps in a row that each close less than <see cref="WorthwhileShare"/> of the gap.</summary>
    private const int MaxIdleSteps = 3;
    private const double WorthwhileShare = 0.06;

    private readonly DiagonalBarrier barrier = new();

    /// <summary>The fewest columns on which Q has been found to leave no room for a diagonal.</summary>
    public int SingularOrder { get; private set; } = int.MaxValue;

    public long Work => barrier.Work;

    /// <summary>One split may take about a quarter of the time limit, judged by work so that runs repeat.</summary>
    private long AffordableSteps => (long)Math.Min(100, 0.25 * budget.Work / DiagonalBarrier.StepWork(barrier.Order));

    /// <summary>Solves max λ s.t. Q − λ·Diag(shape) ⪰ 0 by bisection: with shape = 1, the smallest eigenvalue.</summary>
    public Diagonal ByEigenvalue(Curvature curvature, double[] shape)
    {
        barrier.Load(curvature);
        var direction = barrier.Gather(shape);
        double[] At(double lambda) => Array.ConvertAll(direction, entry => lambda * entry);
        var (feasible, tooLarge) = (0.0, direction.Select((entry, i) => barrier.Square(i) / entry).DefaultIfEmpty().Min());
        for (var halving = 0; halving < 50 && tooLarge - feasible > 1e-7 * tooLarge && !budget.IsSpent; halving++)
        {
            var middle = (feasible + tooLarge) / 2;
            (feasible, tooLarge) = barrier.IsSplit(At(middle)) ? (middle, tooLarge) : (feasible, middle);
        }

        return barrier.ToDiagonal(At(feasible));
    }

    /// <summary>Solves the small SDP, max weights'd s.t. 0 ⪯ D ⪯ Q, by following the barrier's path to the given relative accuracy.</summary>
    public Diagonal BySmallSdp(Curvature curvature, double[] columnWeights, double accuracy)
    {
        barrier.Load(curvature);
        if (barrier.Order == 0 || budget.IsSpent || FindInterior() is not { } d)
            return barrier.ToDiagonal(null);
        var weights = barrier.Gather(columnWeights);
        var (step, value) = (new double[d.Length], barrier.Evaluate(d));
        var t = Vectors.Dot(weights, d) / d.Length;
        for (var iteration = 0; iteration < AffordableSteps && t > 0 && !budget.IsSpent; iteration++)
        {
            var trace = Vectors.Dot(weights, d);
            var decrement = barrier.FindStep(d, weights, t, step);
            var (length, merit) = (Math.Min(1, (iteration == 0 ? 30 : 6) / Math.Sqrt(decrement)), trace + t * value);
            if (Search(d, step, ref length, trial => Vectors.Dot(weights, trial) + t * (value = barrier.Evaluate(trial)) > merit) is not { } next)
                break;
            d = next;
            var last = accuracy * trace / d.Length;
            if (t <= last && decrement < d.Length / 4.0)
                break;
            if (length > 0.3 || decrement < d.Length / 16.0)
                t = Math.Max(last, t * (decrement < d.Length ? 0.25 : 0.6));
        }

        return barrier.ToDiagonal(d);
    }

    /// <summary>
    /// Raises the bound of the node that the solver holds, by maximising bound(d) + t·barrier as t falls. The bound is concave in d
    /// with supergradient x²·(1/y − 1); each step is searched on the true bound. Leaves the solver on the best diagonal found.
    /// </summary>
    /// <returns>The share of the gap to the cut-off that was closed.</returns>
    public double RaiseBound(ActiveSetSolver solver, double cutoff, RaiseEffort effort)
    {
        var iterate = solver.Iterate;
        var (original, originalBound) = (iterate.Problem, solver.Lagrangian.Bound);
        double GapAt(double bound) => Math.Min(cutoff - bound, 0.2 * Math.Abs(bound));
        barrier.Load(original.Curvature);
        if (barrier.Order == 0 || AffordableSteps < 2 || !(GapAt(originalBound) > 0) || Start(original) is not { } d)
            return 0;

        double value = 0, bound = 0;
        bool TryDiagonal(double[] trial)
        {
            value = barrier.Evaluate(trial);
            if (!double.IsFinite(value))
                return false;
            iterate.Problem = original with { Diagonal = barrier.ToDiagonal(trial) };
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
            if (iteration == Math.Min(effort.Steps, AffordableSteps) || idle == MaxIdleSteps || bound >= cutoff || !(firstT > 0) || budget.IsSpent)
                break;
            var t = firstT * Math.Pow(effort.Reduction, -Math.Min(1, iteration / (0.7 * effort.Steps)));
            WriteSupergradient(iterate, weights);
            var merit = bound + t * value;
            length = Math.Min(Math.Min(1, 3 * length), 3 / Math.Sqrt(barrier.FindStep(current, weights, t, step)));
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
            var column = barrier.Columns[i];
            var (x, y) = (iterate.Point[column], iterate.Point[iterate.Problem.ColumnCount + iterate.Problem.BlockOf[column]]);
            weights[i] = y > 1e-9 ? x * x * (1 / y - 1) : 0;
        }
    }

    /// <summary>Backtracks along a step until a trial is accepted; null when none is, or the length is NaN.</summary>
    private double[]? Search(double[] d, double[] step, ref double length, Func<double[], bool> accepts)
    {
        for (var i = 0; i < d.Length; i++)
            length = step[i] < 0 ? Math.Min(length, -0.9 * d[i] / step[i]) : length;
        for (var attempt = 0; attempt < 5 && length > 0 && !budget.IsSpent; attempt++, length *= 0.4)
        {
            var trial = (double[])d.Clone();
            Vectors.AddScaled(length, step, trial);
            if (accepts(trial))
                return trial;
        }

        return null;
    }

    private double[]? FindInterior()
    {
        var interior = barrier.FindInterior();
        if (interior is null)
            SingularOrder = Math.Min(SingularOrder, barrier.Order);
        return interior;
    }

    /// <summary>The problem's own diagonal, drawn inside the barrier's domain.</summary>
    private double[]? Start(DenseProblem problem)
    {
        var d = barrier.Gather(problem.Diagonal.Values);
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
