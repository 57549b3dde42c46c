using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Counts of the similar chains that are on in a stage. Where one unit is turned off, its like takes over at almost the same cost, so a
/// branching on one state gains little, and one on their count much. The groups come from halving the chains again and again, where their
/// sizes and costs differ most.
/// </summary>
internal sealed class StateSums
{
    private readonly List<Chain> chains;
    private readonly List<int[]> groups = [];
    private readonly int stages;

    public StateSums(Decomposition parts)
    {
        chains = parts.Chains;
        stages = chains.CountBy(chain => chain.Stages.Length).MaxBy(entry => entry.Value).Key;
        var traits = chains.ConvertAll(chain => TraitsOf(chain, parts.Formulation));
        var open = new Stack<int[]>([[.. Enumerable.Range(0, chains.Count).Where(chain => chains[chain].Stages.Length == stages)]]);
        while (open.TryPop(out var group))
        {
            if (group.Length < 2)
                continue;
            groups.Add(group);
            var (ordered, place) = BestSplit(group, traits);
            open.Push(ordered[..place]);
            open.Push(ordered[place..]);
        }
    }

    public int Count => groups.Count * stages;

    public int[] ColumnsOf(int sum) => [.. groups[sum / stages].Select(chain => chains[chain].Columns[sum % stages]).Order()];

    /// <summary>Calls back with each sum and its value.</summary>
    public void Evaluate(double[] point, Action<int, double> found)
    {
        for (var group = 0; group < groups.Count; group++)
        {
            var totals = new double[stages];
            foreach (var chain in groups[group])
            {
                var columns = chains[chain].Columns;
                for (var stage = 0; stage < stages; stage++)
                    totals[stage] += point[columns[stage]];
            }

            for (var stage = 0; stage < stages; stage++)
                found(group * stages + stage, totals[stage]);
        }
    }

    /// <summary>The logarithms of its largest level, and of its cost for each unit there.</summary>
    private static double[] TraitsOf(Chain chain, Formulation formulation)
    {
        var (stage, amount) = chain.Strands[0].Index().MaxBy(entry => entry.Item.Most);
        var (most, limits) = (Math.Max(amount.Most, double.Epsilon), amount.LimitsAt(isFirst: false, isLast: false));
        var pieces = amount.Slopes.Select((slope, k) => slope * (limits.Breaks[k + 1] - limits.Breaks[k])).Sum();
        var cost = (formulation.Cost[chain.Columns[stage]] + pieces) / most + formulation.Cost[chain.Columns[amount.Level]] + amount.Curvature * most;
        return [Math.Log(most), Math.Asinh(cost)];
    }

    /// <summary>The order by one trait, and the place in it, that leave the least variance within the two parts.</summary>
    private static (int[] Ordered, int Place) BestSplit(int[] group, List<double[]> traits)
    {
        (int[] Ordered, int Place, double Gain) best = (group, group.Length / 2, 1e-12);
        for (var trait = 0; trait < traits[0].Length; trait++)
        {
            int[] ordered = [.. group.OrderBy(chain => traits[chain][trait])];
            var (mean, left) = (group.Average(chain => traits[chain][trait]), 0.0);
            for (var place = 1; place < ordered.Length; place++)
            {
                left += traits[ordered[place - 1]][trait] - mean;
                if (left * left / place / (ordered.Length - place) is var gain && gain > best.Gain)
                    best = (ordered, place, gain);
            }
        }

        return (best.Ordered, best.Place);
    }
}
