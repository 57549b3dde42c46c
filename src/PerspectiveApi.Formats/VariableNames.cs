using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Formats;

/// <summary>The variables that a problem declares, for the parts of it that refer to them by name.</summary>
internal sealed class VariableNames
{
    private readonly Dictionary<string, int> indices = [];
    private readonly List<string> names = [];

    public IReadOnlyList<string> All => names;

    public bool TryAdd(string name)
    {
        if (!indices.TryAdd(name, names.Count))
            return false;
        names.Add(name);
        return true;
    }

    public bool TryFind(string name, out int variable) => indices.TryGetValue(name, out variable);

    public string Unknown(string name) => $"Unknown variable {Wording.Quote(name)}.{Hint(name)}";

    /// <summary>The nearest name, or else one that differs only in its brackets.</summary>
    private string Hint(string name)
    {
        if (Wording.DidYouMean(name, names) is { Length: > 0 } suggestion)
            return suggestion;
        var stem = $"{name.Split('[')[0]}[";
        return names.Find(other => other.StartsWith(stem, StringComparison.Ordinal)) is { } alike
            ? $" The first of that kind is {Wording.Quote(alike)}."
            : "";
    }
}
