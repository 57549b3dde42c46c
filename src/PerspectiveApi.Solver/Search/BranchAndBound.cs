using System.Runtime.ExceptionServices;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Search;

/// <summary>The parts that one thread searches with.</summary>
/// <param name="Rule">This thread's own branching rule, in place of the tree's.</param>
internal sealed record SearchKit(IRelaxation Relaxation, IHeuristic? Heuristic = null, IBranchingRule? Rule = null);

/// <param name="Bound">No solution costs less. Infinite when there is provably none.</param>
/// <param name="RootBound">The bound before the first branching.</param>
/// <param name="Unresolved">Nodes that could be neither closed nor split. Their bounds are part of <paramref name="Bound"/>.</param>
internal sealed record SearchOutcome(double Bound, double RootBound, long Nodes, Limit? Limit, bool IsUnbounded, long Unresolved);

/// <summary>
/// The one search tree. Each thread takes the open node of least bound, searches below it depth first for a while, and hands
/// back what is left. On one thread nothing depends on the clock but the moment of stopping.
/// </summary>
internal sealed class BranchAndBound(Incumbent incumbent, IBranchingRule rule, Budget budget)
{
    private SearchWorker[] workers = [];
    private NodeQueue queue = new(1, 0);
    private long nodes;

    public long NodeLimit { get; init; } = long.MaxValue;

    /// <summary>
    /// For nodes that cost far more than a jump to another part of the tree: a dive ends as soon as its next node has used up this share of
    /// the gap. Null keeps to dives of a fixed length.
    /// </summary>
    public double? Patience { get; init; }

    /// <summary>Ends the search, as the node limit does, once it says true.</summary>
    public Func<bool>? IsEnough { get; init; }

    /// <summary>Called now and then on a searching thread.</summary>
    public Action<BranchAndBound>? Watcher { get; init; }

    public KnownOptimum? Optimum { get; init; }

    public long Nodes => Interlocked.Read(ref nodes);

    /// <summary>The least of the open nodes' bounds, the closed nodes' bounds and the incumbent's cost.</summary>
    public double Bound => Math.Min(Math.Min(queue.Bound, workers.Min(worker => worker.ClosedBound)), incumbent.Cost);

    public SearchOutcome Run(Node root, params SearchKit[] kits)
    {
        queue = new NodeQueue(kits.Length, Patience is null ? 48 << 20 : 400 << 20);
        queue.Add([root]);
        workers = [.. kits.Select((kit, thread) => new SearchWorker(this, queue, thread, kit, incumbent, kit.Rule ?? rule))];
        ExceptionDispatchInfo? failure = null;
        void Search(SearchWorker worker)
        {
            try
            {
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

        var isUnbounded = workers.Any(worker => worker.FoundUnbounded);
        var unresolved = workers.Sum(worker => worker.Unresolved);
        var limit = isUnbounded ? null
            : queue.Bound < incumbent.Cutoff ? budget.Reached ?? Limit.Nodes
            : unresolved > 0 ? budget.Reached // A node may be unresolved only because time ran out in it.
            : null;
        return new SearchOutcome(Bound, workers.Max(worker => worker.RootBound), Nodes, limit, isUnbounded, unresolved);
    }

    /// <summary>Counts nodes that were solved, and says whether the search may go on.</summary>
    public bool Proceed(int solved)
    {
        var total = Interlocked.Add(ref nodes, solved);
        Watcher?.Invoke(this);
        return total < NodeLimit && !budget.IsSpent && IsEnough?.Invoke() != true;
    }
}
