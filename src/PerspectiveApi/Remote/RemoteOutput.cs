using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Solve;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Remote;

/// <summary>Gives a job's result the forms that a solve in this process has.</summary>
internal sealed record RemoteOutput(bool IsJson, CsvFolder? Folder, OutputFile? Sol)
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    public StateFile? State { get; init; }

    public OutputFile? Proof { get; init; }

    /// <summary>All ASCII, so it is safe on a terminal and the same in any encoding.</summary>
    public static string Document(JsonObject document) => document.ToJsonString(Indented) + Environment.NewLine;

    /// <param name="local">The job's problem, if it is at hand: a template may have a shorter report for a person.</param>
    public void Write(RemoteJob job, Problem? local, InvocationConfiguration streams, CancellationToken stop)
    {
        var document = job.Finish(stop);
        var (result, report) = (RemoteJob.ResultOf(document), document["report"] as JsonObject);

        // First, because the server may refuse them, and a refusal leaves standard output empty.
        State?.Write(result, job.ReadState);
        Proof?.Write(job.ReadProof());
        streams.Output.Write(IsJson ? Document(document) : SolveCommand.Text(local, result, report));
        Folder?.Write(result, report);
        Sol?.Write(job.ReadSol());
    }
}
