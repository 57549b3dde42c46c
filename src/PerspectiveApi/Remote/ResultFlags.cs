using System.CommandLine;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Remote;

/// <summary>The flags that choose the forms of a result.</summary>
internal sealed record ResultFlags(Option<bool> Json, Option<string> Csv)
{
    public Option<string> Sol { get; } =
        new("--sol") { HelpName = "file", Description = "Also write the result to this file, in AMPL's .sol format." };

    public Option<string> Proof { get; } =
        new("--proof") { HelpName = "file", Description = "Also write a proof of the bound to this file, for 'perspective verify'." };

    public StateFlags State { get; } = new();

    public IEnumerable<Option> All => [Json, Csv, Sol, Proof, .. State.All];

    /// <summary>The file that a flag names, if it is given.</summary>
    public static OutputFile? Prepare(ParseResult parsed, Option<string> flag, string[] inputs) =>
        parsed.GetValue(flag) is { } path ? OutputFile.Prepare(path, flag.Name, inputs) : null;

    public static void RefuseWhenDetached(ParseResult parsed, IEnumerable<Option> flags)
    {
        if (flags.FirstOrDefault(flag => parsed.GetResult(flag) is { Implicit: false }) is { } form)
            throw new InvalidInputException(form.Name, "With --detach there is no result yet. Give this flag to 'perspective fetch'.");
    }

    /// <param name="inputs">The files that the run reads.</param>
    public RemoteOutput ForServer(ParseResult parsed, params string[] inputs) =>
        new(parsed.GetValue(Json), parsed.GetValue(Csv) is { } path ? CsvFolder.Prepare(path, inputs) : null, Prepare(parsed, Sol, inputs))
        {
            Proof = Prepare(parsed, Proof, inputs),
        };
}
