using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>Chooses the diagonal in Q = D + R. Every D that it returns has passed a Cholesky factorisation of R.</summary>
internal class DiagonalSplitter(Budget budget)
{
    /// <summary>Relative accuracies of the small SDP: one that serves a search, and one for the method that names it.</summary>
    public const double Rough = 0.02;
    public const double Exact = 1e-4;

    private const double EigenvalueAccuracy = 1e-7;
    private const int MostHalvings = 50;

    /// <summary>The fewest columns on which Q has been found to leave no room for a diagonal.</summary>
    public int SingularOrder { get; private set; } = int.MaxValue;

    public long Work => Barrier.Work;

    protected DiagonalBarrier Barrier { get; } = new();

    protected Budget Budget => budget;

    /// <summary>One split may take about a quarter of the time limit, judged by work so that runs repeat.</summary>
    protected long AffordableSteps => (long)Math.Min(100, 0.25 * budget.Work / DiagonalBarrier.StepWork(Barrier.Order));

    /// <summary>Solves max λ s.t. Q − λ·Diag(shape) ⪰ 0 by bisection: with shape = 1, the smallest eigenvalue.</summary>
    public Diagonal ByEigenvalue(Curvature curvature, double[] shape)
    {
        using var phase = budget.Profile.Time("diagonal");
        Barrier.Load(curvature);
        var direction = Barrier.Gather(shape);
        double[] At(double lambda) => Array.ConvertAll(direction, entry => lambda * entry);
        var range = new Interval(0, direction.Select((entry, i) => Barrier.Square(i) / entry).DefaultIfEmpty().Min());
        bool IsWide(Interval part) => part.Width > EigenvalueAccuracy * part.Upper && !budget.IsSpent;
        return Barrier.ToDiagonal(At(Bisection.Narrow(range, lambda => Barrier.IsSplit(At(lambda)), MostHalvings, IsWide).Lower));
    }

    /// <summary>Solves the small SDP, max weights'd s.t. 0 ⪯ D ⪯ Q, by following the barrier's path to the given relative accuracy.</summary>
    public Diagonal BySmallSdp(Curvature curvature, double[] columnWeights, double accuracy)
    {
        using var phase = budget.Profile.Time("diagonal");
        Barrier.Load(curvature);
        if (Barrier.Order == 0 || budget.IsSpent || FindInterior() is not { } d)
            return Barrier.ToDiagonal(null);
        var weights = Barrier.Gather(columnWeights);
        var (step, value) = (new double[d.Length], Barrier.Evaluate(d));
        var t = Vectors.Dot(weights, d) / d.Length;
        for (var iteration = 0; iteration < AffordableSteps && t > 0 && !budget.IsSpent; iteration++)
        {
            var trace = Vectors.Dot(weights, d);
            var decrement = Barrier.FindStep(d, weights, t, step);
            var (length, merit) = (Math.Min(1, (iteration == 0 ? 30 : 6) / Math.Sqrt(decrement)), trace + t * value);
            if (Search(d, step, ref length, trial => Vectors.Dot(weights, trial) + t * (value = Barrier.Evaluate(trial)) > merit) is not { } next)
                break;
            d = next;
            var last = accuracy * trace / d.Length;
            if (t <= last && decrement < d.Length / 4.0)
                break;
            if (length > 0.3 || decrement < d.Length / 16.0)
                t = Math.Max(last, t * (decrement < d.Length ? 0.25 : 0.6));
        }

        return Barrier.ToDiagonal(d);
    }

    /// <summary>Backtracks along a step until a trial is accepted; null when none is, or the length is NaN.</summary>
    protected double[]? Search(double[] d, double[] step, ref double length, Func<double[], bool> accepts)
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

    protected double[]? FindInterior()
    {
        var interior = Barrier.FindInterior();
        if (interior is null)
            SingularOrder = Math.Min(SingularOrder, Barrier.Order);
        return interior;
    }
}
