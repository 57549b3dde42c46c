using System.CommandLine;
using System.Text.Json.Nodes;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Remote;

/// <summary>A batch on a server.</summary>
internal sealed class RemoteBatch(ServerClient server, string id)
{
    private readonly string route = $"v1/batches/{Uri.EscapeDataString(id)}";

    public string Name => $"{Reference.Batch}{id}";

    public static RemoteBatch Submit(ServerClient server, string problemId, JsonArray items, JsonObject options)
    {
        var request = new JsonObject { ["problemId"] = problemId, ["options"] = options, ["items"] = items };
        var batch = new RemoteBatch(server, $"{server.Create("v1/batches", request)["id"]}");
        server.Error.WriteLine(TerminalText.Safe($"Submitted as {batch.Name}"));
        return batch;
    }

    /// <summary>Returns the batch's state after the request.</summary>
    public string Cancel() => $"{server.Post($"{route}/cancel")["state"]}";

    /// <summary>Waits for the batch, prints it, and returns the exit code.</summary>
    /// <param name="stop">Cancels the batch, which keeps what is solved.</param>
    public int Write(bool isJson, InvocationConfiguration streams, CancellationToken stop)
    {
        JsonObject batch;
        try
        {
            batch = Follow(stop);
        }
        catch (OperationCanceledException)
        {
            Cancel();
            batch = Follow(CancellationToken.None);
        }

        if (isJson)
            streams.Output.Write(RemoteOutput.Document(batch));
        else
            LocalBatch.Print(server.GetBytes($"{route}/results.csv", CancellationToken.None), streams.Output);
        var unsolved = batch["items"]!.AsArray().Where(item => item!["status"] is null).ToList();
        foreach (var item in unsolved)
        {
            var (place, cause) = (item!["error"]?["path"], item["error"]?["message"] ?? "Its job was cancelled before it began, or deleted.");
            streams.Error.WriteLine(TerminalText.Safe($"error: {item["name"]}: {(place is null ? "" : $"{place}: ")}{cause}"));
        }

        return unsolved.Count == 0 ? 0 : LocalBatch.Incomplete;
    }

    private JsonObject Follow(CancellationToken stop)
    {
        for (var shown = ""; ;)
        {
            var batch = server.Get($"{route}?wait={(Console.IsErrorRedirected ? 30 : 2)}", stop);
            if (RemoteJob.HasEnded(batch))
                return batch;
            var counts = string.Join(", ", batch["counts"]!.AsObject().Where(count => $"{count.Value}" != "0").Select(c => $"{c.Value} {c.Key}"));
            if (!Console.IsErrorRedirected && counts != shown)
                server.Error.WriteLine(TerminalText.Safe(shown = counts));
        }
    }
}
