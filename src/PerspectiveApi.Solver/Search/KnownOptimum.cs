namespace PerspectiveApi.Solving.Search;

/// <summary>A test hook for the tree. It throws the moment a bound, a fixing or a prune removes a known optimum.</summary>
/// <param name="Witness">The optimum, with its cost in the tree's units.</param>
/// <param name="LiesIn">Whether a node's subproblem and bound changes hold it.</param>
internal sealed record KnownOptimum(Witness Witness, Func<Node, bool> LiesIn)
{
    /// <summary>Judges a step that has just been taken on a node that held the optimum.</summary>
    /// <param name="discarded">The least cost of what the step has taken out of the node.</param>
    public void Check(Node node, double discarded, string step) =>
        Witness.Require(!Witness.IsBelow(LiesIn(node) ? node.Bound : discarded), step);

    /// <summary>Whether a node's changes allow the value that each of its variables has in the optimum.</summary>
    public static bool Allows(Node node, Func<int, double> valueOf) =>
        node.Changes.TrueForAll(change => Witness.IsWithin(valueOf(change.Variable), change.Lower, change.Upper));
}
