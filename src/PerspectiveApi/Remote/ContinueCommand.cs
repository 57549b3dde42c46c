using System.CommandLine;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Remote;

/// <summary><c>perspective continue job:ID</c>: queues a job that goes on where that one has ended. Ctrl+C cancels the new job.</summary>
internal sealed class ContinueCommand : ServerCommand
{
    private readonly Argument<string> earlier = new("id") { Description = "job:ID of a job that has ended." };
    private readonly Option<bool> detach = new("--detach") { Description = "Print job:ID for 'perspective fetch', and do not wait." };
    private readonly Option[] flags = new SolveFlags().ForContinuation();
    private readonly ResultFlags forms = new(
        new("--json") { Description = "Print the result document as JSON." },
        new(CsvFolder.Flag) { HelpName = "folder", Description = "Also write the result and a template's report to this folder." });

    public ContinueCommand()
        : base("continue", "Go on from the solution, bound and open nodes of a job on a server. It keeps the options that are not given.")
    {
        Add(earlier);
        foreach (var flag in flags.Append(detach).Concat(forms.All))
            Add(flag);
    }

    protected override int Run(ParseResult parsed, ServerClient client)
    {
        var (given, streams) = (parsed.GetRequiredValue(earlier), parsed.InvocationConfiguration);
        var id = Reference.IdIn(given, Reference.Job)
            ?? throw new InvalidInputException(earlier.Name, $"Expected {Reference.Job}ID, but found {Wording.Quote(given)}.");
        if (parsed.GetValue(detach))
            ResultFlags.RefuseWhenDetached(parsed, forms.All);

        using var interruption = new Interruption();
        var output = forms.ForServer(parsed) with { State = forms.State.Prepare(parsed, problem: null, isRelaxed: false) };
        var job = new RemoteJob(client, id).Continue(RemoteOptions.Of(parsed, flags));
        if (parsed.GetValue(detach))
            streams.Output.WriteLine(TerminalText.Safe(job.Name));
        else
            output.Write(job, local: null, streams, interruption.Token);
        return 0;
    }
}
