using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>
/// Splits the fractional integer with the largest product of its two gains. Gains come from pseudo-costs, and for a column with too few
/// observations from some pivots on each child's LP, while those stay within a share of all work.
/// </summary>
/// <param name="reliability">The observations on each side that make a pseudo-cost reliable.</param>
internal sealed class ReliabilityBranching(LinearRelaxation node, int reliability)
{
    /// <summary>The choice ends after this many candidates in a row that are no better.</summary>
    private const int Lookahead = 6;

    /// <summary>Probing may take this share of the other work, and as much as this many solves besides.</summary>
    private const double ProbingShare = 0.5;
    private const double FreeSolves = 100;

    /// <summary>A probe takes twice the pivots of a usual solve, within these limits.</summary>
    private const int LeastPivots = 10;
    private const int MostPivots = 50;

    /// <summary>A gain counts as at least this share of the LP's value, so that the other side's still decides.</summary>
    private const double LeastGain = 1e-7;

    /// <summary>An integer that has helped to close nodes as often as a typical one has its score raised by so many times itself.</summary>
    private const double ProofWeight = 4;

    /// <summary>The gain of a shorter move says more about rounding than about the column.</summary>
    private const double LeastDistance = 1e-4;

    /// <summary>The search goes down first only if that gains less than this share of going up.</summary>
    private const double Lopsided = 0.3;

    private readonly PseudoCosts costs = node.Problem.PseudoCosts;
    private readonly NodeLp lp = node.Lp;
    private readonly double costUnit = node.Problem.CostUnit;

    private long probingWork;

    public static BranchingRule Of(LinearRelaxation node, int reliability = 2)
    {
        var rule = new ReliabilityBranching(node, reliability);
        return new BranchingRule(rule.Find, rule.Observe);
    }

    private Candidate? Find()
    {
        if (node.Candidates.IsEmpty)
            return null;
        var least = LeastGain * Math.Max(1, Math.Abs(lp.Objective)) * costUnit;
        double Score(Candidate candidate, Gains gains) =>
            Math.Max(gains.Down, least) * Math.Max(gains.Up, least) * (1 + ProofWeight * node.Proofs.ShareOf(candidate.Variable));
        var ranked = node.Candidates.ToArray().OrderByDescending(candidate => Score(candidate, Expected(candidate))).ToList();
        var startWork = lp.Work;
        var pivotLimit = (int)Math.Clamp(2 * lp.Pivots / Math.Max(lp.Solves, 1), LeastPivots, MostPivots);
        bool MayProbe() => ranked.Count > 1 && double.IsFinite(lp.Bound)
            && probingWork + lp.Work - startWork < ProbingShare * (startWork - probingWork) + FreeSolves * (startWork / Math.Max(lp.Solves, 1));

        var best = ranked[0];
        Gains? bestGains = null;
        var sinceBest = 0;
        foreach (var candidate in ranked.TakeWhile(_ => sinceBest < Lookahead && !node.Problem.Context.Budget.IsSpent))
        {
            var gains = !IsReliable(candidate.Key) && MayProbe() ? Probe(candidate, pivotLimit) : Expected(candidate);
            sinceBest++;
            if (bestGains is null || Score(candidate, gains) > Score(best, bestGains.Value))
                (best, bestGains, sinceBest) = (candidate, gains, 0);
            if (double.IsInfinity(Score(candidate, gains)))
                break;
        }

        probingWork += lp.Work - startWork;
        var (down, up) = bestGains ?? default;
        return best with { StartsBelow = !double.IsInfinity(up) && (double.IsPositiveInfinity(down) || Math.Max(down, 0) < Lopsided * up) };
    }

    /// <summary>Keys past the columns are another rule's.</summary>
    private void Observe(Branch branch, double gain)
    {
        if (branch.Key < node.Problem.Formulation.ColumnCount && branch.Distance >= LeastDistance)
            costs.Observe(branch.Key, branch.IsUp, gain, branch.Distance);
    }

    private bool IsReliable(int column) => Math.Min(costs.Of(column, isUp: false).Count, costs.Of(column, isUp: true).Count) >= reliability;

    private Gains Expected(Candidate candidate)
    {
        double Rate(bool isUp) => costs.Of(candidate.Key, isUp) is { Count: > 0 } own ? own.Mean : costs.Typical();
        return new Gains(candidate.Fraction * Rate(isUp: false), (1 - candidate.Fraction) * Rate(isUp: true));
    }

    private Gains Probe(Candidate candidate, int pivotLimit)
    {
        var basis = node.Pin();
        var cutoff = node.Problem.Context.Incumbent.Cutoff / costUnit;
        double Try(double lower, double upper, Branch branch)
        {
            var gain = (lp.Probe(candidate.Variable, lower, upper, cutoff, pivotLimit) - lp.Objective) * costUnit;
            lp.Restore(basis);
            Observe(branch, Math.Min(gain, (cutoff - lp.Objective) * costUnit));
            return gain;
        }

        return new Gains(
            Try(double.NegativeInfinity, candidate.Below, new Branch(candidate.Key, IsUp: false, candidate.Fraction)),
            Try(candidate.Above, double.PositiveInfinity, new Branch(candidate.Key, IsUp: true, 1 - candidate.Fraction)));
    }

    private readonly record struct Gains(double Down, double Up);
}
