using System.CommandLine;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Remote;

/// <summary><c>perspective fetch job:ID</c>: waits for what was submitted earlier. Ctrl+C ends only the waiting.</summary>
internal sealed class FetchCommand : ServerCommand
{
    private readonly Argument<string> work = new("id") { Description = "job:ID or batch:ID, as it was printed when it was submitted." };
    private readonly ResultFlags forms = new(
        new("--json") { Description = "Print the result document, or the batch, as JSON." },
        new(CsvFolder.Flag) { HelpName = "folder", Description = "Also write the result and a template's report to this folder." });

    public FetchCommand()
        : base("fetch", "Wait for a job or a batch on a server, and print its result.")
    {
        Add(work);
        foreach (var flag in forms.All)
            Add(flag);
    }

    public static InvalidInputException NoReference(string given) =>
        new("id", $"Expected {Reference.Job}ID or {Reference.Batch}ID, but found {Wording.Quote(given)}.");

    protected override int Run(ParseResult parsed, ServerClient client)
    {
        var (given, streams) = (parsed.GetRequiredValue(work), parsed.InvocationConfiguration);
        if (Reference.IdIn(given, Reference.Batch) is { } batch)
        {
            if (forms.All.FirstOrDefault(flag => flag != forms.Json && parsed.GetResult(flag) is not null) is { } single)
                throw new InvalidInputException(single.Name, "This is for one job. A batch prints one CSV, which has the id of each job.");
            return new RemoteBatch(client, batch).Write(parsed.GetValue(forms.Json), streams, CancellationToken.None);
        }

        var job = new RemoteJob(client, Reference.IdIn(given, Reference.Job) ?? throw NoReference(given));
        var output = forms.ForServer(parsed) with { State = forms.State.Prepare(parsed, problem: null, isRelaxed: false) };
        output.Write(job, local: null, streams, CancellationToken.None);
        return 0;
    }
}
