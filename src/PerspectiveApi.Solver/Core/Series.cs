namespace PerspectiveApi.Solving.Core;

/// <summary>The solves of one request, such as the points of a frontier, work out what follows from their common objective only once.</summary>
internal static class Series
{
    /// <param name="what">Tells apart the things that follow from one objective.</param>
    public static double[] Recall(this RecentCache<double[]>? kept, Function objective, string what, Func<double[]> compute)
    {
        if (kept is not { IsSeries: true })
            return compute();
        var key = $"{what} {kept.NameOf(objective)}";
        if (kept.Find(key) is { } known)
            return known;
        var values = compute();
        return kept.Keep(key, values, sizeof(double) * values.Length);
    }
}
