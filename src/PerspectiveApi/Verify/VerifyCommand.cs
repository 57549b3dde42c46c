using System.CommandLine;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Solve;
using PerspectiveApi.Templates;
using PerspectiveApi.Verifying;

namespace PerspectiveApi.Verify;

/// <summary><c>perspective verify FILE PROOF</c>: works out the bound that a proof establishes for a problem. It solves nothing.</summary>
internal sealed class VerifyCommand : Command
{
    private const int NotEstablished = 1;

    private readonly Argument<string> file = new("file") { Description = SolveCommand.FileDescription };
    private readonly Argument<string> proof = new("proof") { Description = "A proof from 'solve --proof' or from a job, gzipped or not." };
    private readonly Option<bool> json = new("--json") { Description = "Print the findings as JSON, and nothing else, on standard output." };
    private readonly Option<string> result =
        new("--result") { HelpName = "file", Description = "Also check the solution in a result that --json printed, and give its gap." };
    private readonly Option<string> format =
        new("--format") { HelpName = "name", Description = "The file's format, if its extension does not tell." };
    private readonly ChangesFlag changes = new();

    public VerifyCommand()
        : base("verify", "Work out the bound that a proof establishes for a problem.")
    {
        Add(file);
        Add(proof);
        foreach (var flag in (Option[])[json, result, format, changes])
            Add(flag);
        SetAction(parsed => Refusals.Explain(parsed.InvocationConfiguration.Error, () => Run(parsed)));
    }

    private static Verification Verify(Model model, string path)
    {
        try
        {
            return Verification.Of(model, Verifier.Bound(model, Unpacker.Unpack(ProblemFile.ReadBytes(path), path, Verifier.MostBytes).ToArray()));
        }
        catch (InvalidProofException invalid)
        {
            return new Verification { Refusal = $"{path}: {invalid.Message}" };
        }
        catch (InvalidInputException unreadable) when (File.Exists(path))
        {
            return new Verification { Refusal = $"{path}: {unreadable.Errors[0].Cause}" };
        }
    }

    private static double[] ReadSolution(Model model, string path)
    {
        var values = ProblemReader.ReadStartFile(path).Resolve([]);
        return [.. model.Variables.Names.Select(name => values.TryGetValue(name, out var value)
            ? value : throw new InvalidInputException("$.values", $"There is no value for {Wording.Quote(name)}."))];
    }

    private int Run(ParseResult parsed)
    {
        var model = changes.ReadProblem(parsed, parsed.GetRequiredValue(file), parsed.GetValue(format)).Model;
        var solution = parsed.GetValue(result) is { } path ? SolveFlags.Within(result.Name, () => ReadSolution(model, path)) : null;
        var found = Verify(model, parsed.GetRequiredValue(proof));
        if (solution is not null && found.Refusal is null)
            found = found.With(model, solution);

        parsed.InvocationConfiguration.Output.Write(parsed.GetValue(json) ? found.ToJson() : found.ToText(model.Sense));
        if (found.Refusal is null)
            return 0;
        parsed.InvocationConfiguration.Error.WriteLine(TerminalText.Safe($"refused: {found.Refusal}"));
        return NotEstablished;
    }
}
