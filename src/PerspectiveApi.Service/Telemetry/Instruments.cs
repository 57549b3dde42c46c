using System.Diagnostics;
using System.Diagnostics.Metrics;
using PerspectiveApi.Modeling;

namespace PerspectiveApi.Service.Telemetry;

/// <summary>The service's own traces and metrics. No label holds an owner or anything that a user wrote.</summary>
internal static class Instruments
{
    public const string Name = "PerspectiveApi";

    private static readonly Meter Meter = new(Name);

    private static readonly InstrumentAdvice<double> MillisecondsToHours =
        new() { HistogramBucketBoundaries = [0.01, 0.05, 0.25, 1, 5, 15, 60, 300, 1800, 7200, 43_200] };

    public static ActivitySource Traces { get; } = new(Name);

    public static Counter<long> Submitted { get; } =
        Meter.CreateCounter<long>("perspective.jobs.submitted", "{job}", "Jobs that this process accepted.");

    public static Counter<long> Attempts { get; } =
        Meter.CreateCounter<long>("perspective.attempts", "{attempt}", "Attempts that this process ended or found lost, by outcome.");

    public static Counter<long> WrongKeys { get; } =
        Meter.CreateCounter<long>("perspective.keys.wrong", "{request}", "Wrong keys and cookies that this process was sent.");

    public static Histogram<double> Wait { get; } =
        Meter.CreateHistogram("perspective.jobs.wait", "s", "From a job's acceptance to its first attempt.", null, MillisecondsToHours);

    public static Histogram<double> Duration { get; } =
        Meter.CreateHistogram("perspective.attempts.duration", "s", "The length of an attempt.", null, MillisecondsToHours);

    public static UpDownCounter<long> Threads { get; } =
        Meter.CreateUpDownCounter<long>("perspective.threads", "{thread}", "Threads that this process's solves are using.");

    public static Gauge<long> Unfinished { get; } =
        Meter.CreateGauge<long>("perspective.jobs.unfinished", "{job}", "Queued and running jobs in the whole store, by state.");

    public static KeyValuePair<string, object?> Label<T>(string name, T value)
        where T : struct, Enum => new(name, PublicNames.Of(value));
}
