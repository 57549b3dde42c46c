namespace PerspectiveApi.Solving.Search;

/// <summary>An immutable problem that a subtree works on. Only its relaxation knows what is inside.</summary>
internal interface ISubproblem
{
    /// <summary>The memory that a waiting node keeps alive.</summary>
    long Bytes { get; }
}

/// <summary>Tightens the bounds of one variable of a subproblem.</summary>
internal readonly record struct BoundChange(int Variable, double Lower, double Upper)
{
    private const double Tolerance = 1e-6;

    /// <summary>Whether it keeps a test's known optimum, which is in the same variables.</summary>
    public bool Holds(Witness witness) => witness.Point[Variable] >= Lower - Tolerance && witness.Point[Variable] <= Upper + Tolerance;
}

/// <summary>A subproblem, bound changes on it and a warm start. Nodes are reused, so their lists soon stop growing.</summary>
internal sealed class Node(ISubproblem subproblem)
{
    public ISubproblem Subproblem { get; set; } = subproblem;

    public List<BoundChange> Changes { get; } = [];

    /// <summary>Written and read by the relaxation alone.</summary>
    public List<double> WarmStart { get; } = [];

    /// <summary>A warm start that is too large to copy. It is never changed, so children share it.</summary>
    public ISubproblem? SharedStart { get; set; }

    /// <summary>No solution in the node costs less.</summary>
    public double Bound { get; set; } = double.NegativeInfinity;

    public int Depth { get; set; }

    /// <summary>The branching that made this node, until its effect on the bound has been recorded.</summary>
    public Branch? Origin { get; set; }

    /// <summary>Its place in the proof. Until it is solved, that is its parent's.</summary>
    public ProofNode? Proof { get; set; }

    /// <summary>Its changes as the sides of a box, while it waits in the queue and once they have been written.</summary>
    public byte[]? Sides { get; set; }

    public long Bytes => 200 + 24L * Changes.Capacity + 8L * WarmStart.Capacity + (SharedStart?.Bytes ?? 0);

    public Node Copy()
    {
        var copy = new Node(Subproblem);
        copy.CopyFrom(this);
        return copy;
    }

    public void CopyFrom(Node other)
    {
        (Subproblem, SharedStart, Bound, Depth) = (other.Subproblem, other.SharedStart, other.Bound, other.Depth);
        Proof = other.Proof;
        Changes.Clear();
        Changes.AddRange(other.Changes);
        WarmStart.Clear();
        WarmStart.AddRange(other.WarmStart);
    }
}

/// <summary>One side of a branching.</summary>
/// <param name="Distance">How far it moves the variable from the parent's value.</param>
internal readonly record struct Branch(int Key, bool IsUp, double Distance);
