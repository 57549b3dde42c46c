using System.CommandLine;
using System.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Solve;

/// <summary><c>--with</c>: the rest of a problem whose table is the file.</summary>
internal sealed class TableFlag : Option<string>
{
    public TableFlag()
        : base("--with")
    {
        HelpName = "file";
        Description = "For a CSV file: the other fields of the portfolio or regression, as JSON. The JSON may stand in place of the file.";
    }

    public Problem ReadProblem(ParseResult parsed, string path, string? format) =>
        Fields(parsed, path, format) is { } fields ? CsvProblem.Read(ProblemChanges.ReadFile(path), fields) : ProblemReader.ReadFile(path, format);

    /// <summary>Null when the flag is not given.</summary>
    public ReadOnlyMemory<byte>? Fields(ParseResult parsed, string path, string? format)
    {
        if (parsed.GetValue(this) is not { } given)
            return null;
        if (!ProblemReader.IsTable(path, format))
            throw new InvalidInputException(Name, "This flag is for a CSV file. A JSON problem has all its fields in itself.");
        return given.TrimStart().StartsWith('{') ? Encoding.UTF8.GetBytes(given) : ProblemChanges.ReadFile(given);
    }
}
