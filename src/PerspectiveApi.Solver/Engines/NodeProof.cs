using System.Runtime.InteropServices;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines;

/// <summary>Writes down why a relaxation bounds each node and fixes each variable as it does. Each thread has its own.</summary>
internal abstract class NodeProof(ProofLog log)
{
    protected ProofLog Log => log;

    protected ProofWriter Writer { get; } = new(log, log.Root);

    /// <summary>Before a node is solved. A branching has just made it, with its last change, or else it is solved again.</summary>
    public void Enter(Node node)
    {
        if (node.Origin is { } branch)
        {
            var (variable, lower, upper) = node.Changes[^1];
            node.Proof = Writer.Open(node.Proof!, PlaceOf(node, variable).CutAt(branch.IsUp ? lower : upper, isLower: branch.IsUp));
        }

        Writer.Node = node.Proof ??= log.Root;
    }

    /// <summary>The last prices or ray have fixed the switches in these changes of the node.</summary>
    public void Fixed(Node node, Range range)
    {
        var changes = CollectionsMarshal.AsSpan(node.Changes)[range];
        if (changes.IsEmpty)
            return;
        Writer.Word("keep"u8);
        foreach (var (variable, value, _) in changes)
            Writer.Side(PlaceOf(node, variable).CutAt(value, isLower: value > 0));
        Writer.End();
    }

    /// <summary>The ranges alone leave no solution.</summary>
    public void Empty() => Writer.Begin(isRay: true).End();

    /// <summary>Of a variable of the node's subproblem.</summary>
    protected abstract ProofPlace PlaceOf(Node node, int variable);
}
