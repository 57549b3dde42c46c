using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Formats.Writing;

/// <summary>The names that a file gives to a draft's variables and rows. One that the format can hold is never changed.</summary>
internal sealed class FittedNames
{
    /// <summary>Two such names and a number fit CPLEX's line of 510 characters.</summary>
    public const int Longest = 200;

    /// <summary>What a changed name leaves free for the number that makes it unique.</summary>
    private const int SuffixRoom = 11;

    private readonly List<string> changes = [];

    /// <param name="fit">Returns a name that the format can hold, but for its length: the name itself where possible.</param>
    public FittedNames(ModelDraft draft, Func<string, string> fit, int longest = Longest)
    {
        Variables = Fit([.. draft.Variables.Select(variable => variable.Name)], "variable", fit, longest);
        Rows = Fit([.. draft.Rows.Select(row => row.Name)], "row", fit, longest);
        Sets = Fit([.. draft.OrderedSets.Select(set => set.Name)], "set", fit, longest);
        Objective = new UniqueNames(Rows).Take("obj");
    }

    public string[] Variables { get; }

    public string[] Rows { get; }

    public string[] Sets { get; }

    public string Objective { get; }

    /// <summary>A heading, and a line such as <c>variable weight(A) = "weight[A]"</c> for each changed name; empty when none is.</summary>
    public IEnumerable<string> Map =>
        changes.Count == 0 ? [] : changes.Prepend("Names that the format cannot hold, each with its original as a JSON string:");

    /// <summary>Our own readers take any name that is not empty and has no U+0000.</summary>
    public static string ForOurReaders(string name) => name.Length == 0 ? "_" : name.Replace('\0', '_');

    private string[] Fit(string[] originals, string kind, Func<string, string> fit, int longest)
    {
        var names = Array.ConvertAll(originals, name =>
            name.Length <= longest && fit(name) == name ? name : Shortened(fit(name), longest - SuffixRoom));
        var unique = new UniqueNames(names.Where((name, position) => name == originals[position]));
        foreach (var (position, original) in originals.Index().Where(entry => entry.Item != names[entry.Index]))
        {
            names[position] = unique.Take(names[position]);
            changes.Add($"{kind} {names[position]} = {Comments.Quoted(original)}");
        }

        return names;
    }

    private static string Shortened(string name, int length) =>
        name.Length <= length ? name : name[..(char.IsHighSurrogate(name[length - 1]) ? length - 1 : length)];
}
