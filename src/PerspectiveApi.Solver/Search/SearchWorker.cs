using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PerspectiveApi.Solving.Search;

/// <summary>One thread of the search.</summary>
internal sealed class SearchWorker(BranchAndBound tree, NodeQueue queue, int thread, SearchKit kit, Incumbent incumbent)
{
    /// <summary>Work between looks at the clock and the limits: about a tenth of a millisecond.</summary>
    private const long CheckInterval = 300_000;

    /// <summary>Nodes after which a thread returns to the least bound.</summary>
    private const int DiveLength = 200;

    /// <summary>Integers with wide ranges can be split step by step without end, so even with no solution a dive ends after so many.</summary>
    private const int LongestDive = 500;

    private readonly IRelaxation relaxation = kit.Relaxation;
    private readonly IBranchingRule rule = kit.Rule;
    private readonly List<Node> stack = [];
    private readonly Stack<Node> spares = new();
    private int uncounted;
    private long nextCheck;

    /// <summary>The least bound of anything that this thread has discarded.</summary>
    public double ClosedBound { get; private set; } = double.PositiveInfinity;

    public double RootBound { get; private set; } = double.NegativeInfinity;

    public bool FoundUnbounded { get; private set; }

    public long Unresolved { get; private set; }

    /// <summary>The open nodes of its dive.</summary>
    public IReadOnlyList<Node> Stack => stack;

    public void Run()
    {
        if (!tree.Proceed(0))
            queue.Close();
        while (queue.Take(thread) is { } node)
        {
            tree.Kept?.Open(node, this);
            stack.Add(node);
            Dive();
            GiveBack();
        }

        tree.Proceed(uncounted);
        uncounted = 0;
    }

    /// <summary>Puts the open nodes of its dive in the queue.</summary>
    public void GiveBack()
    {
        queue.Add(CollectionsMarshal.AsSpan(stack));
        stack.Clear();
    }

    /// <summary>Bounds a node, fixes what that allows and moves it to a smaller subproblem, as before a split. False if that closes it.</summary>
    public bool TryNarrow(Node node)
    {
        do
        {
            if (node.Bound >= incumbent.Cutoff)
                return Close(node.Bound);
            if (!Relax(node))
                return false;
            if (node.Bound >= incumbent.Cutoff)
                return Close(node.Bound);
            Close(relaxation.Tighten(node, incumbent.Cutoff));
        }
        while (relaxation.TryNarrow(node, incumbent.Cutoff));

        relaxation.SaveWarmStart(node);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Dive()
    {
        for (var length = 1; stack.Count > 0 && !queue.IsClosed; length++)
        {
            var node = stack[^1];
            stack.RemoveAt(stack.Count - 1);
            var isSplit = TrySplit(node);
            if (!isSplit)
                Recycle(node);
            if (relaxation.Work >= nextCheck || tree.NodeLimit != long.MaxValue)
            {
                if (!tree.Proceed(uncounted))
                    queue.Close();
                (uncounted, nextCheck) = (0, relaxation.Work + CheckInterval);
                tree.MeetKeeperIfDue();
            }

            if (queue.IsStarved && stack.Count > 1)
            {
                queue.Add([stack[0]]);
                stack.RemoveAt(0);
            }

            if ((tree.Patience is { } patience ? IsStale(patience, length, isSplit) : length % DiveLength == 0 && incumbent.Best is not null)
                && !queue.IsFull)
                return;
        }
    }

    private bool IsStale(double patience, int length, bool isSplit)
    {
        if (stack.Count == 0 || incumbent.Best is null)
            return length >= (isSplit ? LongestDive : DiveLength / 4);
        var least = Math.Min(queue.WaitingBound, stack[0].Bound);
        return stack[^1].Bound > least + patience * (incumbent.Cutoff - least) || (!isSplit && length >= DiveLength / 4);
    }

    /// <summary>Bounds a node, then closes it or puts its two children on the stack. The node itself becomes one of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TrySplit(Node node)
    {
        if (node.Bound >= incumbent.Cutoff)
            return Close(node.Bound);
        uncounted++;
        int changes;
        do
        {
            var known = tree.Optimum?.LiesIn(node) == true ? tree.Optimum : null;
            if (!Relax(node))
            {
                Witness.Require(known is null, "A node's verdict");
                return false;
            }

            if (relaxation.Candidates.IsEmpty && node.Bound < incumbent.Cutoff && relaxation.Complete() is { } solution)
                incumbent.Offer(solution);
            Raise(node, relaxation.Bound);
            known?.Check(node, double.PositiveInfinity, "A node's bound");
            if (node.Bound < incumbent.Cutoff)
                kit.Heuristic?.Visit(node);
            if (node.Bound >= incumbent.Cutoff)
                return Close(node.Bound);
            changes = node.Changes.Count;
            var discarded = relaxation.Tighten(node, incumbent.Cutoff);
            known?.Check(node, discarded, "A fixing");
            Close(discarded);
        }
        while (relaxation.TryNarrow(node, incumbent.Cutoff) || (relaxation.Candidates.IsEmpty && node.Changes.Count > changes));

        if ((relaxation.Candidates.IsEmpty ? relaxation.FindAnySplit() : rule.Choose(relaxation.Candidates)) is { } candidate)
            return Branch(node, candidate);
        if (tree.IsInterrupted)
            return LeaveOpen(node);
        Unresolved++; // Numerical trouble is never pruned away: the node's bound stays in the result.
        return Close(node.Bound);
    }

    private bool Relax(Node node)
    {
        var cutoff = incumbent.Cutoff;
        var status = relaxation.Solve(node, cutoff);
        if (node.Origin is { } branch)
        {
            // A bound far beyond the cut-off says little more than one just beyond it.
            var gap = cutoff - node.Bound;
            rule.Observe(branch, status == RelaxationStatus.Infeasible ? gap : Math.Min(relaxation.Bound - node.Bound, 2 * gap));
        }

        node.Origin = null;
        if (status == RelaxationStatus.Unbounded)
        {
            FoundUnbounded = true;
            queue.Close();
        }

        if (status == RelaxationStatus.Bounded)
            Raise(node, relaxation.Bound);
        return status == RelaxationStatus.Bounded;
    }

    private void Raise(Node node, double bound)
    {
        if (!(bound > node.Bound))
            return;
        node.Bound = bound;
        if (node.Depth == 0)
            queue.RaiseDiveBound(thread, RootBound = bound);
    }

    private bool Branch(Node node, Candidate candidate)
    {
        relaxation.SaveWarmStart(node);
        node.Depth++;
        var up = spares.Count > 0 ? spares.Pop() : new Node(node.Subproblem);
        up.CopyFrom(node);
        up.Changes.Add(candidate.Side(isUp: true));
        up.Origin = new Branch(candidate.Key, IsUp: true, 1 - candidate.Fraction);
        node.Changes.Add(candidate.Side(isUp: false));
        node.Origin = new Branch(candidate.Key, IsUp: false, candidate.Fraction);
        stack.Add(candidate.StartsBelow ? up : node);
        stack.Add(candidate.StartsBelow ? node : up);
        return true;
    }

    /// <summary>For a node whose solve was cut short. Were it closed, no search that goes on from this one could ever settle it.</summary>
    private bool LeaveOpen(Node node)
    {
        stack.Add(node);
        queue.Close();
        return true;
    }

    private bool Close(double bound)
    {
        if (bound < ClosedBound)
            ClosedBound = bound;
        return false;
    }

    private void Recycle(Node node)
    {
        (node.Subproblem, node.SharedStart) = (NoSubproblem.Instance, null);
        if (spares.Count < 20_000)
            spares.Push(node);
    }

    /// <summary>What a spare node holds, so that it keeps no real subproblem alive.</summary>
    private sealed class NoSubproblem : ISubproblem
    {
        public static NoSubproblem Instance { get; } = new();

        public long Bytes => 0;
    }
}
