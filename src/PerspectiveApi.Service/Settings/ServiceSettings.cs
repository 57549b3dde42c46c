using Microsoft.Extensions.Configuration;
using PerspectiveApi.Formats;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Access;

namespace PerspectiveApi.Service.Settings;

/// <summary>The <c>Perspective</c> section of the configuration, and the choice of store. Each property has its setting's name.</summary>
internal sealed class ServiceSettings
{
    private const int LeastSolverMegabytes = 128;

    /// <exception cref="StartupException">A setting is unknown, out of range or at odds with another.</exception>
    public ServiceSettings(IConfiguration configuration)
    {
        var section = new SettingsSection(configuration);
        Postgres = StoreSetting.Read(configuration);
        DataDirectory = section.Folder(nameof(DataDirectory)) ?? Path.Combine(
            Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify), "perspective");
        RetentionDays = section.Amount(nameof(RetentionDays), "days", 36_500);

        Cores = section.WholeNumber(nameof(Cores), 1, 1024) ?? Environment.ProcessorCount;
        Workers = section.WholeNumber(nameof(Workers), 0, 1024) ?? Cores;
        QuickSlot = section.Switch(nameof(QuickSlot)) ?? false;
        SolverMemoryMegabytes = section.WholeNumber(nameof(SolverMemoryMegabytes), LeastSolverMegabytes) ?? ShareOfMemory(Slots);
        ReuseMegabytes = section.WholeNumber(nameof(ReuseMegabytes), 0, SolverMemoryMegabytes / 2) ?? Math.Min(512, SolverMemoryMegabytes / 4);
        DeadlineGraceSeconds = section.Amount(nameof(DeadlineGraceSeconds), "seconds", 3600) ?? 10;
        LeaseSeconds = section.WholeNumber(nameof(LeaseSeconds), 2, 3600) ?? 15;

        MaxTimeLimit = section.Amount(nameof(MaxTimeLimit), "seconds", OptionRanges.MaxTimeLimit) ?? TimeSpan.FromDays(30).TotalSeconds;
        DefaultTimeLimit = section.Amount(nameof(DefaultTimeLimit), "seconds", MaxTimeLimit) ?? Math.Min(600, MaxTimeLimit);
        MaxBodyBytes = section.WholeNumber(nameof(MaxBodyBytes), 1024, InputLimits.Bytes) ?? InputLimits.Bytes;
        MaxNesting = section.WholeNumber(nameof(MaxNesting), 1, LimitErrors.DeepestExpression) ?? InputLimits.ExpressionDepth;
        MaxVariables = section.WholeNumber(nameof(MaxVariables), 1) ?? InputLimits.ServiceModelSize;
        MaxConstraints = section.WholeNumber(nameof(MaxConstraints), 0) ?? InputLimits.ServiceModelSize;
        MaxCoefficients = section.WholeNumber(nameof(MaxCoefficients), 1) ?? 50_000_000;
        MaxRequestsPerSecond = section.WholeNumber(nameof(MaxRequestsPerSecond), 1) ?? 2000;
        MaxLargeRequests = section.WholeNumber(nameof(MaxLargeRequests), 1, 1024) ?? 4;
        MaxQueuedJobs = section.WholeNumber(nameof(MaxQueuedJobs), 1) ?? 10_000;

        Access = new AccessSettings(section);
        section.RefuseOthers();
        if (QuickSlot && Slots == 1)
            throw SettingsSection.Refuse(nameof(QuickSlot), "would keep the only slot. It needs at least 2 Workers and 2 Cores.");
    }

    /// <summary>The PostgreSQL connection string; null selects the embedded store.</summary>
    public string? Postgres { get; }

    /// <summary>Where the embedded store lives: the same place from every working directory.</summary>
    public string DataDirectory { get; }

    /// <summary>How long a job is kept after it has ended; null for ever.</summary>
    public double? RetentionDays { get; }

    /// <summary>The threads that this process's solves may use between them.</summary>
    public int Cores { get; }

    /// <summary>Solves at once in this process, as the operator asked.</summary>
    public int Workers { get; }

    /// <summary>Solves at once in this process, each of which needs a core.</summary>
    public int Slots => Math.Min(Workers, Cores);

    /// <summary>Whether one slot and one core are kept for jobs with a short time limit.</summary>
    public bool QuickSlot { get; }

    /// <summary>The resident memory of one solver process, managed and native together.</summary>
    public int SolverMemoryMegabytes { get; }

    /// <summary>What this process, and each of its solver processes, may keep of the bases that it has read.</summary>
    public int ReuseMegabytes { get; }

    public long ReuseBytes => (long)ReuseMegabytes << 20;

    /// <summary>How far a solver may run past its time limit before its process is ended.</summary>
    public double DeadlineGraceSeconds { get; }

    /// <summary>A running job whose worker has been silent for this long is run again. It is the queue's invisibility timeout too.</summary>
    public int LeaseSeconds { get; }

    public double MaxTimeLimit { get; }

    /// <summary>Seconds for a job that names no time limit.</summary>
    public double DefaultTimeLimit { get; }

    /// <summary>The largest request body, before and after unpacking.</summary>
    public int MaxBodyBytes { get; }

    /// <summary>Levels of brackets, functions and powers in an expression.</summary>
    public int MaxNesting { get; }

    public int MaxVariables { get; }

    public int MaxConstraints { get; }

    public int MaxCoefficients { get; }

    /// <summary>For each owner, in this process.</summary>
    public int MaxRequestsPerSecond { get; }

    /// <summary>The requests that may hold a large problem in this process's memory at once.</summary>
    public int MaxLargeRequests { get; }

    /// <summary>For each owner, over all processes.</summary>
    public int MaxQueuedJobs { get; }

    public AccessSettings Access { get; }

    /// <summary>The runtime's figure honours a container's limit. A quarter of it is left for this process.</summary>
    private static int ShareOfMemory(int slots) =>
        (int)Math.Max(LeastSolverMegabytes, (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20) * 3 / 4 / Math.Max(slots, 1));
}
