using System.Diagnostics;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>A moment of a search, and the two parts that its open nodes were then split into, if it had any left.</summary>
internal sealed class RecordedPart
{
    public double Seconds { get; set; }

    public RecordedPart[] Halves { get; set; } = [];

    public int Count => 1 + Halves.Sum(half => half.Count);

    public double TotalSeconds => Seconds + Halves.Sum(half => half.TotalSeconds);
}

/// <summary>Records a real search as a tree of parts: it splits the open nodes as a worker would, after every so many seconds.</summary>
internal sealed class PartRecorder(double seconds) : ITreeKeeper
{
    private readonly Stack<(RecordedPart Part, OpenTree Nodes)> waiting = new();
    private readonly Stopwatch clock = new();
    private RecordedPart? current;

    public RecordedPart Root { get; } = new();

    public string? FallBack => null;

    public bool IsDue => clock.Elapsed.TotalSeconds >= seconds;

    public bool TryResume(IOpenNodes nodes)
    {
        Begin(Root);
        return false;
    }

    public void Visit(IOpenNodes nodes)
    {
        if (nodes.Count < 2)
            return;
        current!.Seconds = clock.Elapsed.TotalSeconds;
        current.Halves = [new(), new()];
        waiting.Push((current.Halves[1], nodes.Split()));
        Begin(current.Halves[0]);
    }

    public bool TryWait(IOpenNodes nodes)
    {
        current!.Seconds = clock.Elapsed.TotalSeconds;
        if (!waiting.TryPop(out var next))
        {
            nodes.SetBoundElsewhere(double.PositiveInfinity);
            return false;
        }

        Begin(next.Part);
        nodes.Add(next.Nodes);
        return true;
    }

    public void End(IOpenNodes nodes) => clock.Stop();

    private void Begin(RecordedPart part)
    {
        current = part;
        clock.Restart();
    }
}
