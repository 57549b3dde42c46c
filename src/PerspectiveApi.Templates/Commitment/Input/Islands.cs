namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>The parts of a network that its lines join.</summary>
internal static class Islands
{
    /// <summary>For each bus, the first bus of its island.</summary>
    public static int[] FirstBuses(int buses, IEnumerable<Line> lines)
    {
        int[] island = [.. Enumerable.Range(0, buses)];
        foreach (var line in lines)
        {
            var (one, other) = (First(line.From), First(line.To));
            island[Math.Max(one, other)] = Math.Min(one, other);
        }

        return [.. Enumerable.Range(0, buses).Select(First)];

        int First(int bus)
        {
            while (island[bus] != bus)
                bus = island[bus] = island[island[bus]];
            return bus;
        }
    }
}
