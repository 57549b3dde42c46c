using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Results;

internal sealed record ComparedResult(string JobId, JobResult Summary, IReadOnlyList<StoredValue> Values, IReadOnlyList<DualValue> Duals);

/// <summary>Finds what differs between two results, by name.</summary>
internal static class ResultComparison
{
    /// <summary>Rounding leaves numbers such as 1e-13 where 0 is meant. This much of the largest number in a list is taken for that.</summary>
    private const double NoiseShare = 1e-10;

    /// <summary>No more is noise, however large the other numbers are: they may have other units.</summary>
    private const double MostNoise = 1e-9;

    public static ResultDiff Compare(ComparedResult first, ComparedResult other, double tolerance, int limit)
    {
        var switches = Pair(Switches(first), Switches(other))
            .Where(pair => (pair.Value ?? false) != (pair.Other ?? false))
            .Select(pair => new SwitchChange(pair.Key, pair.Value, pair.Other))
            .ToList();
        var values = Differences(Values(first), Values(other), tolerance, leastScale: 0)
            .Select(found => new ValueChange(found.Key, found.Numbers.Value, found.Numbers.OtherValue, found.Numbers.Change))
            .ToList();
        var duals = Differences(Duals(first), Duals(other), tolerance, leastScale: Math.Abs(first.Summary.Objective ?? 0))
            .Select(found =>
                new DualChange(found.Key.Name, found.Key.Kind, found.Numbers.Value, found.Numbers.OtherValue, found.Numbers.Change))
            .ToList();
        return new ResultDiff(
            first.JobId,
            other.JobId,
            first.Summary.Status,
            other.Summary.Status,
            Change(first.Summary.Objective, other.Summary.Objective),
            Change(first.Summary.Bound, other.Summary.Bound),
            [.. switches.Take(limit)],
            [.. values.Take(limit)],
            [.. duals.Take(limit)],
            new DiffCounts(switches.Count, values.Count, duals.Count));
    }

    private static Dictionary<string, bool> Switches(ComparedResult result) =>
        result.Values.Where(value => value.IsSwitch).ToDictionary(value => value.Name, value => value.Value != 0);

    private static Dictionary<string, double> Values(ComparedResult result) =>
        result.Values.ToDictionary(value => value.Name, value => value.Value);

    private static Dictionary<(string Kind, string Name), double> Duals(ComparedResult result) =>
        result.Duals.ToDictionary(dual => (dual.Kind, dual.Name), dual => dual.Value);

    /// <param name="leastScale">For a list in which every number may be noise.</param>
    private static IEnumerable<(TKey Key, NumberChange Numbers)> Differences<TKey>(
        Dictionary<TKey, double> first, Dictionary<TKey, double> other, double tolerance, double leastScale)
        where TKey : notnull
    {
        var scale = first.Values.Concat(other.Values).Append(leastScale).Max(Math.Abs);
        var noise = Math.Min(MostNoise, Math.Min(NoiseShare, tolerance) * scale);
        return Pair(first, other)
            .Where(pair => pair is not { Value: { } one, Other: { } two }
                || Math.Abs(two - one) > Math.Max(noise, tolerance * Math.Max(Math.Abs(one), Math.Abs(two))))
            .Select(pair => (pair.Key, Numbers: Change(pair.Value, pair.Other)))
            .OrderByDescending(found => found.Numbers.Change is { } change ? Math.Abs(change) : -1);
    }

    private static IEnumerable<(TKey Key, T? Value, T? Other)> Pair<TKey, T>(Dictionary<TKey, T> first, Dictionary<TKey, T> other)
        where TKey : notnull
        where T : struct =>
        first.Keys.Union(other.Keys).Select(key => (
            key, first.TryGetValue(key, out var one) ? one : (T?)null, other.TryGetValue(key, out var two) ? two : (T?)null));

    private static NumberChange Change(double? value, double? other) =>
        new(value, other, other - value is { } change && double.IsFinite(change) ? change : null);
}
