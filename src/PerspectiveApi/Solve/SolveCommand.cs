using System.Buffers;
using System.CommandLine;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Sol;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Remote;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Solve;

/// <summary><c>perspective solve FILE</c>: solves in this process, with no web host or database.</summary>
internal sealed class SolveCommand : Command
{
    public const string FileDescription =
        "The problem: .json, .lp, .mps, .qps, .nl, .osil, .qplib, .mof.json, .dmx, .cap, .mod, .csv or .xlsx, gzipped or not.";

    private readonly Argument<string> file = new("file") { Description = FileDescription };
    private readonly Option<bool> json = new("--json") { Description = "Print the result document, and nothing else, on standard output." };
    private readonly Option<string> format =
        new("--format") { HelpName = "name", Description = "The file's format, if its extension does not tell." };
    private readonly Option<string> csv =
        new(CsvFolder.Flag) { HelpName = "folder", Description = "Also write the result and a template's report to this folder, as TABLE.csv." };
    private readonly SolveFlags flags = new();
    private readonly ChangesFlag changes = new();
    private readonly ResultFlags forms;

    public SolveCommand()
        : base("solve", "Solve a problem from a file.")
    {
        Add(file);
        Add(json);
        Add(format);
        Add(csv);
        forms = new ResultFlags(json, csv);
        var remote = new RemoteSolve(file, format, changes, flags, forms);
        foreach (var flag in flags.All.Prepend(changes).Prepend(forms.Proof).Prepend(forms.Sol).Concat(forms.State.All).Concat(remote.All))
            Add(flag);
        SetAction(parsed => ServerFailure.Explain(parsed.InvocationConfiguration.Error, () => remote.TryRun(parsed) ?? Run(parsed)));
    }

    private int Run(ParseResult parsed)
    {
        var (output, error) = (parsed.InvocationConfiguration.Output, parsed.InvocationConfiguration.Error);
        using var interruption = new Interruption();
        var stop = interruption.Token;
        Rehearsal.Start();
        var options = flags.Read(parsed, out var startFor);
        var problem = changes.ReadProblem(parsed, parsed.GetRequiredValue(file), parsed.GetValue(format));
        options = flags.Hold(parsed, options with { Start = startFor(problem.Model) }, problem.Model);
        string[] sources = [parsed.GetRequiredValue(file), .. flags.Inputs(parsed)];
        string[] inputs = [.. sources, .. parsed.GetValue(changes) ?? []];
        var state = forms.State.Prepare(parsed, problem, options.Relax, sources);
        var folder = parsed.GetValue(csv) is { } path ? CsvFolder.Prepare(path, inputs) : null;
        var (sol, proof) = (ResultFlags.Prepare(parsed, forms.Sol, inputs), ResultFlags.Prepare(parsed, forms.Proof, inputs));
        options = options with { Proof = proof is not null };
        (problem, var result) = problem.Solve(
            options, own => SolveWithProgress(problem.Model, own, error, stop), (model, limits) => Solver.Solve(model, limits, null, stop));
        var report = problem.Report(result);
        output.Write(parsed.GetValue(json) ? Document(result, report) : Text(problem, result, report));
        proof?.Write(result.Proof!);
        folder?.Write(result, report);
        sol?.Write(SolWriter.Write(problem.Model, result));
        state?.Write(result, periods => problem.StateAfter(periods ?? problem.Periods!.Value, result.Values!));
        return 0;
    }

    public static string Text(Problem? problem, Result result, JsonObject? report) =>
        report is not null && problem?.Overview(report) is { } overview
            ? Summary.Of(result with { Duals = null }, overview)
            : Summary.Of(result, report);

    private static Result SolveWithProgress(Model model, SolveOptions options, TextWriter error, CancellationToken cancellation)
    {
        using var progress = Console.IsErrorRedirected ? null : new ProgressLine(error, () => Console.WindowWidth);
        return Solver.Solve(model, options, progress, cancellation);
    }

    /// <summary>All ASCII, so it is safe on a terminal and the same in any encoding.</summary>
    private static string Document(Result result, JsonObject? report)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer, new JsonWriterOptions { Indented = true }))
            ResultJson.Write(writer, result, report);
        return Encoding.UTF8.GetString(buffer.WrittenSpan) + Environment.NewLine;
    }
}
