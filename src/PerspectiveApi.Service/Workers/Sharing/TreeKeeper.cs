using System.Collections.Concurrent;
using System.Diagnostics;
using PerspectiveApi.Service.Isolation;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Solving.Core;

namespace PerspectiveApi.Service.Workers;

/// <summary>Inside a solver process: sends the open nodes to the worker now and then, and acts on the worker's news of the others.</summary>
internal sealed class TreeKeeper : ITreeKeeper
{
    /// <summary>A tree that ends sooner is neither saved nor shared.</summary>
    private const double SecondsBeforeFirstSave = 1;

    /// <summary>Saves are this far apart, or so many times as far as the last one took. The worker stores them meanwhile.</summary>
    private const double SecondsBetweenSaves = 2;
    private const double SearchForEachSave = 50;

    /// <summary>A solver that is stopped has under a second for its result. If a save takes longer than this, the one before stands.</summary>
    private const double MostSecondsForLastSave = 0.25;

    /// <summary>Before compression. A larger tree is saved more coarsely.</summary>
    private const long MostBytes = 64 << 20;

    private static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(50);

    private readonly string jobId;
    private readonly bool isHelper;
    private readonly BlockingCollection<Message> inbox;
    private readonly Action<Message> send;
    private readonly Stopwatch sinceSave = new();
    private List<OpenTree>? earlier;
    private double pause;
    private double lastSeconds;
    private int saves;
    private int received;
    private bool isWhole;
    private bool isShared;
    private bool isOver;
    private bool hasLeft;
    private bool wantsSplit;
    private bool isSavedEmpty;

    public TreeKeeper(string jobId, TreeStart start, BlockingCollection<Message> inbox, Action<Message> send)
    {
        this.jobId = jobId;
        this.inbox = inbox;
        this.send = send;
        isHelper = start.IsHelper;
        var trees = start.Parts.Select(Unpack).ToList();
        earlier = isHelper || (trees.Count > 0 && !trees.Contains(null)) ? [.. trees.OfType<OpenTree>()] : null;
        FallBack = start.FallBack ?? earlier?.Select(tree => tree.FallBack).FirstOrDefault();
    }

    public string? FallBack { get; }

    /// <summary>Stops a helper's solve, which has no use for a result or for another engine.</summary>
    public Action? Leave { get; init; }

    public bool GoesOn => earlier is not null;

    public bool IsDue => inbox.Count > 0 || wantsSplit || sinceSave.Elapsed.TotalSeconds >= pause;

    /// <summary>A later tree of the same solve is another engine's, which starts from its own root.</summary>
    public bool TryResume(IOpenNodes nodes)
    {
        earlier?.ForEach(nodes.Add);
        isWhole = earlier is null;
        earlier = null;
        isShared = isHelper;
        isOver = wantsSplit = isSavedEmpty = false;
        pause = SecondsBeforeFirstSave;
        sinceSave.Restart();
        return !isWhole;
    }

    public void Visit(IOpenNodes nodes)
    {
        Listen(nodes, TimeSpan.Zero);
        if (wantsSplit && nodes.Count > 1)
            Save(nodes, splits: true);
        else if (sinceSave.Elapsed.TotalSeconds >= pause)
            Save(nodes, splits: false);
    }

    public bool TryWait(IOpenNodes nodes)
    {
        if (!isShared || isOver)
            return false;
        if (!isSavedEmpty)
            Save(nodes, splits: false);
        Listen(nodes, Moment);
        return true;
    }

    public void End(IOpenNodes nodes)
    {
        Listen(nodes, TimeSpan.Zero);
        if (nodes.Count > 0 ? lastSeconds <= MostSecondsForLastSave : saves > 0 && !isSavedEmpty)
            Save(nodes, splits: false);
        if (saves > 0)
            send(new TreeEnded());
        Leave?.Invoke();
    }

    private static OpenTree? Unpack(PartRecord part) => OpenTree.Unpack(Compression.Unpack(part.Tree));

    private void Listen(IOpenNodes nodes, TimeSpan patience)
    {
        for (; inbox.TryTake(out var message, patience); patience = TimeSpan.Zero)
            Hear((TreeNews)message, nodes);
    }

    private void Hear(TreeNews news, IOpenNodes nodes)
    {
        if (news.Solution is { } solution)
            nodes.Offer(PackedValues.UnpackByName(solution));
        nodes.CountElsewhere(news.Nodes);
        foreach (var part in news.Parts)
        {
            if (!TryTake(Unpack(part), nodes))
                return;
        }

        // Older news knows nothing of the nodes that have been given away since.
        if (news.Saved != saves || isWhole)
            return;
        isShared = true;
        nodes.SetBoundElsewhere(PartBounds.Read(news.BoundElsewhere));
        wantsSplit = news.WantsSplit;
        isOver = news.IsOver;
    }

    /// <summary>A helper leaves if it would have to search more than the part. The part stays in the store, and is free once it has left.</summary>
    private bool TryTake(OpenTree? tree, IOpenNodes nodes)
    {
        if (isHelper && (hasLeft || tree is null || !nodes.Understands(tree)))
        {
            hasLeft = true;
            Leave?.Invoke();
            return false;
        }

        if (!isWhole)
            nodes.Add(tree ?? OpenTree.Whole);
        received++;
        isSavedEmpty = false;
        return true;
    }

    private void Save(IOpenNodes nodes, bool splits)
    {
        var clock = Stopwatch.StartNew();
        var given = splits ? nodes.Split() : null;
        var kept = nodes.Read();
        var save = new TreeSaved(++saves, received, PartOf(kept), given is null ? null : PartOf(given));

        // The first one's time is mostly that of compiling. The wait for the pipe is left out, since on a busy machine it is long but idle.
        lastSeconds = saves == 1 ? 0 : clock.Elapsed.TotalSeconds;
        send(save with { IsWhole = isWhole, FallBack = kept.FallBack });
        isShared |= splits;
        isSavedEmpty = nodes.Count == 0;
        isWhole = wantsSplit = false;
        pause = Math.Max(SecondsBetweenSaves, SearchForEachSave * lastSeconds);
        sinceSave.Restart();
    }

    private PartRecord PartOf(OpenTree tree) =>
        new() { JobId = jobId, Count = tree.Count, Bound = PartBounds.Write(tree.Bound), Tree = Compression.Pack(tree.Within(MostBytes).Pack()) };
}

/// <summary>JSON has no infinity, so in a part the largest number stands for it.</summary>
internal static class PartBounds
{
    public const double None = double.MaxValue;

    public static double Write(double bound) => Math.Clamp(bound, -None, None);

    public static double Read(double stored) => Math.Abs(stored) == None ? stored * double.PositiveInfinity : stored;
}
