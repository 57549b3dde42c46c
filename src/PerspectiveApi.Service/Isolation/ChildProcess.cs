using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.IO.Pipes;
using System.Reflection;

namespace PerspectiveApi.Service.Isolation;

/// <summary>This executable once more, running <see cref="SolverHost"/>, as the operating system sees it.</summary>
internal sealed partial class ChildProcess : IDisposable
{
    private const int MostLoggedLines = 200;

    /// <summary>The managed heap's part of the memory limit. The collector works harder near it, so garbage does not end a solve.</summary>
    private const double HeapShare = 0.8;

    /// <summary>A solver needs no keys or passwords.</summary>
    private static readonly string[] PrivateSettings = ["Perspective__", "ConnectionStrings__", "OTEL_", "PGPASS"];

    /// <summary>A child that started meanwhile would inherit another's pipe, and keep it open after that one's end.</summary>
    private static readonly Lock Starting = new();

    private readonly Process process;
    private readonly int id;
    private volatile bool wasKilled;
    private int printedLines;

    /// <exception cref="Win32Exception">The system cannot start it.</exception>
    public ChildProcess(int memoryMegabytes, ILogger logger)
    {
        var executable = Environment.ProcessPath!;
        string[] arguments = Path.GetFileNameWithoutExtension(executable) == "dotnet"
            ? [Assembly.GetEntryAssembly()!.Location, SolverHost.Command]
            : [SolverHost.Command];
        var start = new ProcessStartInfo(executable, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var name in start.Environment.Keys.Where(IsPrivate).ToList())
            start.Environment.Remove(name);
        start.Environment["DOTNET_GCHeapHardLimit"] = $"0x{(long)(memoryMegabytes * HeapShare) << 20:x}";

        // A killed process would leave the debugger's pipes behind in the temporary folder.
        start.Environment.TryAdd("DOTNET_EnableDiagnostics", "0");

        (process, var replies) = StartWithPipe(start);
        id = process.Id;
        process.OutputDataReceived += Log;
        process.ErrorDataReceived += Log;
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        (Input, Output) = (process.StandardInput.BaseStream, new BufferedStream(replies));

        void Log(object sender, DataReceivedEventArgs line)
        {
            // A stack trace may quote a user's names.
            if (!string.IsNullOrWhiteSpace(line.Data) && Interlocked.Increment(ref printedLines) <= MostLoggedLines)
                LogOutput(logger, id, string.Concat(line.Data.Select(character => char.IsControl(character) ? ' ' : character)));
        }
    }

    public Stream Input { get; }

    /// <summary>A pipe of its own, since native libraries print to standard output.</summary>
    public Stream Output { get; }

    public bool HasEnded => wasKilled || process.HasExited;

    /// <summary>Managed and native memory together; 0 once the process has ended.</summary>
    public long ResidentBytes
    {
        get
        {
            try
            {
                // On Linux, Process would read a file for every thread as well.
                if (OperatingSystem.IsLinux())
                    return long.Parse(File.ReadAllText($"/proc/{id}/statm").Split(' ')[1], CultureInfo.InvariantCulture) * Environment.SystemPageSize;
                process.Refresh();
                return process.WorkingSet64;
            }
            catch (Exception exception) when (exception is IOException or InvalidOperationException or Win32Exception)
            {
                return 0;
            }
        }
    }

    public static string Describe(int exitCode) => !OperatingSystem.IsWindows() && exitCode > 128
        ? $"The solver's process was ended by signal {exitCode - 128}."
        : $"The solver's process ended with the code {exitCode}.";

    public void Kill()
    {
        wasKilled = true;
        process.Kill();
    }

    /// <summary>The exit code of a process that has closed its pipes.</summary>
    public async Task<int> EndAsync()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(2));
        await using (patience.Token.Register(Kill))
            await process.WaitForExitAsync(CancellationToken.None);
        return process.ExitCode;
    }

    public void Dispose()
    {
        Kill();
        Input.Dispose();
        Output.Dispose();
        process.Dispose();
    }

    /// <summary>The child gets the pipe's handle as its last argument.</summary>
    private static (Process Process, Stream Replies) StartWithPipe(ProcessStartInfo start)
    {
        lock (Starting)
        {
            var replies = new AnonymousPipeServerStream(PipeDirection.In, HandleInheritability.Inheritable);
            using var childsEnd = replies.ClientSafePipeHandle;
            start.ArgumentList.Add(replies.GetClientHandleAsString());
            try
            {
                return (Process.Start(start)!, replies);
            }
            catch (Win32Exception)
            {
                replies.Dispose();
                throw;
            }
        }
    }

    private static bool IsPrivate(string name) =>
        Array.Exists(PrivateSettings, prefix => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));

    [LoggerMessage(LogLevel.Warning, "Solver process {ProcessId}: {Line}")]
    private static partial void LogOutput(ILogger logger, int processId, string line);
}
