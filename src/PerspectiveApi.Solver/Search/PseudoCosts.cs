using System.Diagnostics;

namespace PerspectiveApi.Solving.Search;

/// <summary>
/// What each decision has gained in the bound so far, for each unit by which it moved the point. Threads update it without a lock: a lost
/// update costs nothing but a little accuracy.
/// </summary>
internal sealed class PseudoCosts(int keyCount)
{
    private readonly Average[] own = new Average[2 * keyCount];
    private readonly Average[] all = new Average[2];

    /// <summary>About how many of the latest observations count: for one decision, and for all.</summary>
    public (int Own, int All) Memory { get; init; } = (int.MaxValue, int.MaxValue);

    public Average Of(int key, bool isUp) => own[2 * key + (isUp ? 1 : 0)];

    /// <summary>The average of all decisions, or 1 while none has gained anything.</summary>
    public double Typical(bool isUp) => all[isUp ? 1 : 0] is { Sum: > 0 } average ? average.Mean : 1;

    /// <summary>The same over both sides.</summary>
    public double Typical() => all[0].Count + all[1].Count is > 0 and var count ? (all[0].Sum + all[1].Sum) / count : 1;

    public void Observe(int key, bool isUp, double gain, double distance)
    {
        Debug.Assert(distance > 0, "A branching moves the point.");
        if (!double.IsFinite(gain))
            return;
        var rate = Math.Max(gain, 0) / distance;
        Add(ref own[2 * key + (isUp ? 1 : 0)], rate, Memory.Own);
        Add(ref all[isUp ? 1 : 0], rate, Memory.All);
    }

    /// <summary>Takes over another search's average, if that rests on more observations.</summary>
    public void Adopt(int key, bool isUp, Average other)
    {
        var before = Of(key, isUp);
        if (other.Count <= before.Count)
            return;
        own[2 * key + (isUp ? 1 : 0)] = other;
        ref var total = ref all[isUp ? 1 : 0];
        total = new Average(total.Sum + other.Sum - before.Sum, total.Count + other.Count - before.Count);
    }

    private static void Add(ref Average average, double rate, int memory) => average = average.Count < memory
        ? new Average(average.Sum + rate, average.Count + 1)
        : average with { Sum = average.Sum - average.Mean + rate };

    internal readonly record struct Average(double Sum, double Count)
    {
        public double Mean => Sum / Count;

        /// <summary>The mean with one typical observation more, which matters while there are few.</summary>
        public double Towards(double typical) => (Sum + typical) / (Count + 1);
    }
}
