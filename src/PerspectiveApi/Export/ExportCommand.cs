using System.CommandLine;
using PerspectiveApi.Formats;
using PerspectiveApi.Solve;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Export;

/// <summary><c>perspective export FILE</c>: writes a method's formulation to standard output, for another solver.</summary>
internal sealed class ExportCommand : Command
{
    private const int Unfinished = 1;

    private readonly Argument<string> file = new("file") { Description = SolveCommand.FileDescription };
    private readonly Option<string> format =
        new("--format") { HelpName = "name", Description = $"The format to write: {string.Join(", ", ModelWriter.Formats)}. Default: json." };
    private readonly Option<string> inputFormat =
        new("--input-format") { HelpName = "name", Description = "The file's format, if its extension does not tell." };
    private readonly ChangesFlag changes = new();
    private readonly SolveFlags flags = new();

    public ExportCommand()
        : base("export", "Write a reformulation of a problem to standard output, for another solver.")
    {
        Add(file);
        foreach (var flag in flags.ForExport.Concat([changes, format, inputFormat]))
            Add(flag);
        SetAction(parsed => Refusals.Explain(parsed.InvocationConfiguration.Error, () => Run(parsed)));
    }

    private int Run(ParseResult parsed)
    {
        var error = parsed.InvocationConfiguration.Error;
        var (options, written) = (flags.ReadForExport(parsed), ModelWriter.FindFormat(parsed.GetValue(format) ?? "json"));
        var problem = changes.ReadProblem(parsed, parsed.GetRequiredValue(file), parsed.GetValue(inputFormat));
        var output = NativeOutput.Standard;
        try
        {
            var export = Solver.Reformulate(problem.Model, options);
            foreach (var warning in ModelWriter.Write(export with { Warnings = [.. problem.Warnings, .. export.Warnings] }, written, output))
                error.WriteLine(TerminalText.Safe($"warning: {warning.Message}"));
            return 0;
        }
        catch (OperationCanceledException)
        {
            error.WriteLine("error: --time-limit: The time ran out before the formulation was ready, so nothing was written.");
        }
        catch (IOException failure)
        {
            error.WriteLine($"error: The model could not be written in full. {failure.Message}");
        }

        return Unfinished;
    }
}
