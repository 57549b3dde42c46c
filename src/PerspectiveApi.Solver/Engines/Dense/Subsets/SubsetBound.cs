namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// A bound on every subset of features, around a good one. Any subset is a part S of the good one and m others. For each S and m, the fit on S
/// can improve by at most the m largest (xⱼ'r)² / dⱼ, with d from <see cref="Coherence"/>. The few directions that all features share would spoil
/// that diagonal, so they join S for free. The cases that are still open, which have a large m, go to <see cref="RidgeRelaxation"/>.
/// </summary>
internal sealed class SubsetBound
{
    /// <summary>The parts of the good subset are enumerated, so it must be small.</summary>
    public const int MostFeatures = 14;

    /// <summary>More others than this are bounded by their penalties alone.</summary>
    private const int MostOthers = 30;

    /// <summary>The relaxations may take this share of the work. The rest is for the tree.</summary>
    private const double RelaxingShare = 0.75;

    private const double RoundingShare = 1e-9;
    private const int MostRelaxations = 2000;
    private const int RowsForDirection = 200;
    private const int MostDirections = 4;

    private readonly LeastSquares problem;
    private readonly int[] good;
    private readonly Budget budget;
    private readonly double leastPenalty;
    private readonly double[][] diagonals;
    private readonly List<double[]> directions;
    private readonly List<Case> open = [];
    private double bound;

    private SubsetBound(LeastSquares problem, int[] good, double enough, Budget budget)
    {
        (this.problem, this.good, bound, this.budget, leastPenalty) = (problem, good, enough, budget, problem.Penalties.Min());
        directions = problem.CommonDirections(Math.Min(1 + problem.Target.Length / RowsForDirection, MostDirections));
        var most = (int)Math.Min(Math.Min(problem.Limit, MostOthers), leastPenalty > 0 ? enough / leastPenalty : MostOthers);
        var coherence = new Coherence(problem, good, directions, most, budget);
        diagonals = [.. Enumerable.Range(1, most).Select(coherence.Diagonal)];
    }

    /// <summary>A lower bound on the problem's cost, which is not raised past <paramref name="enough"/>.</summary>
    /// <exception cref="OperationCanceledException">The budget was spent.</exception>
    public static double Find(LeastSquares problem, int[] good, double enough, Budget budget)
    {
        using var phase = budget.Profile.Time("subset-bound");
        if (enough <= 0)
            return 0;
        var empty = Fit.Empty(problem);
        var rounding = RoundingShare * empty.Value;
        var search = new SubsetBound(problem, good, enough + 2 * rounding, budget);
        var shared = Enumerable.Range(problem.Features.Length, search.directions.Count)
            .Aggregate(Fit.Empty(problem.Extend(search.directions)), (fit, direction) => fit.Add(direction) ?? fit);
        search.Visit(empty, shared, 0);
        search.Relax();
        return Math.Max(search.bound - rounding, 0);
    }

    /// <summary>Bounds the cases of the fit's features, and then of each set that adds later ones of the good subset.</summary>
    /// <param name="shared">The same features, and the shared directions.</param>
    private void Visit(Fit fit, Fit shared, int next)
    {
        budget.ThrowIfSpent();
        var (penalties, room) = (fit.Cost - fit.Value, problem.Limit - fit.Chosen.Length);
        bound = Math.Min(bound, fit.Cost);
        for (var count = leastPenalty > 0 ? 1 : Math.Max(room, 1); count <= room && penalties + count * leastPenalty < bound; count++)
        {
            var paid = penalties + count * leastPenalty;
            if (count > diagonals.Length)
                bound = paid;
            else if (paid + Math.Max(shared.Value - Largest.Gain(shared.Correlations, diagonals[count - 1], count), 0) is var least && least < bound)
                open.Add(new Case(fit.Chosen, count, paid, least));
        }

        for (; room > 0 && next < good.Length; next++)
        {
            if (fit.Add(good[next]) is { } larger && shared.Add(good[next]) is { } largerShared)
                Visit(larger, largerShared, next + 1);
            else
                bound = Math.Min(bound, penalties);
        }
    }

    private void Relax()
    {
        var relaxation = new RidgeRelaxation(problem, good);
        var left = problem.Ridges.Min() > 0 ? MostRelaxations : 0;
        foreach (var (on, count, paid, least) in open.OrderBy(one => one.Least).TakeWhile(one => one.Least < bound))
        {
            var relaxes = left-- > 0 && !budget.IsSpent && relaxation.Work < RelaxingShare * budget.Work;
            bound = Math.Min(bound, relaxes ? Math.Max(least, paid + relaxation.Bound(on, count, bound - paid)) : least);
        }
    }

    /// <summary>The subsets with the features <paramref name="On"/> of the good one and <paramref name="Count"/> others.</summary>
    /// <param name="Paid">The least that their penalties come to.</param>
    /// <param name="Least">A bound on their cost.</param>
    private sealed record Case(int[] On, int Count, double Paid, double Least);
}
