namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Puts states in a row, from the pairs that are neighbours.</summary>
internal static class StatePaths
{
    /// <summary>Takes each pair in turn, unless it would make a fork or a ring.</summary>
    public static IEnumerable<List<int>> Join(IEnumerable<(int First, int Second)> pairs)
    {
        var neighbours = new Dictionary<int, List<int>>();
        var paths = new Partition<int>();
        List<int> NeighboursOf(int state) => neighbours.TryGetValue(state, out var known) ? known : neighbours[state] = [];
        foreach (var (first, second) in pairs)
        {
            if (NeighboursOf(first).Count == 2 || NeighboursOf(second).Count == 2 || paths.RootOf(first) == paths.RootOf(second))
                continue;
            paths.Join(first, second);
            neighbours[first].Add(second);
            neighbours[second].Add(first);
        }

        foreach (var end in neighbours.Keys.Where(state => neighbours[state].Count == 1).Order().DistinctBy(paths.RootOf))
        {
            List<int> path = [end, neighbours[end][0]];
            while (neighbours[path[^1]] is [var one, var other])
                path.Add(one == path[^2] ? other : one);
            yield return path;
        }
    }

    /// <summary>
    /// A path whose columns ascend runs forward. Any other is turned so that the rows of one state mostly hold the events before it, as
    /// least up and down times do. Either way gives a valid bound.
    /// </summary>
    /// <param name="rowsOf">The columns of each row of a state that holds only logic.</param>
    public static List<int> InOrderOfTime(List<int> path, Func<int, IEnumerable<int[]>> rowsOf)
    {
        if (path.SequenceEqual(path.Order()))
            return path;
        var stages = path.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        var rows = path.SelectMany(rowsOf).ToLookup(columns => columns.Count(stages.ContainsKey));
        var times = new Dictionary<int, double>();
        foreach (var columns in rows[2])
        {
            var time = columns.Where(stages.ContainsKey).Average(state => stages[state]);
            Array.ForEach(columns, column => times[column] = time);
        }

        int Vote(int[] columns) => stages[columns.First(stages.ContainsKey)] is var stage
            ? columns.Where(column => !stages.ContainsKey(column) && times.ContainsKey(column)).Sum(column => Math.Sign(stage - times[column])) : 0;
        if (rows[1].Sum(Vote) < 0)
            path.Reverse();
        return path;
    }
}
