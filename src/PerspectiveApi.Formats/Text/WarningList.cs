using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Formats.Text;

/// <summary>Collects a reader's warnings. Beyond the first few of one code, it only counts them.</summary>
public sealed class WarningList
{
    internal const int ListedOfEachCode = 20;

    private readonly List<Warning> listed = [];
    private readonly OrderedDictionary<string, int> counts = [];

    public void Add(string code, string message, string place)
    {
        counts.TryGetValue(code, out var earlier);
        counts[code] = earlier + 1;
        if (earlier < ListedOfEachCode)
            listed.Add(new Warning(code, message, place));
    }

    public void AddAll(WarningList other)
    {
        other.listed.ForEach(warning => Add(warning.Code, warning.Message, warning.Path!));
        foreach (var (code, count) in other.counts)
            counts[code] += Math.Max(count - ListedOfEachCode, 0);
    }

    /// <summary>Reports a switched or semicontinuous variable whose range is empty.</summary>
    public void AddForcedOff(string variable, double lower, double upper, string place) =>
        Add("forced-off", $"{Wording.Quote(variable)} is always off: its lower limit {lower} is above its upper limit {upper}.", place);

    /// <summary>Reports any other variable or row whose range is empty.</summary>
    public void AddCrossed(string name, double lower, double upper, string place, string hint = "") => Add(
        "crossed-bounds", $"There is no solution: the lower bound {lower} of {Wording.Quote(name)} is above its upper bound {upper}.{hint}", place);

    public IReadOnlyList<Warning> Build()
    {
        List<Warning> warnings = [.. listed];
        foreach (var (code, count) in counts)
        {
            if (count > ListedOfEachCode)
                warnings.Add(new Warning(code, $"There are {count - ListedOfEachCode} more warnings of this kind."));
        }

        return warnings;
    }
}
