using System.CommandLine;
using System.Text;
using PerspectiveApi.Formats.Json.Changes;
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
        Description = "Change the problem by this JSON merge patch. The JSON may stand in place of the file. Repeat it to apply several in order.";
    }

    /// <summary>The JSON that stands in place of a file's name, or else that of the file.</summary>
    /// <param name="place">What an error begins with.</param>
    public static SourceLayer ReadJson(string place, string given) => SolveFlags.Within(
        place, () => new SourceLayer(given.TrimStart() is ['{' or '[', ..] ? Encoding.UTF8.GetBytes(given) : ProblemChanges.ReadFile(given)));

    /// <summary>The problem in a file, under the changes. Each of them must leave a valid problem, as on a server.</summary>
    public Problem ReadProblem(ParseResult parsed, string path, string? format)
    {
        if (parsed.GetValue(this) is not [_, ..] all)
            return ProblemReader.ReadFile(path, format);
        (ChangedDocument Document, Problem? Problem) changed = (new ChangedDocument(ProblemChanges.OpenFile(path, format)), null);
        foreach (var (position, given) in all.Index())
        {
            var place = all.Length == 1 ? Flag : $"{Flag} {position + 1}";
            changed = ProblemChanges.Apply(changed.Document, ReadJson(place, given), $"{place}: $");
        }

        return changed.Problem!;
    }
}
