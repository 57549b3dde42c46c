using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Splits where the product of the two gains is largest. Pseudo-costs rank the candidates, and the offers judge the best few.</summary>
/// <param name="lookahead">The choice ends after so many candidates in a row that are no better.</param>
internal sealed class EstimatedBranching(ScheduleRelaxation relaxation, PseudoCosts costs, Incumbent incumbent, Budget budget, int lookahead)
    : IBranchingRule
{
    /// <summary>A decision that has never been tried counts as so many times a typical one.</summary>
    private const double Optimism = 3;

    /// <summary>Above this depth, a search that looks ahead at all looks so many times as far.</summary>
    private const int Shallow = 3;
    private const int ShallowFactor = 4;

    /// <summary>A gain counts as at least this share of the bound, so that the other side's still decides.</summary>
    private const double LeastGain = 1e-7;

    public Candidate Choose(ReadOnlySpan<Candidate> candidates)
    {
        using var phase = budget.Profile.Time("branching");
        var ranked = candidates.ToArray().OrderByDescending(candidate => Score(Expected(candidate))).ToList();
        var (best, bestGains) = (ranked[0], (Gains?)null);
        var patience = lookahead > 1 && relaxation.Node.Depth < Shallow ? ShallowFactor * lookahead : lookahead;
        relaxation.Probe(incumbent.Cutoff, expect =>
        {
            var sinceBest = 0;
            foreach (var candidate in ranked.TakeWhile(_ => sinceBest++ < patience && !budget.IsSpent))
            {
                var gains = new Gains(Gain(candidate, isUp: false, expect), Gain(candidate, isUp: true, expect));
                if (bestGains is not { } known || Score(gains) > Score(known))
                    (best, bestGains, sinceBest) = (candidate, gains, 0);
            }
        });
        var (down, up) = bestGains ?? Expected(best);
        return best with { StartsBelow = down < up };
    }

    public void Observe(Branch branch, double gain) => costs.Observe(branch.Key, branch.IsUp, gain, branch.Distance);

    private double Score(Gains gains) =>
        Math.Max(gains.Down, LeastGain * Math.Abs(relaxation.Bound)) * Math.Max(gains.Up, LeastGain * Math.Abs(relaxation.Bound));

    /// <summary>A bound far beyond the cut-off says little more than one just beyond it.</summary>
    private double Gain(Candidate candidate, bool isUp, Func<BoundChange, double> expect)
    {
        var gain = Math.Min(expect(candidate.Side(isUp)) - relaxation.Bound, 2 * (incumbent.Cutoff - relaxation.Bound));
        costs.Observe(candidate.Key, isUp, gain, isUp ? 1 - candidate.Fraction : candidate.Fraction);
        return gain;
    }

    private Gains Expected(Candidate candidate)
    {
        double Rate(bool isUp) => costs.Of(candidate.Key, isUp) is { Count: > 0 } own ? own.Mean : Optimism * costs.Typical();
        return new Gains(candidate.Fraction * Rate(isUp: false), (1 - candidate.Fraction) * Rate(isUp: true));
    }

    private readonly record struct Gains(double Down, double Up);
}
