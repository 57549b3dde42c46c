namespace PerspectiveApi.Solving.Core;

/// <summary>What makes two solutions different choices.</summary>
internal interface IChoices
{
    /// <summary>Equal for two solutions that have the same quantities on and not 0, and agree in every other integer.</summary>
    string KeyOf(double[] values);

    /// <summary>Whether a binary switches only quantities that are 0, and could be on or off with no other effect on the cost or on them.</summary>
    bool IsSpare(int binary, double[] values);
}

/// <summary>The best solutions that make different choices, up to a count.</summary>
internal sealed class Ranking(int count, IChoices choices)
{
    private readonly Lock gate = new();
    private readonly List<(string Key, Solution Solution)> ranked = [];

    public IChoices Choices => choices;

    /// <summary>The one that a new solution must beat; null while there is room.</summary>
    public Solution? Last { get; private set; }

    /// <summary>Best first.</summary>
    public List<Solution> Read()
    {
        lock (gate)
            return ranked.ConvertAll(entry => entry.Solution);
    }

    public void Offer(Solution solution)
    {
        if (solution.Cost >= Last?.Cost)
            return;
        var key = choices.KeyOf(solution.Values);
        lock (gate)
        {
            ranked.RemoveAll(entry => entry.Key == key && entry.Solution.Cost > solution.Cost);
            if (ranked.Exists(entry => entry.Key == key))
                return;
            ranked.Insert(ranked.FindLastIndex(entry => entry.Solution.Cost <= solution.Cost) + 1, (key, solution));
            if (ranked.Count > count)
                ranked.RemoveAt(count);
            Last = ranked.Count == count ? ranked[^1].Solution : null;
        }
    }
}
