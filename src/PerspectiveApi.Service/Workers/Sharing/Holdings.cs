namespace PerspectiveApi.Service.Workers;

/// <summary>A part without its nodes.</summary>
internal sealed record PartSummary(string Id, string? Holder, int Count, double Bound);

/// <summary>Who holds what of a job's tree at one moment. Every worker reads this for itself, and draws the same conclusions.</summary>
internal sealed class Holdings
{
    private readonly Dictionary<string, int> counts;

    /// <param name="tokens">Those of the job's attempt and its running helpers, read after the parts.</param>
    public Holdings(IReadOnlyList<PartSummary> parts, IReadOnlySet<string> tokens)
    {
        bool IsHeld(PartSummary part) => part.Holder is { } holder && tokens.Contains(holder);
        counts = parts.Where(IsHeld).GroupBy(part => part.Holder!).ToDictionary(held => held.Key, held => held.Sum(part => part.Count));
        Free = [.. parts.Where(part => part.Count > 0 && !IsHeld(part)).OrderBy(part => part.Bound)];
        IsOver = parts.Count > 0 && parts.All(part => part.Count == 0);
    }

    /// <summary>The parts with open nodes that nobody searches, least bound first.</summary>
    public List<PartSummary> Free { get; }

    public bool IsOver { get; }

    /// <summary>Whether this holder is ready to search, and has no nodes.</summary>
    public bool IsIdle(string token) => counts.TryGetValue(token, out var count) && count == 0;

    /// <summary>For each idle worker that no free part is waiting for, one of those with the most nodes gives up half.</summary>
    public bool ShouldSplit(string token) => counts.Where(holder => holder.Value > 0)
        .OrderByDescending(holder => holder.Value).ThenBy(holder => holder.Key, StringComparer.Ordinal)
        .Take(counts.Count(holder => holder.Value == 0) - Free.Count)
        .Any(holder => holder.Key == token);
}
