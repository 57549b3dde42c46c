using System.CommandLine;
using System.Text;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Solve;

/// <summary><c>--changes</c>: merge patches to apply to the problem's file, in order.</summary>
internal sealed class ChangesFlag : Option<string[]>
{
    private const string Flag = "--changes";

    public ChangesFlag()
        : base(Flag)
    {
        HelpName = "file";
        Description = "Change the problem by this JSON merge patch, or give a table its other fields. The JSON may stand in place of the file. "
            + "Repeat it to apply several in order.";
    }

    /// <summary>The JSON that stands in place of a file's name, or else that of the file.</summary>
    /// <param name="place">What an error begins with.</param>
    public static SourceLayer ReadJson(string place, string given) => SolveFlags.Within(
        place, () => new SourceLayer(given.TrimStart() is ['{' or '[', ..] ? Encoding.UTF8.GetBytes(given) : ProblemChanges.ReadFile(given)));

    /// <summary>The changes in order, each with what an error calls it.</summary>
    public List<(string Place, string Text)> Given(ParseResult parsed)
    {
        var all = parsed.GetValue(this) ?? [];
        return [.. all.Select((text, position) => (all.Length == 1 ? Flag : $"{Flag} {position + 1}", text))];
    }

    public Problem ReadProblem(ParseResult parsed, string path, string? format) =>
        Given(parsed).Count == 0 ? ProblemReader.ReadFile(path, format) : Open(parsed, path, format).Problem!;

    /// <summary>A file under the changes, each of which must leave a valid problem. Only the last must leave a table readable.</summary>
    /// <returns>No problem when there are no changes.</returns>
    public (ChangedFile File, Problem? Problem) Open(ParseResult parsed, string path, string? format)
    {
        (ChangedFile File, Problem? Problem) changed = (ChangedFile.Open(path, format), null);
        var all = Given(parsed);
        foreach (var (position, (place, text)) in all.Index())
        {
            var patch = ReadJson(place, text);
            try
            {
                changed = changed.File.Apply(patch, $"{place}: $");
            }
            catch (InvalidInputException invalid) when (position < all.Count - 1 && ChangedFile.IsInTable(invalid))
            {
                changed = (changed.File.With(patch), null);
            }
        }

        return changed;
    }
}
