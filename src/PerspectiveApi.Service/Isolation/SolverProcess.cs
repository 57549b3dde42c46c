using System.Diagnostics;
using System.Threading.Channels;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Isolation;

/// <summary>The worker's end of one solver process: it passes messages, and ends the process at its memory limit or its deadline.</summary>
internal sealed class SolverProcess(ChildProcess child, ServiceSettings settings) : IDisposable
{
    private const double SecondsToStop = 0.75;
    private const double SecondsToStart = 30;
    private const double BytesReadEachSecond = 1 << 20;

    /// <summary>What a process still holds, besides what it keeps for reuse, would count against its next job.</summary>
    private const long MostIdleBytes = 512 << 20;

    private static readonly TimeSpan WatchInterval = TimeSpan.FromMilliseconds(20);

    private readonly long memoryLimit = (long)settings.SolverMemoryMegabytes << 20;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private double deadline;
    private bool hasBegun;

    public bool IsReusable => !child.HasEnded && child.ResidentBytes < Math.Min(MostIdleBytes + settings.ReuseBytes, memoryLimit * 3 / 4);

    private double Now => clock.Elapsed.TotalSeconds;

    /// <param name="seconds">The time limit, which runs once the problem has been read.</param>
    /// <param name="listen">Gets each report. It must not block.</param>
    /// <param name="news">What is passed on to the request while it runs.</param>
    public async Task<SolverEnd> RunAsync(
        SolverRequest request, double seconds, Action<Message> listen, ChannelReader<Message>? news, CancellationToken stop)
    {
        var allowance = seconds + settings.DeadlineGraceSeconds;
        var bytes = Compression.UnpackedLength(request.Payload) + request.Changes.Sum(changes => (long)Compression.UnpackedLength(changes.Data));
        (deadline, hasBegun) = (Now + SecondsToStart + (bytes / BytesReadEachSecond) + allowance, false);
        var sending = SendAsync(request with { ReuseBytes = settings.ReuseBytes }, after: Task.CompletedTask);
        var receiving = ReceiveAsync(allowance, listen);

        double? askedToStop = null;
        SolverEnd.Stopped? stopped = null;
        using var ticks = new PeriodicTimer(WatchInterval);
        while (stopped is null && await Task.WhenAny(receiving, ticks.WaitForNextTickAsync(CancellationToken.None).AsTask()) != receiving)
        {
            while (news?.TryRead(out var message) == true)
                sending = SendAsync(message, after: sending);
            if (askedToStop is null && stop.IsCancellationRequested)
                (askedToStop, sending) = (Now, SendAsync(new Stop(), after: sending));
            stopped = ReasonToEnd(askedToStop);
        }

        // What the process sent before its end is still in the pipe, and may be the reply.
        if (stopped is not null)
            child.Kill();
        if (await receiving is { } reply)
        {
            await sending;
            return reply is Abandoned ? new SolverEnd.Stopped(Limit.Cancelled, "The solver was stopped.") : new SolverEnd.Answered(reply);
        }

        if (stopped is not null)
            return stopped;
        var exitCode = await child.EndAsync();
        return exitCode == SolverHost.OutOfMemory ? PastMemory() : new SolverEnd.Crashed(ChildProcess.Describe(exitCode), hasBegun);
    }

    public void Dispose() => child.Dispose();

    private SolverEnd.Stopped? ReasonToEnd(double? askedToStop) =>
        Now > askedToStop + SecondsToStop ? new(Limit.Cancelled, "The solver did not stop when it was asked, so its process was ended.")
        : child.ResidentBytes > memoryLimit ? PastMemory()
        : Now > Volatile.Read(ref deadline)
            ? new(Limit.Time, $"The solver ran {settings.DeadlineGraceSeconds} s past the time limit, so its process was ended.")
        : null;

    private SolverEnd.Stopped PastMemory() => new(
        Limit.Memory,
        $"The solver reached the limit of {settings.SolverMemoryMegabytes} MB "
        + $"({SettingsSection.FullName(nameof(settings.SolverMemoryMegabytes))}), so its process was ended.");

    private async Task SendAsync(Message message, Task after)
    {
        await after;
        try
        {
            await child.Input.WriteAsync(message.Head());
            await child.Input.WriteAsync(message.Payload);
            await child.Input.FlushAsync();
        }
        catch (Exception exception) when (exception is IOException or ObjectDisposedException)
        {
            // The process has ended, which the receiving side finds too.
        }
    }

    private async Task<Reply?> ReceiveAsync(double allowance, Action<Message> listen)
    {
        while (await Message.ReadAsync(child.Output) is { } message)
        {
            if (message is Reply reply)
                return reply;
            if (message is Parsed)
                Volatile.Write(ref deadline, Now + allowance);
            hasBegun = true;
            listen(message);
        }

        return null;
    }
}
