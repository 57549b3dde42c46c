using System.Runtime.CompilerServices;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Search;

/// <summary>The open nodes of a run's tree, as boxes for its keeper. A box that comes in stays packed until a thread takes it.</summary>
/// <param name="root">A copy that is never searched, since the search turns a node into its child.</param>
internal sealed class KeptTree(SolveRun run, BoxMap map, Node root, NodeQueue queue, SearchWorker[] workers, Action<long> count) : IOpenNodes
{
    private readonly BoxCodec codec = new(map);
    private readonly PackedGroup whole = new([]);

    /// <summary>Writing a subproblem's sides is most of the cost of a save, and most subproblems last for many saves.</summary>
    private readonly ConditionalWeakTable<ISubproblem, byte[]> groupSides = [];

    /// <summary>The least bound of the nodes that earlier searches have closed.</summary>
    public double ClosedBefore { get; private set; } = double.PositiveInfinity;

    public double BoundElsewhere { get; private set; } = double.PositiveInfinity;

    /// <inheritdoc cref="BranchAndBound.Costs"/>
    public PseudoCosts? Costs { get; init; }

    public int Count => queue.Count + workers.Sum(worker => worker.Stack.Count);

    public OpenTree Read()
    {
        var waiting = queue.Nodes.Select(node => (node, node.Sides ??= codec.SidesOf(node)));
        var diving = workers.SelectMany(worker => worker.Stack).Select(node => (node, codec.SidesOf(node)));
        var closed = workers.Min(worker => worker.FoundUnbounded ? double.NegativeInfinity : worker.ClosedBound);
        return TreeOf(waiting.Concat(diving), Math.Min(Math.Min(ClosedBefore, closed), run.Incumbent.Cost));
    }

    public OpenTree Split()
    {
        foreach (var worker in workers)
            worker.GiveBack();
        var nodes = queue.RemoveAll();
        List<Node> given = [.. nodes.Where((_, rank) => rank % 2 == 1)];
        queue.Add([.. nodes.Where((_, rank) => rank % 2 == 0)]);
        var tree = TreeOf(given.Select(node => (node, node.Sides ?? codec.SidesOf(node))), double.PositiveInfinity);
        BoundElsewhere = Math.Min(BoundElsewhere, tree.Bound);
        return tree;
    }

    public bool Understands(OpenTree tree)
    {
        var lacksHidden = false;
        codec.Translate(tree, name => lacksHidden |= Decision.IsHidden(name));
        return !lacksHidden;
    }

    public void Add(OpenTree tree)
    {
        if (tree.Solution is { } values)
            Offer(values);
        ClosedBefore = Math.Min(ClosedBefore, tree.ClosedBound);
        if (Costs is not null)
            codec.Teach(Costs, tree);
        foreach (var (sides, boxes) in codec.Translate(tree))
        {
            var group = sides is [] ? whole : new PackedGroup(sides);
            queue.Add([.. boxes.Select(box =>
                new Node(group) { Sides = box.Sides, Bound = Math.Max(box.Bound, root.Bound), Depth = Math.Max(box.Depth, 1) })]);
        }
    }

    public void Offer(IReadOnlyDictionary<string, double> values)
    {
        double[] point = [.. run.Model.Variables.Names.Select(values.GetValueOrDefault)];
        if (run.Incumbent.Check(point, [], SolutionChecker.Tolerance) is { } solution && solution.Cost < run.Incumbent.Cost)
            run.Incumbent.Offer(solution with { Point = map.ToPoint(point) });
    }

    public void SetBoundElsewhere(double bound) => BoundElsewhere = bound;

    public void CountElsewhere(long solved) => count(solved);

    /// <summary>Readies a node that has left the queue. A packed one gets the subproblem and the warm start of its group.</summary>
    public void Open(Node node, SearchWorker worker)
    {
        var sides = node.Sides;
        node.Sides = null;
        if (node.Subproblem is not PackedGroup group || node.Bound >= run.Incumbent.Cutoff)
            return;
        var (bound, depth) = (node.Bound, node.Depth);
        node.CopyFrom(AncestorOf(group, worker));
        node.Depth = depth;
        node.Bound = codec.TryRestrict(node, sides!) ? Math.Max(bound, node.Bound) : double.PositiveInfinity;
    }

    /// <summary>The solved node that a group's boxes descend from. Its bound is infinite if the worker has closed it.</summary>
    private Node AncestorOf(PackedGroup group, SearchWorker worker)
    {
        lock (group)
        {
            if (group.Ancestor is { } known)
                return known;
            var node = (group == whole ? root : AncestorOf(whole, worker)).Copy();
            node.Depth = group == whole ? 0 : 1;
            if (!codec.TryRestrict(node, group.Sides) || !worker.TryNarrow(node))
                node.Bound = double.PositiveInfinity;
            return group.Ancestor = node;
        }
    }

    private byte[] SidesOf(ISubproblem subproblem) => (subproblem as PackedGroup)?.Sides ?? groupSides.GetValue(subproblem, codec.SidesOf);

    private OpenTree TreeOf(IEnumerable<(Node Node, byte[] Sides)> nodes, double closedBound)
    {
        var groups = new Dictionary<ISubproblem, BoxGroup>(ReferenceEqualityComparer.Instance);
        foreach (var (node, sides) in nodes)
        {
            if (node.Bound >= run.Incumbent.Cutoff)
            {
                closedBound = Math.Min(closedBound, node.Bound);
                continue;
            }

            if (!groups.TryGetValue(node.Subproblem, out var group))
                groups[node.Subproblem] = group = new BoxGroup(SidesOf(node.Subproblem), []);
            group.Boxes.Add(new OpenBox(sides, node.Bound, node.Depth));
        }

        return new OpenTree(codec.Names, [.. groups.Values], closedBound)
        {
            Solution = run.Incumbent.Best?.Values.Zip(run.Model.Variables.Names).Where(value => value.First != 0)
                .ToDictionary(value => value.Second, value => value.First),
            FallBack = run.HasFallenBack ? PublicNames.Of(run.Engine) : null,
            Branchings = Costs is null ? [] : codec.RecordsOf(Costs),
        };
    }

    private sealed class PackedGroup(byte[] sides) : ISubproblem
    {
        public byte[] Sides => sides;

        public Node? Ancestor { get; set; }

        public long Bytes => sides.Length;
    }
}
