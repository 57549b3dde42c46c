using System.CommandLine;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Remote;

/// <summary>The flags that choose the forms of a result.</summary>
internal sealed record ResultFlags(Option<bool> Json, Option<string> Csv)
{
    public Option<string> Sol { get; } =
        new("--sol") { HelpName = "file", Description = "Also write the result to this file, in AMPL's .sol format." };

    public StateFlags State { get; } = new();

    public IEnumerable<Option> All => [Json, Csv, Sol, .. State.All];

    public OutputFile? PrepareSol(ParseResult parsed, string[] inputs) =>
        parsed.GetValue(Sol) is { } path ? OutputFile.Prepare(path, Sol.Name, inputs) : null;

    /// <param name="inputs">The files that the run reads.</param>
    public RemoteOutput ForServer(ParseResult parsed, params string[] inputs) =>
        new(parsed.GetValue(Json), parsed.GetValue(Csv) is { } path ? CsvFolder.Prepare(path, inputs) : null, PrepareSol(parsed, inputs));
}
