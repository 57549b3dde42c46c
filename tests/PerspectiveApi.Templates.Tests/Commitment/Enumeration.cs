using PerspectiveApi.Solving.Tests.Oracle;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Tests.Commitment;

/// <summary>Tries every commitment, and dispatches each under the <see cref="Rulebook"/> by Lemke's method.</summary>
internal static class Enumeration
{
    /// <summary>Null when there is no schedule.</summary>
    public static double? LeastCost(CommitmentInput input)
    {
        var (periods, hours) = input.Horizon;
        var patterns = Enumerable.Range(0, 1 << periods).Select(bits => Enumerable.Range(0, periods).Select(t => (bits >> t) % 2 == 1).ToArray());
        List<bool[][]> commitments = [[]];
        foreach (var unit in input.Thermal)
        {
            var allowed = patterns.Where(on => Rulebook.BrokenBy(unit, on, hours) is null).ToList();
            commitments = [.. commitments.SelectMany(_ => allowed, (earlier, on) => earlier.Append(on).ToArray())];
        }

        return commitments.Min(commitment => input.Cases.Aggregate(
            (double?)0, (sum, each) => sum + each.Probability * Modes(each).Min(modes => Dispatch(each, commitment, modes))));
    }

    /// <summary>The least cost of one commitment; null when it is infeasible. A cost curve must not go below 0.</summary>
    public static double? Dispatch(CommitmentInput input, IReadOnlyList<bool[]> commitment, IReadOnlyList<int[]> modes)
    {
        var rules = new Rulebook(input, commitment, modes);
        var epigraphs = rules.Maxima.SelectMany(curve => curve.Value, (curve, line) => Affine.Of(curve.Key) - line);
        List<Affine> slacks = [.. rules.Rules.Select(rule => rule.Slack), .. epigraphs];
        var names = slacks.Append(rules.Cost).SelectMany(sum => sum.Terms, (_, term) => term.Name).Distinct().ToList();
        var curvatures = Dense(new Affine(0, rules.Squares));

        // A slightly different leeway in each rule keeps the pivoting off degenerate points.
        var point = Lemke.Minimise(
            (i, j) => i == j ? 2 * curvatures[i] : 0,
            Dense(rules.Cost),
            [.. slacks.Select((slack, row) => (Dense(slack), -slack.Constant - 1e-8 * (2 + Math.Sin(row))))]);
        return point is null ? null : rules.Cost.At(name => point[names.IndexOf(name)]) + point.Select((x, i) => curvatures[i] * x * x).Sum();

        double[] Dense(Affine sum)
        {
            var factors = new double[names.Count];
            foreach (var (name, factor) in sum.Terms)
                factors[names.IndexOf(name)] += factor;
            return factors;
        }
    }

    /// <summary>Idleness is a case of its own only for a store with a least power in both directions.</summary>
    private static List<int[][]> Modes(CommitmentInput input)
    {
        List<int[][]> all = [[]];
        foreach (var unit in input.Storage)
        {
            int[] choices = unit.MinCharge > 0 && unit.MinDischarge > 0 ? [-1, 0, 1] : [-1, 1];
            List<int[]> patterns = [[]];
            for (var t = 0; t < input.Horizon.Periods; t++)
                patterns = [.. patterns.SelectMany(_ => choices, (earlier, mode) => earlier.Append(mode).ToArray())];
            all = [.. all.SelectMany(_ => patterns, (earlier, pattern) => earlier.Append(pattern).ToArray())];
        }

        return all;
    }
}
