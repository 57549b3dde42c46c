using System.Collections.Concurrent;
using System.Diagnostics;
using System.IO.Pipes;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Batches;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Isolation;

/// <summary>The inside of a solver process. It answers one request at a time, from standard input to a pipe that its worker made.</summary>
public static class SolverHost
{
    /// <summary>The hidden command that runs it.</summary>
    public const string Command = "solver-process";

    /// <summary>The exit code when the managed heap is full. It is EX_OSERR.</summary>
    internal const int OutOfMemory = 71;

    private const int StackBytes = 16 << 20;

    /// <summary>Never returns. The process ends when its input does, which is when its worker has ended, in whatever way.</summary>
    /// <param name="replyPipe">The handle of that pipe.</param>
    public static async Task RunAsync(string replyPipe)
    {
        AppDomain.CurrentDomain.UnhandledException += (_, crash) =>
        {
            if (crash.ExceptionObject is Exception exception && exception.GetBaseException() is OutOfMemoryException)
                Environment.Exit(OutOfMemory);
            Console.Error.WriteLine(crash.ExceptionObject);
            Environment.Exit(1);
        };
        VolunteerForKernel();
        var output = new AnonymousPipeClientStream(PipeDirection.Out, replyPipe);
        BlockingCollection<(SolverRequest Request, CancellationToken Stop)> requests = [];
        new Thread(() => Serve(requests, output), StackBytes) { IsBackground = true, Name = "Solver" }.Start();
        try
        {
            await ListenAsync(requests);
        }
        catch (OutOfMemoryException)
        {
            Environment.Exit(OutOfMemory);
        }

        // An orderly exit could wait for a native call.
        Process.GetCurrentProcess().Kill();
    }

    private static async Task ListenAsync(BlockingCollection<(SolverRequest, CancellationToken)> requests)
    {
        await using var input = new BufferedStream(Console.OpenStandardInput());

        // Never disposed: it holds no timer, and the solver may still be looking at it.
        CancellationTokenSource? current = null;
        SolverRequest? latest = null;
        while (await Message.ReadAsync(input) is { } message)
        {
            if (message is SolverRequest request)
                requests.Add((latest = request, (current = new CancellationTokenSource()).Token));
            else if (message is Stop)
                current?.Cancel();
            else
                latest?.Inbox.Add(message);
        }
    }

    private static void Serve(BlockingCollection<(SolverRequest Request, CancellationToken Stop)> requests, Stream output)
    {
        if (requests.Count == 0)
            WarmUp.Solve(message => ServiceJson.WriteBytes(message));
        SourceCache? cache = null;
        foreach (var (request, stop) in requests.GetConsumingEnumerable())
        {
            Send(new Taken());
            Send(Answer(request, cache ??= new SourceCache(request.ReuseBytes), Send, stop) with { HasStrayThread = Solver.HasAbandonedWork });
        }

        void Send(Message message)
        {
            lock (output)
            {
                output.Write(message.Head());
                output.Write(message.Payload);
            }
        }
    }

    /// <summary>Any other exception is a fault of the solver's, and ends the process.</summary>
    private static Reply Answer(SolverRequest request, SourceCache cache, Action<Message> send, CancellationToken stop)
    {
        try
        {
            Problem problem;
            using (Reading.Begin(SizeLimit.None, SizeLimit.None, stop))
                problem = request.Read(cache, send, stop);
            send(new Parsed());
            return request.Answer(problem, send, stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return new Abandoned();
        }
        catch (ItemRefusedException exception)
        {
            return new Refused(exception.Error.Code, exception.Error.Message, exception.Error.Path);
        }
        catch (UnsupportedException exception)
        {
            return new Refused(exception.Code, exception.Message, exception.Code == UnsupportedException.Model ? null : exception.Place);
        }
        catch (InvalidInputException exception)
        {
            return new Refused("invalid-input", exception.Message);
        }
    }

    /// <summary>If the machine or container runs out of memory all the same, Linux then ends this process rather than its worker.</summary>
    private static void VolunteerForKernel()
    {
        try
        {
            if (OperatingSystem.IsLinux())
                File.WriteAllText("/proc/self/oom_score_adj", "1000");
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // Some sandboxes forbid it. The worker's own watch on memory remains.
        }
    }
}
