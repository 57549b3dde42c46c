using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Search;

/// <summary>Branches where the product of the two expected gains is largest.</summary>
internal sealed class PseudoCostBranching(int keyCount) : IBranchingRule
{
    /// <summary>The gain of a shorter move says more about rounding than about the decision.</summary>
    private const double LeastDistance = 1e-3;

    private readonly PseudoCosts costs = new(keyCount);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Candidate Choose(ReadOnlySpan<Candidate> candidates)
    {
        var typicalDown = costs.Typical(isUp: false);
        var typicalUp = costs.Typical(isUp: true);
        var (best, bestScore) = (0, -1.0);
        for (var k = 0; k < candidates.Length; k++)
        {
            var (key, fraction) = (candidates[k].Key, candidates[k].Fraction);
            var score = Weigh(fraction, isUp: false) * costs.Of(key, isUp: false).Towards(typicalDown)
                * Weigh(1 - fraction, isUp: true) * costs.Of(key, isUp: true).Towards(typicalUp);
            if (score > bestScore)
                (best, bestScore) = (k, score);
        }

        return candidates[best];
    }

    public void Observe(Branch branch, double gain)
    {
        if (branch.Distance >= LeastDistance)
            costs.Observe(branch.Key, branch.IsUp, gain, Weigh(branch.Distance, branch.IsUp));
    }

    /// <summary>The root favours switches that are nearly on, whose weak side, switching off, gains most.</summary>
    private static double Weigh(double distance, bool isUp) => isUp ? Math.Sqrt(distance) : distance;
}
