using System.ComponentModel;
using System.Threading.Channels;

namespace PerspectiveApi.Service.Isolation;

/// <summary>Solver processes that are started ahead and used again. Its callers decide how many work at once.</summary>
internal sealed partial class SolverPool(ServiceSettings settings, IHostApplicationLifetime lifetime, ILogger<SolverPool> logger) : IDisposable
{
    private readonly Lock gate = new();

    /// <summary>The last is taken first: its code is the best compiled.</summary>
    private readonly List<SolverProcess> idle = [];
    private int busy;

    /// <summary>Starts processes until there is one for each slot.</summary>
    public void Fill()
    {
        lock (gate)
        {
            while (!lifetime.ApplicationStopping.IsCancellationRequested && idle.Count + busy < settings.Slots && Start() is { } process)
                idle.Insert(0, process);
        }
    }

    /// <inheritdoc cref="SolverProcess.RunAsync"/>
    public async Task<SolverEnd> RunAsync(
        SolverRequest request, double seconds, Action<Message> listen, ChannelReader<Message>? news, CancellationToken stop)
    {
        // A process that died while it was idle says nothing about this request, and every idle one may have.
        for (var triesLeft = settings.Slots + 1; ; triesLeft--)
        {
            if (Take() is not { } process)
                return new SolverEnd.Crashed("No solver process could be started.", HadBegun: false);
            SolverEnd? end = null;
            try
            {
                end = await process.RunAsync(request, seconds, listen, news, stop);
                if (end is not SolverEnd.Crashed { HadBegun: false } || triesLeft == 0)
                    return end;
            }
            finally
            {
                Return(process, end is SolverEnd.Answered { Reply.HasStrayThread: false } && process.IsReusable);
            }
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            idle.ForEach(process => process.Dispose());
            idle.Clear();
        }
    }

    private SolverProcess? Take()
    {
        lock (gate)
        {
            var process = idle is [.., var last] ? last : Start();
            if (process is not null)
                busy++;
            idle.Remove(process!);
            return process;
        }
    }

    private void Return(SolverProcess process, bool isReusable)
    {
        lock (gate)
        {
            busy--;
            if (isReusable)
            {
                idle.Add(process);
                return;
            }
        }

        process.Dispose();
        Fill();
    }

    private SolverProcess? Start()
    {
        try
        {
            return new SolverProcess(new ChildProcess(settings.SolverMemoryMegabytes, logger), settings);
        }
        catch (Exception exception) when (exception is Win32Exception or IOException)
        {
            LogNotStarted(exception.Message);
            return null;
        }
    }

    [LoggerMessage(LogLevel.Error, "A solver process could not be started: {Cause}")]
    private partial void LogNotStarted(string cause);
}
