using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Remote;

/// <summary>A job on a server.</summary>
internal sealed class RemoteJob(ServerClient server, string id)
{
    private static readonly JsonSerializerOptions Dialect =
        new(JsonSerializerDefaults.Web) { Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) } };

    private readonly string route = $"v1/jobs/{Uri.EscapeDataString(id)}";
    private int shownLines;

    public string Name => $"{Reference.Job}{id}";

    public static RemoteJob Submit(ServerClient server, string problemId, JsonObject options) =>
        Create(server, "v1/jobs", new JsonObject { ["problemId"] = problemId, ["options"] = options });

    public static Result ResultOf(JsonObject document) => document.Deserialize<Result>(Dialect)!;

    public static bool HasEnded(JsonObject state) => $"{state["state"]}" is not ("queued" or "running");

    /// <summary>Returns the job's state after the request.</summary>
    public string Cancel() => $"{server.Post($"{route}/cancel")["state"]}";

    /// <summary>Queues a job that goes on from this one.</summary>
    public RemoteJob Continue(JsonObject options) => Create(server, $"{route}/continue", new JsonObject { ["options"] = options });

    public byte[] ReadSol() => server.GetBytes($"{route}/result.sol");

    public byte[] ReadProof() => server.GetBytes($"{route}/proof");

    public JsonObject ReadState(int? periods) => server.Get(periods is null ? $"{route}/state" : $"{route}/state?after={periods}");

    /// <summary>Waits for the result document. A terminal shows the log and the progress meanwhile.</summary>
    /// <param name="stop">Cancels the job, which keeps its incumbent.</param>
    /// <param name="listener">Gets the log and the progress in the terminal's place.</param>
    /// <exception cref="ServerFailure">The job ended with no result, though its input was sound.</exception>
    public JsonObject Finish(CancellationToken stop, IProgress<SolveProgress>? listener = null)
    {
        using var terminal = Console.IsErrorRedirected || listener is not null ? null : new ProgressLine(server.Error, () => Console.WindowWidth);
        var line = listener ?? terminal;
        JsonObject job;
        try
        {
            job = Follow(line, stop);
        }
        catch (OperationCanceledException)
        {
            Cancel();
            job = Follow(line, CancellationToken.None);
        }

        if (listener is not null && job["result"]?["statistics"]?["seconds"] is { } seconds)
            ShowLog(listener, new SolveProgress(null, null, null, 0, (double)seconds, null), CancellationToken.None);
        if (job["result"] is not null)
            return server.Get($"{route}/result", CancellationToken.None);
        var (code, message) = ($"{job["error"]?["code"]}", $"{job["error"]?["message"]}");
        throw code switch
        {
            "" => new ServerFailure($"{Name} was cancelled before a worker began it, and has no result."),
            "invalid-input" => new InvalidInputException(Name, message),
            _ when code.StartsWith("unsupported", StringComparison.Ordinal) => new UnsupportedException(code, message),
            _ => new ServerFailure($"{Name} failed: {message} [{code}]"),
        };
    }

    private static RemoteJob Create(ServerClient server, string route, JsonObject request)
    {
        var job = new RemoteJob(server, $"{server.Create($"{route}?view=summary", request)["id"]}");
        server.Error.WriteLine(TerminalText.Safe($"Submitted as {job.Name}"));
        return job;
    }

    private JsonObject Follow(IProgress<SolveProgress>? line, CancellationToken stop)
    {
        while (true)
        {
            var job = server.Get($"{route}?view=summary&wait={(line is null ? "30" : "0.5")}", stop);
            if (HasEnded(job))
                return job;
            if (line is null || job["progress"]?.Deserialize<SolveProgress>(Dialect) is not { } progress)
                continue;
            ShowLog(line, progress, stop);
            line.Report(progress);
        }
    }

    private void ShowLog(IProgress<SolveProgress> line, SolveProgress progress, CancellationToken stop)
    {
        foreach (var entry in server.Get($"{route}/log?offset={shownLines}", stop)["items"]!.AsArray())
        {
            line.Report(progress with { Message = $"{entry!["message"]}" });
            shownLines++;
        }
    }
}
