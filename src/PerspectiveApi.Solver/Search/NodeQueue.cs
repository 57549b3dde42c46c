namespace PerspectiveApi.Solving.Search;

/// <summary>The nodes that wait for a thread, least bound first, and the bounds of the dives in progress.</summary>
/// <param name="memoryBudget">Past this, threads keep their nodes and finish them depth first, which needs no more memory.</param>
internal sealed class NodeQueue(int threads, long memoryBudget)
{
    private readonly object gate = new();
    private readonly PriorityQueue<Node, (double Bound, int Height)> waiting = new();
    private readonly Dictionary<ISubproblem, int> holders = new(ReferenceEqualityComparer.Instance);
    private readonly double[] diveBounds = [.. Enumerable.Repeat(double.PositiveInfinity, threads)];
    private long bytes;
    private int idle;
    private int gathered;
    private long meetings;
    private volatile bool isStarved;
    private volatile bool isClosed;

    public bool IsFull => Volatile.Read(ref bytes) > memoryBudget;

    /// <summary>Whether a thread has nothing to do.</summary>
    public bool IsStarved => isStarved;

    public bool IsClosed => isClosed;

    /// <summary>The nodes that wait, in no order. Only for a thread that all others wait for.</summary>
    public IEnumerable<Node> Nodes => waiting.UnorderedItems.Select(entry => entry.Element);

    public int Count => waiting.Count;

    /// <summary>The least bound of any open node; infinite when there is none.</summary>
    public double Bound
    {
        get
        {
            lock (gate)
                return Math.Min(diveBounds.Min(), WaitingBound);
        }
    }

    /// <summary>The least bound of a node that no thread holds.</summary>
    public double WaitingBound
    {
        get
        {
            lock (gate)
                return waiting.TryPeek(out var node, out _) ? node.Bound : double.PositiveInfinity;
        }
    }

    public void Add(ReadOnlySpan<Node> nodes)
    {
        lock (gate)
        {
            foreach (var node in nodes)
            {
                waiting.Enqueue(node, (node.Bound, -node.Depth));
                Account(node, 1);
            }

            isStarved = false;
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>Ends a thread's dive and waits for its next node. Null when the search is over.</summary>
    public Node? Take(int thread)
    {
        lock (gate)
        {
            diveBounds[thread] = double.PositiveInfinity;
            if (gathered > 0)
                Monitor.PulseAll(gate);
            for (idle++; waiting.Count == 0 && !isClosed && idle < threads;)
            {
                isStarved = true;
                Monitor.Wait(gate);
            }

            if (waiting.Count == 0 || isClosed)
            {
                Close();
                return null;
            }

            idle--;
            var node = waiting.Dequeue();
            Account(node, -1);
            diveBounds[thread] = node.Bound;
            return node;
        }
    }

    /// <summary>Takes out every node that waits, least bound first.</summary>
    public List<Node> RemoveAll()
    {
        lock (gate)
        {
            List<Node> nodes = [];
            while (waiting.TryDequeue(out var node, out _))
                nodes.Add(node);
            holders.Clear();
            bytes = 0;
            return nodes;
        }
    }

    /// <summary>Waits until every thread is here or idle. One of them then acts while the others stand still.</summary>
    public void Meet(Action act)
    {
        lock (gate)
        {
            var meeting = meetings;
            for (gathered++; meetings == meeting && !isClosed && gathered + idle < threads;)
                Monitor.Wait(gate);
            if (meetings != meeting)
                return;
            if (!isClosed)
                act();
            meetings++;
            gathered = 0;
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>For another search, once every thread has left.</summary>
    public void Reopen()
    {
        idle = 0;
        isClosed = false;
    }

    /// <summary>Records that all the nodes a thread holds have at least this bound.</summary>
    public void RaiseDiveBound(int thread, double bound)
    {
        lock (gate)
            diveBounds[thread] = Math.Max(diveBounds[thread], bound);
    }

    public void Close()
    {
        lock (gate)
        {
            isClosed = true;
            Monitor.PulseAll(gate);
        }
    }

    private void Account(Node node, int change)
    {
        var count = holders.GetValueOrDefault(node.Subproblem) + change;
        if (count == 0)
            holders.Remove(node.Subproblem);
        else
            holders[node.Subproblem] = count;
        bytes += change * (node.Bytes + (count == 0 || count == change ? node.Subproblem.Bytes : 0));
    }
}
