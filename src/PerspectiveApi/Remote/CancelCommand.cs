using System.CommandLine;

namespace PerspectiveApi.Remote;

/// <summary><c>perspective cancel job:ID</c>: prints the state that the job or batch has afterwards.</summary>
internal sealed class CancelCommand : ServerCommand
{
    private readonly Argument<string> work = new("id") { Description = "job:ID or batch:ID, as it was printed when it was submitted." };

    public CancelCommand()
        : base("cancel", "Stop a job or a batch on a server. The best solutions so far are kept.") => Add(work);

    protected override int Run(ParseResult parsed, ServerClient client)
    {
        var given = parsed.GetRequiredValue(work);
        var state = Reference.IdIn(given, Reference.Batch) is { } batch
            ? new RemoteBatch(client, batch).Cancel()
            : new RemoteJob(client, Reference.IdIn(given, Reference.Job) ?? throw FetchCommand.NoReference(given)).Cancel();
        parsed.InvocationConfiguration.Output.WriteLine(TerminalText.Safe(state));
        return 0;
    }
}
