using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>The average gain in bound for each unit that a column has been pushed down or up. Threads update it without a lock.</summary>
internal sealed class PseudoCosts(int columnCount)
{
    private readonly (double Sum, int Count)[] rates = new (double, int)[2 * columnCount];
    private (double Sum, int Count) all;

    public int Observations(int column) => Math.Min(rates[2 * column].Count, rates[2 * column + 1].Count);

    public double Gain(int column, bool isUp, double distance) =>
        distance * (rates[2 * column + (isUp ? 1 : 0)] is (var sum, > 0 and var count) ? sum / count : all.Count > 0 ? all.Sum / all.Count : 1);

    public void Observe(Branch branch, double gain)
    {
        if (branch.Distance < 1e-4 || !double.IsFinite(gain))
            return;
        var rate = Math.Max(gain, 0) / branch.Distance;
        ref var own = ref rates[2 * branch.Key + (branch.IsUp ? 1 : 0)];
        (own, all) = ((own.Sum + rate, own.Count + 1), (all.Sum + rate, all.Count + 1));
    }
}

/// <summary>
/// Branches where the product of the two gains is largest. Gains come from pseudo-costs, and for a column with too few observations from
/// some pivots on each child's LP, while those stay within a share of all work.
/// </summary>
internal sealed class ReliabilityBranching(LinearRelaxation relaxation, PseudoCosts costs, LiftedProblem context) : IBranchingRule
{
    /// <summary>The choice ends after this many candidates in a row that are no better.</summary>
    private const int Lookahead = 6;

    /// <summary>Probing may take this share of the other work, and as much as this many solves besides.</summary>
    private const double ProbingShare = 0.5;
    private const double FreeSolves = 100;

    private long probingWork;

    /// <summary>Observations on each side that make a pseudo-cost reliable.</summary>
    public int Reliability { get; init; } = 2;

    public Candidate Choose(ReadOnlySpan<Candidate> candidates)
    {
        var lp = relaxation.Lp;
        var (objective, cutoff) = (lp.Objective, context.Incumbent.Cutoff / context.CostUnit);
        var least = 1e-7 * Math.Max(1, Math.Abs(objective)) * context.CostUnit;
        double Score((double Down, double Up) gain) => Math.Max(gain.Down, least) * Math.Max(gain.Up, least);
        (double Down, double Up) Expected(Candidate candidate) =>
            (costs.Gain(candidate.Key, isUp: false, candidate.Fraction), costs.Gain(candidate.Key, isUp: true, 1 - candidate.Fraction));
        var ranked = candidates.ToArray().OrderByDescending(candidate => Score(Expected(candidate))).ToList();
        var (best, bestGain, sinceBest, start, basis) = (ranked[0], (Down: -1.0, Up: -1.0), 0, lp.Work, (SavedBasis?)null);
        var pivotLimit = (int)Math.Clamp(2 * lp.Pivots / Math.Max(lp.Solves, 1), 10, 200);
        foreach (var candidate in ranked.TakeWhile(_ => sinceBest < Lookahead && !context.Budget.IsSpent))
        {
            var gain = Expected(candidate);
            if (ranked.Count > 1 && costs.Observations(candidate.Key) < Reliability && double.IsFinite(lp.Bound)
                && probingWork + lp.Work - start < ProbingShare * (start - probingWork) + FreeSolves * (start / Math.Max(lp.Solves, 1)))
            {
                basis ??= relaxation.Pin();
                double Try(double lower, double upper) =>
                    (Math.Min(lp.Probe(candidate.Variable, lower, upper, cutoff, pivotLimit), double.PositiveInfinity)
                        - objective) * context.CostUnit;
                gain.Down = Try(double.NegativeInfinity, candidate.Below);
                lp.Restore(basis);
                gain.Up = Try(candidate.Above, double.PositiveInfinity);
                lp.Restore(basis);
                var gap = (cutoff - objective) * context.CostUnit;
                Observe(new Branch(candidate.Key, IsUp: false, candidate.Fraction), Math.Min(gain.Down, gap));
                Observe(new Branch(candidate.Key, IsUp: true, 1 - candidate.Fraction), Math.Min(gain.Up, gap));
            }

            (best, bestGain, sinceBest) = bestGain.Down < 0 || Score(gain) > Score(bestGain)
                ? (candidate, (Math.Max(gain.Down, 0), gain.Up), 0) : (best, bestGain, sinceBest + 1);
            if (double.IsInfinity(Score(gain)))
                break;
        }

        probingWork += lp.Work - start;
        return best with
        {
            StartsBelow = double.IsInfinity(bestGain.Up) ? false : double.IsInfinity(bestGain.Down) || bestGain.Down < 0.3 * bestGain.Up,
        };
    }

    public void Observe(Branch branch, double gain) => costs.Observe(branch, gain);
}
