using System.Collections.Concurrent;
using System.Diagnostics;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Core;

/// <summary>Where a solve's time goes. A phase's time leaves out the phases inside it, and is added up over threads.</summary>
internal sealed class Profile
{
    /// <summary>The phase that ends a solve. One that is still running then, on a thread that was left behind, gets its time so far.</summary>
    public const string Last = "check";

    /// <summary>This thread's innermost phase, and when it last began or resumed.</summary>
    [ThreadStatic]
    private static Tally? current;

    [ThreadStatic]
    private static long since;

    /// <summary>Whether that phase also takes the time of those inside it.</summary>
    [ThreadStatic]
    private static bool isWhole;

    private readonly ConcurrentDictionary<string, Tally> tallies = new();
    private Tally? latest;
    private long latestSince;

    /// <summary>Times a phase until the result is disposed of.</summary>
    public Scope Time(string name) => Enter(name, whole: false);

    /// <summary>The same for one that keeps the time of all that it calls, as a heuristic does that of its LPs.</summary>
    public Scope TimeWhole(string name) => Enter(name, whole: true);

    /// <summary>In the order in which they first ran. A phase that is still running has its time so far.</summary>
    public List<Phase> Read()
    {
        var running = latest;
        var ticks = Stopwatch.GetTimestamp() - Volatile.Read(ref latestSince);
        return [.. tallies.OrderBy(entry => entry.Value.Created).Select(entry => new Phase(
            entry.Key, entry.Value.Calls, (double)(entry.Value.Ticks + (entry.Value == running ? ticks : 0)) / Stopwatch.Frequency))];
    }

    private Scope Enter(string name, bool whole)
    {
        if (isWhole)
            return default;
        var tally = tallies.GetOrAdd(name, _ => new Tally());
        Interlocked.Increment(ref tally.Calls);
        if (current is null && latest is { } abandoned && name == Last)
            Interlocked.Add(ref abandoned.Ticks, Stopwatch.GetTimestamp() - latestSince);
        var scope = new Scope(this, current);
        MoveTo(tally, whole);
        return scope;
    }

    private void MoveTo(Tally? next, bool whole)
    {
        var now = Stopwatch.GetTimestamp();
        if (current is not null)
            Interlocked.Add(ref current.Ticks, now - since);
        latest = current = next;
        latestSince = since = now;
        isWhole = whole;
    }

    internal readonly struct Scope(Profile? profile, Tally? outer) : IDisposable
    {
        public void Dispose() => profile?.MoveTo(outer, whole: false);
    }

    internal sealed class Tally
    {
        public readonly long Created = Stopwatch.GetTimestamp();
        public long Calls;
        public long Ticks;
    }
}
