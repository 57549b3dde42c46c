using System.Runtime.ExceptionServices;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Search;

/// <summary>The parts that one thread searches with. Threads may share a rule.</summary>
internal sealed record SearchKit(IRelaxation Relaxation, IBranchingRule Rule, IHeuristic? Heuristic = null);

/// <summary>
/// The one search tree. Each thread takes the open node of least bound, searches below it depth first for a while, and hands
/// back what is left. On one thread nothing depends on the clock but the moment of stopping.
/// </summary>
internal sealed class BranchAndBound(Incumbent incumbent, Budget budget)
{
    public const double UsualPatience = 0.4;

    /// <summary>The waiting nodes get a quarter of the memory that the process may use. Their copies and the collector need room too.</summary>
    private static readonly long MemoryBudget = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4;

    private SearchWorker[] workers = [];
    private NodeQueue queue = new(1, 0);
    private long nodes;

    /// <summary>The tree of a whole run, which keeps to its node limit and reports to it.</summary>
    public BranchAndBound(SolveRun run) : this(run.Incumbent, run.Budget)
    {
        NodeLimit = run.NodeLimit;
        Reporter = run;
    }

    public long NodeLimit { get; init; } = long.MaxValue;

    /// <summary>
    /// For nodes that cost far more than a jump to another part of the tree: a dive ends as soon as its next node has used up this share of
    /// the gap. Null keeps to dives of a fixed length.
    /// </summary>
    public double? Patience { get; init; }

    /// <summary>Ends the search, as the node limit does, once it says true.</summary>
    public Predicate<BranchAndBound>? IsEnough { get; init; }

    /// <summary>The run that is told of the bound now and then; null for a tree over a part of the problem.</summary>
    public SolveRun? Reporter { get; init; }

    public KnownOptimum? Optimum { get; init; }

    /// <summary>A bound on the run's solutions that the root leaves out.</summary>
    public double BoundElsewhere { get; init; } = double.PositiveInfinity;

    /// <summary>How the nodes of a run's whole tree are stated as boxes. It is asked only if they are to be kept.</summary>
    public Func<BoxMap?>? Boxes { get; init; }

    /// <summary>The branching rule's, if their keys are the root's variables. They are kept with the boxes.</summary>
    public PseudoCosts? Costs { get; init; }

    public long Nodes => Interlocked.Read(ref nodes);

    /// <summary>The least of the open nodes' bounds, the closed nodes' bounds and the incumbent's cost.</summary>
    public double Bound => Math.Min(Math.Min(OpenBound, ClosedBound), incumbent.Cost);

    /// <summary>Null unless the run has a keeper, and the engine can state its nodes as boxes.</summary>
    public KeptTree? Kept { get; private set; }

    /// <summary>Whether the time is up, or the solve is cancelled, while its nodes are kept for another.</summary>
    public bool IsInterrupted => Kept is not null && budget.IsSpent;

    private ITreeKeeper? Keeper => Reporter?.Keeper;

    private double ClosedBound => Math.Min(workers.Min(worker => worker.ClosedBound), Kept?.ClosedBefore ?? double.PositiveInfinity);

    private double OpenBound => Math.Min(queue.Bound, Kept?.BoundElsewhere ?? double.PositiveInfinity);

    public Findings Run(Node root, params SearchKit[] kits)
    {
        queue = new NodeQueue(kits.Length, MemoryBudget);
        workers = [.. kits.Select((kit, thread) => new SearchWorker(this, queue, thread, kit, incumbent))];
        if (Keeper is not null && Boxes?.Invoke() is { } map)
            Kept = new KeptTree(Reporter!, map, root.Copy(), queue, workers, solved => Interlocked.Add(ref nodes, solved)) { Costs = Costs };
        if (Kept is null || !Keeper!.TryResume(Kept))
            queue.Add([root]);
        do
            SearchOnEveryThread();
        while (TryRefill());

        if (Kept is not null)
            Keeper!.End(Kept);
        var isUnbounded = workers.Any(worker => worker.FoundUnbounded);
        var unresolved = workers.Sum(worker => worker.Unresolved);
        var limit = isUnbounded ? null
            : OpenBound < incumbent.Cutoff ? budget.Reached ?? Limit.Nodes
            : unresolved > 0 ? budget.Reached // A node may be unresolved only because time ran out in it.
            : null;
        return new Findings
        {
            Bound = Bound,
            RootBound = workers.Max(worker => worker.RootBound),
            Nodes = Nodes,
            Limit = limit,
            IsUnbounded = isUnbounded,
            Unresolved = unresolved,
        };
    }

    /// <summary>Counts nodes that were solved, and says whether the search may go on.</summary>
    public bool Proceed(int solved)
    {
        var total = Interlocked.Add(ref nodes, solved);
        if (Reporter is { IsReportDue: true })
            Reporter.Watch(Math.Min(Bound, BoundElsewhere), total);
        return total < NodeLimit && !budget.IsSpent && IsEnough?.Invoke(this) != true;
    }

    /// <summary>Call it between two nodes.</summary>
    public void MeetKeeperIfDue()
    {
        if (Kept is not null && Keeper!.IsDue)
            queue.Meet(VisitKeeper);
    }

    private void VisitKeeper()
    {
        using var phase = budget.Profile.TimeWhole("saving");
        Keeper!.Visit(Kept!);
    }

    /// <summary>Once the tree has run dry, waits for nodes from the searches that share it. False when there will be none.</summary>
    private bool TryRefill()
    {
        if (Kept is null || queue.Count > 0 || workers.Any(worker => worker.FoundUnbounded))
            return false;
        while (queue.Count == 0)
        {
            if (!Proceed(0) || !Keeper!.TryWait(Kept))
                return false;
        }

        queue.Reopen();
        return true;
    }

    private void SearchOnEveryThread()
    {
        ExceptionDispatchInfo? failure = null;
        void Search(SearchWorker worker)
        {
            try
            {
                using var phase = worker == workers[0] ? default : budget.Profile.Time("tree");
                worker.Run();
            }
            catch (Exception exception)
            {
                failure ??= ExceptionDispatchInfo.Capture(exception);
                queue.Close();
            }
        }

        var others = workers.Skip(1).Select(worker => new Thread(() => Search(worker)) { IsBackground = true, Name = "Search" }).ToList();
        others.ForEach(thread => thread.Start());
        Search(workers[0]);
        others.ForEach(thread => thread.Join());
        failure?.Throw();
    }
}
